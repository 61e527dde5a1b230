"""Where a table's header is, and which rows under it are data."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from hrnplatform.formats.draft import Draft
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.limits import check_table
from hrnplatform.formats.tables.cells import Row, Table, as_text, is_missing, is_total
from hrnplatform.formats.tables.columns import Columns, distinct
from hrnplatform.formats.tables.matrix import is_matrix
from hrnplatform.formats.tables.neo4j_admin import plain_names
from hrnplatform.formats.tables.numbers import is_number, parse_number
from hrnplatform.formats.tables.vocabulary import KM_PER, assigned, candidates, end_columns, heading, unit_in
from hrnplatform.model.words import some

SEARCHED_ROWS = 50
_FIGURES = ("lat", "lon", "x", "y", "hub_cost", "length", "cost", "volume", "likely volume")
_POSITIONS = ("lat and lon", "geometry")
_ROLES = ("site id", "link id", *_POSITIONS, *_FIGURES)
_FIBRE_STANDARD = re.compile(r"(\w+)/0/(.+)")


class Header(NamedTuple):
    """`at` counts the table's rows, and `score` the columns that were recognised."""

    at: int
    score: int
    matrix: bool = False


def find_header(rows: Sequence[Row], hints: Hints) -> Header | None:
    """The row that names the most columns we know. Titles and export details may stand above it."""
    best, widest, widest_above = None, 0, 0
    for at, row in enumerate(rows[:SEARCHED_ROWS]):
        width = sum(cell != "" for cell in row.cells)
        score = _score(names_in(row), hints, maybe_data=width <= widest_above)
        wider = width > widest and (best is None or score > best.score or best.score == 1)
        if score and (wider or (best and best.score == 1 < score and width == widest)):
            best, widest = Header(at, score), width
        widest_above = max(widest_above, width)
    for at in range(best.at + 1 if best else min(len(rows), SEARCHED_ROWS)):
        if is_matrix(rows, at):
            return Header(at, len(rows[at].cells) + 1, matrix=True)
    return best


def names_in(row: Row) -> list[str]:
    """The Open Fibre Data Standard writes nodes/0/name for a node's name, and id for the network's id."""
    names = plain_names([as_text(cell) for cell in row.cells])
    paths = [match for name in names if (match := _FIBRE_STANDARD.fullmatch(name))]
    if not paths:
        return names
    if any(path[1] not in ("nodes", "spans") or "/0/" in path[2] for path in paths):
        return []
    return ["network id" if name == "id" else name.partition("/0/")[2] or name for name in names]


def _score(names: list[str], hints: Hints, maybe_data: bool) -> int:
    """Data can look like headings, as A,B,duct does.

    So a row that holds numbers, or is no wider than one above it, needs more than such words to count.
    """
    known = {role: found[0] for role in _ROLES if (found := candidates(names, role, hints))}
    ends = end_columns(names, hints) or ()
    score = len({*known.values(), *ends})
    firm = score > 1 and (
        any(role in known for role in _FIGURES + _POSITIONS) or any(len(names[k]) > 1 for k in ends)
    )
    named = any(assigned(names, ours, hints) is not None for ours in hints.column)
    return score if firm or named or not (maybe_data or any(map(is_number, names))) else 0


def columns_under(table: Table, at: int, draft: Draft, hints: Hints) -> Columns:
    names, rows = names_in(table.rows[at]), table.rows[at + 1 :]
    while names and not names[-1]:
        names.pop()
    left_out = {row.number: "above the header" for row in table.rows[:at]}
    if rows and _is_units(rows[0], names, hints):
        names = _with_units(names, rows[0], hints)
        left_out[rows[0].number] = "of units"
    if rows and _ends_in_totals(rows, names, hints):
        left_out[rows[-1].number] = "of totals"
    for row in rows:
        if row.cells == table.rows[at].cells:
            left_out[row.number] = "that repeat the header"
        elif _is_comment(row, len(names)):
            left_out[row.number] = "of comments"
    for reason in dict.fromkeys(left_out.values()):
        numbers = some(str(number) for number, why in left_out.items() if why == reason)
        draft.notes.append(f"{table.label}: left out the rows {reason}: {numbers}.")
    columns = _by_column(table, names, [row for row in rows if row.number not in left_out], draft, hints)
    columns.length_unit = next(filter(None, map(unit_in, table.remarks(at))), None)
    return columns


