"""A matrix with sites down its side and along its top: demands, or the lengths or costs of links."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from hrnplatform.formats.draft import DemandRow, Draft, LinkRow
from hrnplatform.formats.ducts import fold_directions
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.tables.cells import Row, Table, as_text, is_missing, is_total
from hrnplatform.formats.tables.columns import in_km
from hrnplatform.formats.tables.figures import Notation
from hrnplatform.formats.tables.numbers import is_number, marks_shown, parse_number
from hrnplatform.formats.tables.vocabulary import KM_PER, OTHER_UNITS, heading, topics, unit_in, words
from hrnplatform.model.words import counted, some


def is_matrix(rows: Sequence[Row], at: int, square: bool = True) -> bool:
    """Whether row `at` heads a matrix. A `square` one names mostly the same sites both ways."""
    if at + 1 >= len(rows):
        return False
    side, corner, top = _frame(rows, at)
    across = {label.casefold() for label in top if label}
    if is_number(corner) or len(across) < 2:
        return False
    if not square:
        return all(is_number(cell) or is_missing(cell) for cell in rows[at + 1].cells[side + 1 :])
    below = rows[at + 1 : at + 2 * len(top) + 2]
    down = {as_text(row.cells[side]).casefold() for row in below if side < len(row.cells)}
    return len(across & down) >= max(2, max(len(across), len(down)) / 2)


def labels_first(table: Table) -> Table:
    """A square matrix whose side labels stand in a later column, with that column moved to the front."""
    top, body = list(map(as_text, table.rows[0].cells)), table.rows[1:]
    if not 2 <= len(body) <= len(top) <= len(body) + 1:
        return table
    named = set(top) - {""}
    for k in (k for k, cell in enumerate(body[0].cells) if k and as_text(cell) in named):
        down = {as_text(cell) for row in body for cell in row.cells[k : k + 1]}
        if len(down) == len(body) and down == set(top[:k] + top[k + 1 :]) <= named:
            moved = ([*(r.cells[k : k + 1] or [""]), *r.cells[:k], *r.cells[k + 1 :]] for r in table.rows)
            return table._replace(rows=[Row(r.number, c) for r, c in zip(table.rows, moved, strict=True)])
    return table


def _unit_of(row: Row) -> str:
    """What a row of units says, or nothing for any other row. A dash there stands for no unit."""
    units = {as_text(cell).strip("()[]").lower() for cell in row.cells[1:]} - {""}
    unit = units.pop() if len(units) == 1 else ""
    known = unit in KM_PER or unit.removesuffix("/s") in OTHER_UNITS
    return unit if known or (is_missing(unit) and is_missing(row.cells[0])) else ""


def _frame(rows: Sequence[Row], at: int) -> tuple[int, Any, list[str]]:
    """The column of the side labels, the corner cell, and the labels along the top."""
    header, first = rows[at].cells, rows[at + 1].cells
    if _unit_of(rows[at + 1]) and at + 2 < len(rows):
        first = rows[at + 2].cells
    side = next(k for k, cell in enumerate(first) if cell != "")
    if side == 0 and len(first) == len(header) + 1 and first[-1] != "" and header[0] == first[0]:
        header = ["", *header]  # R writes no corner.
    return side, header[side] if side < len(header) else "", [as_text(cell) for cell in header[side + 1 :]]


class Meaning(NamedTuple):
    """Whether a matrix holds demands, lengths or costs, what says so, and the unit of its lengths in km."""

    holds: str
    sign: str = ""
    km: float | None = None


def meaning_of(table: Table, at: int, file_name: str) -> Meaning:
    """By the name of its sheet, or else its title or corner, or the file's name, or a unit in its cells."""
    corner = as_text(_frame(table.rows, at)[1])
    titles = [("its title", text) for text in (corner, *table.remarks(at))]
    signs = [("its name", table.title), *titles, ("the file's name", file_name)]
    if km := KM_PER.get(_unit_of(table.rows[at + 1])):
        return Meaning("lengths", "its units", km)
    km = heading(table.title).km if len(words(table.title)) > 1 else None
    km = km or next(filter(None, (unit_in(text) for _, text in signs)), None)
    for sign, text in signs:
        said = topics(text)
        if holds := next((topic for topic in ("demands", "costs", "lengths") if topic in said), None):
            return Meaning(holds, sign, km)
        if not OTHER_UNITS.isdisjoint(word for word in words(text) if word.endswith(("bps", "bit"))):
            return Meaning("demands", sign)
        # A title or a file is often named for the whole fibre network, whatever the matrix holds.
        if (sign == "its name" and "links" in said) or (heading(text).km or 0) >= 1 or unit_in(text):
            return Meaning("lengths", sign, km or heading(text).km)
    numbers = (parse_number(as_text(cell)) for cell in table.rows[at + 1].cells[1:])
    measured = any(number and number.unit in KM_PER for number in numbers)
    return Meaning("lengths", "its units") if measured else Meaning("demands")


