"""A table by columns. Each reader takes the columns that it knows, and the rest become properties."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from hrnplatform.formats.draft import Draft
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.limits import check_table
from hrnplatform.formats.tables.cells import as_text, is_missing, tidy
from hrnplatform.formats.tables.figures import Notation
from hrnplatform.formats.tables.numbers import is_number, marks_shown, parse_number
from hrnplatform.formats.tables.vocabulary import (
    KM_PER,
    candidates,
    heading,
    property_name,
    size_of,
    words,
)

_TEXT_WORDS = {"id", "name", "label", "code", "zip", "postcode", "phone", "slug", "group", "srlg"}
_CODE = re.compile(r"\+|0\d|\d{16}|\d+[eE]\d+$")
_TRUTH = {"true": True, "false": False}
_SPELLED_OUT = {"lat": "latitude", "lon": "longitude", "hub_cost": "hubcost"}


class Columns:
    """`cells` holds a list for each name, and `places` says where each row is.

    With no `separator` the cells come from a format with types of its own, and properties stay as they are.
    """

    def __init__(
        self,
        label: str,
        cells: Mapping[str, Sequence[Any]],
        places: list[str],
        draft: Draft,
        hints: Hints,
        separator: str | None = None,
    ) -> None:
        self.label, self.places, self.draft, self.hints = label, places, draft, hints
        self.names, self.cells = list(cells), list(cells.values())
        self.taken: set[int] = set()
        self.length_unit: float | None = None
        """In km, where a remark above the table states it."""
        self._notation = Notation(label, draft, hints, separator, self._marks_in_table)
        draft.headings.update(self.names)

    @classmethod
    def of_records(
        cls,
        records: Sequence[Mapping[str, Any]],
        places: list[str],
        draft: Draft,
        hints: Hints,
        typed: bool = True,
    ) -> "Columns":
        names = dict.fromkeys(name for record in records for name in record)
        check_table(draft.label, len(records), len(records) * len(names))
        cells = {str(name): [_cell(record.get(name)) for record in records] for name in names}
        return cls(draft.label, cells, places, draft, hints, None if typed else ",")

    def note(self, text: str) -> None:
        self.draft.notes.append(f"{self.label}: {text}")

    def find(self, role: str) -> int | None:
        """The best column for this role that is not taken, and preferably not blank."""
        free = [k for k in candidates(self.names, role, self.hints) if k not in self.taken]
        return next((k for k in free if self.has_values(k)), free[0] if free else None)

    def has_values(self, column: int) -> bool:
        return any(cell != "" for cell in self.cells[column])

    def has_numbers(self, column: int) -> bool:
        return any(parse_number(as_text(cell)) for cell in self.cells[column])

    def texts(self, column: int | None) -> list[str]:
        return [as_text(cell) for cell in self._take(column)]

    def numbers(self, column: int | None) -> list[float | None]:
        return self._figures(column, lengths=False)[0]

    def lengths(self, column: int | None) -> list[tuple[float | None, bool]]:
        """Kilometres where a unit is stated, and whether it is."""
        values, units = self._figures(column, lengths=True)
        if column is None:
            return [(None, False)] * len(values)
        name = self.names[column]
        usual = heading(name).km or self.length_unit
        if not usual and re.search(r"[(\[]\w", name):
            self._note_unknown_unit(name)
        beside = self._units_in_column(column)
        if not (usual or any(beside)) and (plain := self.find("unit")) is not None and self.has_values(plain):
            self._note_unknown_unit(self.names[plain])
        sizes = (KM_PER.get(unit) or km or usual for unit, km in zip(units, beside, strict=True))
        return [
            (v if v is None or km is None else in_km(v, km), km is not None)
            for v, km in zip(values, sizes, strict=True)
        ]

    def _note_unknown_unit(self, name: str) -> None:
        if not self.hints.length_unit:
            self.note(f"{name!r} names no known unit of length. If it is not km, set --length-unit.")

    def _units_in_column(self, lengths: int) -> list[float | None]:
        """A column called just `unit` counts if it holds a unit of length, and the next one if only such."""
        column = self.find("length unit")
        if column is None and (plain := self.find("unit")) is not None:
            column = plain if any(map(size_of, map(as_text, self.cells[plain]))) else None
        if column is None and lengths + 1 in self.left_over():
            only_units = all(size_of(as_text(cell)) for cell in self.cells[lengths + 1] if cell != "")
            column = lengths + 1 if only_units else None
        texts = self.texts(column)
        sizes = {text: size_of(text) for text in set(texts)}
        for text, place in zip(texts, self.places, strict=True):
            if sizes[text] is None and not is_missing(text):
                self.draft.problem(place, f"{text[:40]!r} is no unit of length; use km, m, mi or ft")
        return [sizes[text] for text in texts]

    def left_over(self) -> list[int]:
        return [k for k in range(len(self.names)) if k not in self.taken and self.has_values(k)]

    def properties(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = [{} for _ in self.places]
        typed, left = self._notation.separator is None, self.left_over()
        names = [self.names[k] if typed else property_name(self.names[k]) or f"column_{k + 1}" for k in left]
        for name, k in zip(distinct(names, "_"), left, strict=True):
            for row, value in zip(rows, self.cells[k] if typed else self._typed(k), strict=True):
                if value != "":
                    row[name] = value
        return rows

    def note_near_misses(self, missing: Iterable[str]) -> None:
        """Say so if a column that became a property looks like one of these fields, misspelt."""
        for ours in missing:
            word = _SPELLED_OUT.get(ours, ours)
            for k in self.left_over() if ours not in self.hints.column else ():
                key = heading(self.names[k]).key
                measures = ours == "length" and heading(self.names[k]).km and "cost" not in key
                if word in key or measures or get_close_matches(word, [key], cutoff=0.8):
                    name = self.names[k]
                    self.note(
                        f"kept {name!r} as a property. If it is the {ours}, set --column '{ours}={name}'."
                    )
                    break

    def _take(self, column: int | None) -> Sequence[Any]:
        if column is None:
            return [""] * len(self.places)
        self.taken.add(column)
        return self.cells[column]

    def _figures(self, column: int | None, lengths: bool) -> tuple[list[float | None], list[str]]:
        what = "" if column is None else self.names[column]
        return self._notation.figures(self._take(column), what, self.places.__getitem__, lengths)

    def _marks_in_table(self) -> set[str]:
        marks: set[str] = set()
        angles = {*candidates(self.names, "lat", self.hints), *candidates(self.names, "lon", self.hints)}
        for k, cells in enumerate(self.cells):
            if k in angles:
                # No latitude runs to thousands, so any mark in one is decimal.
                marks |= {mark for cell in cells if type(cell) is str for mark in ".," if mark in cell}
            elif self._holds_numbers(k):
                marks |= marks_shown(cells)
        return marks

    def _holds_numbers(self, column: int) -> bool:
        """Codes such as 007 and +49 30 123 are text, although they could be read as numbers."""
        given = [cell for cell in self.cells[column] if not is_missing(cell)]
        if not given or _TEXT_WORDS & set(words(self.names[column])[-1:]):
            return False
        return all(is_number(cell) and not (type(cell) is str and _CODE.match(cell)) for cell in given)

    def _typed(self, column: int) -> Sequence[Any]:
        """A property has one type in all rows, so that a query can compare it."""
        cells = self.cells[column]
        texts = [as_text(cell) for cell in cells]
        if all(not text or text.lower() in _TRUTH for text in texts):
            return [_TRUTH.get(text.lower(), "") for text in texts]
        if not self._holds_numbers(column):
            return texts
        parsed = {cell: number for cell in cells if type(cell) is str and (number := parse_number(cell))}
        doubtful = max((text for text, n in parsed.items() if n.in_doubt), key=lambda t: "," in t, default="")
        mark = self._notation.settle(cells, doubtful) if doubtful else "."
        if mark is None:
            self._notation.note_assumed(doubtful)
        values: list[Any] = [
            "" if is_missing(c) else parsed[c].value(mark or ".") if c in parsed else c for c in cells
        ]
        whole = all(value == "" or (abs(value) < 2**53 and value == int(value)) for value in values)
        return [value if value == "" else int(value) if whole else float(value) for value in values]


def in_km(length: float, km_per_unit: float) -> float:
    """Dividing keeps 1100 m at exactly 1.1 km."""
    return length / 1000 if km_per_unit == KM_PER["m"] else length * km_per_unit


def distinct(names: Sequence[str], joint: str) -> list[str]:
    """The first of a repeated name keeps it, and the others get a number."""
    taken, result = set(names), []
    last: dict[str, int] = {}
    for name in names:
        unique = name
        if name in last:
            while unique in taken:
                last[name] += 1
                unique = f"{name}{joint}{last[name]}"
            taken.add(unique)
        last.setdefault(name, 1)
        result.append(unique)
    return result


def _cell(value: Any) -> Any:
    return "" if value is None else tidy(value) if isinstance(value, str) else value