def _by_column(table: Table, names: list[str], rows: list[Row], draft: Draft, hints: Hints) -> Columns:
    width = len(names) if table.separator else max([len(names), *(len(row.cells) for row in rows)])
    check_table(table.label, len(rows), len(rows) * width)
    places = [f"{table.label}, row {row.number}" for row in rows]
    for row, place in zip(rows, places, strict=True):
        if len(row.cells) > width and any(row.cells[width:]):
            cause = f"put quotes around a value that holds {table.separator!r}"
            draft.problem(place, f"has {len(row.cells)} cells, but the header has {width}; {cause}")
    names = [name or f"column {k + 1}" for k, name in enumerate(names + [""] * (width - len(names)))]
    cells = [[row.cells[k] if k < len(row.cells) else "" for row in rows] for k in range(width)]
    unique = distinct(names, " #")
    later = (k for k in range(width) if names[k] != unique[k] and any(cell != "" for cell in cells[k]))
    if again := some(repr(names[k]) for k in later):
        draft.notes.append(
            f"{table.label}: of columns with one name only the first is read as such: {again}."
        )
    return Columns(table.label, dict(zip(unique, cells, strict=True)), places, draft, hints, table.separator)


def _cell(row: Row, column: int) -> str:
    return as_text(row.cells[column]) if column < len(row.cells) else ""


def _keys(names: list[str], hints: Hints) -> Sequence[int]:
    return end_columns(names, hints) or candidates(names, "site id", hints)[:1]


def _is_units(row: Row, names: list[str], hints: Hints) -> bool:
    """A row with words where numbers belong, that names no site or has a unit of length there."""
    figures = [_cell(row, k) for role in _FIGURES for k in candidates(names, role, hints)]
    if any(c.isdigit() for text in figures if not heading(text).km or text[0].isdigit() for c in text):
        return False
    unnamed = all(
        heading(_cell(row, k)).key in ("", "unit", "units", "text", heading(names[k]).key)
        for k in _keys(names, hints)
    )
    if unnamed:
        return any(figures) or any(heading(as_text(cell)).key in KM_PER for cell in row.cells)
    return any(heading(text).key in KM_PER for text in figures)


def _with_units(names: list[str], row: Row, hints: Hints) -> list[str]:
    """Lengths and volumes take whatever stands under them, so that an unknown or a second unit is noticed."""
    measures = {k for role in ("length", "volume", "likely volume") for k in candidates(names, role, hints)}
    units = (_cell(row, k).strip("()[]") for k in range(len(names)))
    return [
        f"{name} ({unit})" if heading(unit).km or (k in measures and not is_missing(unit)) else name
        for k, (name, unit) in enumerate(zip(names, units, strict=True))
    ]


def _ends_in_totals(rows: list[Row], names: list[str], hints: Hints) -> bool:
    """A site may be called Total, but then it has a position of its own, or a link to it has another end."""
    last = rows[-1]
    if not any(map(is_total, last.cells)):
        return False
    if ends := end_columns(names, hints):
        return not all(_cell(last, k) for k in ends)
    if any(_cell(last, k) and not is_total(_cell(last, k)) for k in _keys(names, hints)):
        return False
    places = [k for role in ("lat", "x", "geometry") for k in candidates(names, role, hints)]
    return all(not _cell(last, k) or is_total(_cell(last, k)) or _adds_up(rows, k) for k in places)


def _adds_up(rows: list[Row], column: int) -> bool:
    numbers = [parse_number(_cell(row, column)) for row in rows]
    values = [min(number.by_mark.values(), key=abs) if number else 0.0 for number in numbers]
    return len(rows) > 2 and values[-1] != 0 and math.isclose(sum(values[:-1]), values[-1], rel_tol=1e-4)


def _is_comment(row: Row, width: int) -> bool:
    first = row.cells[0]
    if type(first) is not str or not first.startswith(("#", "```")):
        return False
    return first.startswith(("# ", "```")) or (width > 1 and not any(row.cells[1:]))
