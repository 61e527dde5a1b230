"""What the formats of workbooks share: a sheet as it is saved, and its rows as the planner sees them."""

import datetime
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from hrnplatform.formats.limits import check_table
from hrnplatform.formats.tables.cells import Row, tidy
from hrnplatform.formats.tables.numbers import is_number


class Merged(NamedTuple):
    """Cells that show as one. Rows count from 1, and columns from 0."""

    rows: range
    columns: range


class Sheet(NamedTuple):
    """`rows` have their numbers. `merged` is complete once they have been gone through."""

    title: str
    visible: bool
    rows: Iterable[tuple[int, list[Any]]]
    merged: Sequence[Merged]


def shown_value(value: Any, number_format: str | None) -> Any:
    """What the planner sees: 7 in the format 000 is the code 007, and a date is text."""
    if value is None or isinstance(value, str):
        return tidy(value or "")
    if isinstance(value, int | float):
        padded = number_format and len(number_format) > 1 and not number_format.strip("0")
        return str(int(value)).zfill(len(number_format or "")) if padded and value == int(value) else value
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def filled_rows(sheet: Sheet, label: str) -> tuple[list[Row], list[int]]:
    """The rows that are not blank, and the numbers of those that got a value from a merged cell."""
    rows, size = [], 0
    for number, cells in sheet.rows:
        size += len(cells)
        check_table(label, number, size)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    numbers, filled = [row.number for row in rows], set()
    for merged in sheet.merged:
        covered = rows[bisect_left(numbers, merged.rows.start) : bisect_left(numbers, merged.rows.stop)]
        size += len(covered) * merged.columns.stop * (len(covered) > 1)
        check_table(label, len(rows), size)
        filled.update(_fill(covered, merged))
    return rows, sorted(filled)


def _fill(covered: list[Row], merged: Merged) -> list[int]:
    """A row that holds nothing else only makes the one above it taller, and is not among those `covered`."""
    first = merged.columns.start
    if not covered or covered[0].number != merged.rows.start or first >= len(covered[0].cells):
        return []
    value, filled = covered[0].cells[first], []
    for row in covered if value != "" else ():
        # Across a row without numbers it is a title, or a heading over several columns.
        stop = merged.columns.stop if sum(map(is_number, row.cells)) > is_number(value) else first + 1
        if row.cells[first:stop] != [value] * (stop - first):
            row.cells.extend([""] * (stop - len(row.cells)))
            row.cells[first:stop] = [value] * (stop - first)
            filled.append(row.number)
    return filled
