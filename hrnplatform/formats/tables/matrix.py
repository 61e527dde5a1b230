"""A matrix with sites down its side and along its top: demands, or the lengths or costs of links."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from hrnplatform.formats.draft import DemandRow, Draft, LinkRow
from hrnplatform.formats.ducts import fold_directions
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.tables.cells import Row, Table, as_text, is_missing, is_total
from hrnplatform.formats.tables.columns import in_km
from hrnplatform.formats.tables.figures import Notation
from hrnplatform.formats.tables.numbers import is_number, marks_shown
from hrnplatform.formats.tables.vocabulary import KM_PER, heading, words
from hrnplatform.model.words import counted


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


def _frame(rows: Sequence[Row], at: int) -> tuple[int, Any, list[str]]:
    """The column of the side labels, the corner cell, and the labels along the top."""
    header, first = rows[at].cells, rows[at + 1].cells
    side = next(k for k, cell in enumerate(first) if cell != "")
    if side == 0 and len(first) == len(header) + 1 and first[-1] != "" and header[0] == first[0]:
        header = ["", *header]  # R writes no corner.
    return side, header[side] if side < len(header) else "", [as_text(cell) for cell in header[side + 1 :]]


def add_matrix(table: Table, at: int, links: bool, draft: Draft, hints: Hints) -> None:
    entries = _entries(table, at, draft)
    cells = [cell for _, _, cell, _ in entries]
    notation = Notation(table.label, draft, hints, table.separator, lambda: marks_shown(cells))
    costs = links and not {"cost", "costs"}.isdisjoint(words(table.title))
    values, units = notation.figures(cells, "the value", lambda k: entries[k][3], links and not costs)
    rows = [
        DemandRow(a, b, value or 0.0, where) for (a, b, _, where), value in zip(entries, values, strict=True)
    ]
    if diagonal := sum(row.a == row.b and row.volume != 0 for row in rows):
        draft.notes.append(
            f"{table.label}: left out {counted(diagonal, 'value')} on the diagonal of the matrix."
        )
    if links:
        sizes = [KM_PER.get(unit, heading(table.title).km) for unit in units]
        _add_links(table.label, list(zip(rows, sizes, strict=True)), costs, draft)
        return
    volumes = {(a, b): volume for a, b, volume, _ in rows if a != b and volume}
    mirrored = bool(volumes) and all(volumes.get((b, a)) == volume for (a, b), volume in volumes.items())
    detail = ", so each pair of this symmetric one has twice the value shown" if mirrored else ""
    draft.notes.append(f"{table.label}: read as a matrix of demands. The two directions add up{detail}.")
    draft.demands += [row for row in rows if row.a != row.b and row.volume != 0]


def _entries(table: Table, at: int, draft: Draft) -> list[tuple[str, str, Any, str]]:
    """The two sites, the cell and the place of each value."""
    side, _, top = _frame(table.rows, at)
    body = [(as_text(row.cells[side]) if side < len(row.cells) else "", row) for row in table.rows[at + 1 :]]
    down = [label for label, _ in body]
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
            if is_missing(cell) or is_total(a) or is_total(b) or (a == b and cell in ("x", "X")):
                continue
            if not a or not b:
                draft.problem(where, f"the value {cell!r} has no site {'above' if a else 'beside'} it")
                break
            entries.append((a, b, cell, f"{where}, column {b}"))
    return entries


def _add_links(label: str, rows: list[tuple[DemandRow, float | None]], costs: bool, draft: Draft) -> None:
    links = []
    for (a, b, value, where), km in rows:
        if a != b and value != 0:
            length = None if costs else in_km(value, km or 1.0)
            links.append(LinkRow(a, b, length=length, cost=value if costs else None, where=where))
            if not costs and km is None:
                draft.unitless.append(links[-1])
    draft.links += fold_directions(draft, links)
    draft.notes.append(
        f"{label}: by its name, read as a matrix of link {'costs' if costs else 'lengths'}, "
        "where 0 is no link. If it holds demands, give it with --demands."
    )
