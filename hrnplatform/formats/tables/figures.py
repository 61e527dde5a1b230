"""A column of numbers. The column as a whole says what its decimal mark and its unit are."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hrnplatform.formats.draft import Draft
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.tables.cells import is_missing
from hrnplatform.formats.tables.numbers import Number, marks_shown, parse_number
from hrnplatform.formats.tables.vocabulary import KM_PER, OTHER_UNITS

_PLAIN = re.compile(r"-?\d+(\.\d+)?", re.ASCII)
_MARK_NAMES = {".": "point", ",": "comma"}
_SYMBOLS = frozenset(("€", "$", "£", "¥", "°", "g"))
STAND_IN = 0.0
"""Takes the place of a number that was reported as bad, so that no second error follows from it."""


@dataclass
class Notation:
    """How one table writes numbers. `separator` is None where the format fixes the decimal point."""

    label: str
    draft: Draft
    hints: Hints
    separator: str | None
    marks_in_table: Callable[[], set[str]]

    @cached_property
    def _table_mark(self) -> str | None:
        if self.hints.decimal:
            return "." if self.hints.decimal == "point" else ","
        return _only(self.marks_in_table())

    def settle(self, cells: Sequence[Any], doubtful: str) -> str | None:
        """The decimal mark of a column that holds the likes of 1,234, or None if nothing settles it."""
        shown = marks_shown(cells)
        if mark := _only(shown) or self._table_mark:
            return mark
        if shown or self.separator == ";" or ("," in doubtful and self.separator != ","):
            return None
        if "," in doubtful or self.separator not in (",", None):
            self.note_assumed(doubtful)
        return "."

    def note_assumed(self, doubtful: str) -> None:
        self.draft.notes.append(
            f"{self.label}: assumed that the decimal mark is the point in {doubtful!r}. "
            "If not, set --decimal comma."
        )

    def figures(
        self, cells: Sequence[Any], what: str, place: Callable[[int], str], lengths: bool = False
    ) -> tuple[list[float | None], list[str]]:
        """The values, None where blank, and the unit typed beside each."""
        if self.separator in (",", None) and not self.hints.decimal and _all_plain(cells):
            return [None if cell == "" else float(cell) for cell in cells], [""] * len(cells)
        parsed = {cell: parse_number(cell) for cell in {c for c in cells if type(c) is str}}
        mark = self._mark(cells, parsed, what, place)
        values: list[float | None] = []
        units: list[str] = []
        for k, cell in enumerate(cells):
            number = parsed[cell] if type(cell) is str else None
            units.append(number.unit if number and _is_unit(number.unit, lengths) else "")
            if number and number.unit == units[-1]:
                values.append(number.value(mark))
            elif type(cell) in (int, float) and not abs(cell) > 1e300:
                values.append(float(cell))
            elif is_missing(cell):
                values.append(None)
            else:
                self.draft.problem(place(k), f"{what} {why_no_number(cell)}")
                values.append(STAND_IN)
        if not lengths and len(mixed := sorted(set(units) - {""})) > 1:
            self.draft.problem(place(units.index(mixed[1])), f"{what} mixes the units {' and '.join(mixed)}")
        return values, units

    def _mark(
        self, cells: Sequence[Any], parsed: dict[str, Number | None], what: str, place: Callable[[int], str]
    ) -> str:
        doubtful = {text: number for text, number in parsed.items() if number and number.in_doubt}
        if not doubtful:
            return "."
        at = [k for k, cell in enumerate(cells) if type(cell) is str and cell in doubtful]
        first = next((k for k in at if "," in cells[k]), at[0])
        mark = self.settle(cells, cells[first])
        if mark is None:
            ways = (f"{v:g} (--decimal {_MARK_NAMES[m]})" for m, v in doubtful[cells[first]].by_mark.items())
            self.draft.problem(
                place(first), f"{what} {cells[first]!r} could be {' or '.join(ways)}; say which"
            )
        return mark or "."


def why_no_number(cell: Any) -> str:
    text = str(cell)[:40]
    if text.startswith("="):
        return f"is the formula {text!r} with no saved result; open the file in a spreadsheet and save it"
    finite = "finite " if text.lower().lstrip("+-") in ("nan", "inf", "infinity") else ""
    return f"is {text!r}, not a {finite}number"


def _all_plain(cells: Sequence[Any]) -> bool:
    return all(type(cell) is str and (not cell or _PLAIN.fullmatch(cell)) for cell in cells)


def _is_unit(unit: str, lengths: bool) -> bool:
    return unit in KM_PER if lengths else unit in _SYMBOLS or unit.removesuffix("/s") in OTHER_UNITS


def _only(marks: set[str]) -> str | None:
    return next(iter(marks)) if len(marks) == 1 else None