def add_matrix(table: Table, at: int, meaning: Meaning, draft: Draft, hints: Hints) -> None:
    entries = _entries(table, at, draft)
    cells = [cell for _, _, cell, _ in entries]
    notation = Notation(table.label, draft, hints, table.separator, lambda: marks_shown(cells))
    values, units = notation.figures(cells, "the value", lambda k: entries[k][3], meaning.holds == "lengths")
    rows = [
        DemandRow(a, b, value or 0.0, where) for (a, b, _, where), value in zip(entries, values, strict=True)
    ]
    if diagonal := sum(row.a == row.b and row.volume != 0 for row in rows):
        draft.notes.append(
            f"{table.label}: left out {counted(diagonal, 'value')} on the diagonal of the matrix."
        )
    if meaning.holds != "demands":
        sizes = [KM_PER.get(unit, meaning.km) for unit in units]
        _add_links(table.label, list(zip(rows, sizes, strict=True)), meaning, draft)
        return
    volumes = {(a, b): volume for a, b, volume, _ in rows if a != b and volume}
    mirrored = bool(volumes) and all(volumes.get((b, a)) == volume for (a, b), volume in volumes.items())
    detail = ", so each pair of this symmetric one has twice the value shown" if mirrored else ""
    doubt = " Nothing says what it holds: if it is distances or costs, put that word in its name or title."
    draft.notes.append(
        f"{table.label}: read as a matrix of demands. The two directions add up{detail}."
        + doubt * (not meaning.sign)
    )
    draft.demands += [row for row in rows if row.a != row.b and row.volume != 0]


def _entries(table: Table, at: int, draft: Draft) -> list[tuple[str, str, Any, str]]:
    """The two sites, the cell and the place of each value."""
    side, _, top = _frame(table.rows, at)
    body = [(as_text(row.cells[side]) if side < len(row.cells) else "", row) for row in table.rows[at + 1 :]]
    body = body[1:] if _unit_of(body[0][1]) else body
    down = [label for label, _ in body]
    known, spelt = set(down), {label.casefold(): label for label in down}
    top = [label if label in known else spelt.get(label.casefold(), label) for label in top]
    remarks = [b for k, b in enumerate(top, side + 1) if b and b not in known and _is_text(body, k)]
    if remarks:
        draft.notes.append(f"{table.label}: left out the columns of text {some(map(repr, remarks))}.")
    for labels in top, down:
        for label in (label for label, times in Counter(labels).items() if label and times > 1):
            draft.problem(table.label, f"the matrix names {label!r} twice on one side")
    if any(map(is_total, top + down)):
        draft.notes.append(f"{table.label}: left out the totals of the matrix.")
    entries = []
    for a, row in body:
        where = f"{table.label}, row {row.number}"
        for k, cell in enumerate(row.cells[side + 1 :]):
            b = top[k] if k < len(top) else ""
            if (
                is_missing(cell)
                or is_total(a)
                or is_total(b)
                or b in remarks
                or (a == b and cell in ("x", "X"))
            ):
                continue
            if not a or not b:
                draft.problem(where, f"the value {cell!r} has no site {'above' if a else 'beside'} it")
                break
            entries.append((a, b, cell, f"{where}, column {b}"))
    return entries


def _is_text(body: list[tuple[str, Row]], column: int) -> bool:
    given = [cell for _, row in body for cell in row.cells[column : column + 1] if not is_missing(cell)]
    return bool(given) and not any(parse_number(as_text(cell)) or as_text(cell)[0] in "#=" for cell in given)


def _add_links(
    label: str, rows: list[tuple[DemandRow, float | None]], meaning: Meaning, draft: Draft
) -> None:
    links, costs = [], meaning.holds == "costs"
    for (a, b, value, where), km in rows:
        if a != b and value != 0:
            length = None if costs else in_km(value, km or 1.0)
            links.append(LinkRow(a, b, length=length, cost=value if costs else None, where=where))
            if not costs and km is None:
                draft.unitless.append(links[-1])
    draft.links += fold_directions(draft, links, by_ids=False)
    draft.notes.append(
        f"{label}: by {meaning.sign}, read as a matrix of link {meaning.holds}, "
        "where 0 is no link. If it holds demands, give it with --demands."
    )
