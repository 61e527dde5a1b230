"""The `--column` flags that a table probably needs, judged by what its columns hold."""

import shlex
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from typing import Any

from hrnplatform.formats.tables.angles import parse_angle
from hrnplatform.formats.tables.cells import as_text, is_missing
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.numbers import is_number, parse_number

SAMPLE_ROWS = 200
_MOST_COLUMNS = 50

Sample = dict[str, list[str]]


def suggest_columns(names: Sequence[str], cells: Iterable[Sequence[Any]]) -> str:
    """The end of a message, or nothing if the columns look like neither sites nor links."""
    sample = _sample(names, cells)
    numbers = [name for name, texts in sample.items() if all(map(is_number, texts))]
    labels = [name for name in sample if name not in numbers]
    if positions := _positions(sample):
        unique = (name for name in labels + numbers if len(set(sample[name])) == len(sample[name]))
        id = next((name for name in unique if name not in positions.values()), None)
        return _advice(({"id": id} if id else {}) | positions)
    for a, b in (*combinations(labels, 2), *pairwise(numbers)):
        if set(sample[a]) & set(sample[b]) and all(
            p != q for p, q in zip(sample[a], sample[b], strict=False)
        ):
            figure = next((name for name in numbers if name not in (a, b)), None)
            either = f", with {_flags({'length': figure})} or {_flags({'volume': figure})}" if figure else ""
            return _advice({"a": a, "b": b}) + either
    return ""


def suggest_positions(columns: Columns) -> str:
    """The same for a table of sites in which no column is known as a position."""
    left = columns.left_over()
    return _advice(_positions(_sample([columns.names[k] for k in left], [columns.cells[k] for k in left])))


def _sample(names: Sequence[str], cells: Iterable[Sequence[Any]]) -> Sample:
    """A first row of numbers is no header, and gives nothing to name."""
    given = ([as_text(cell) for cell in column[:SAMPLE_ROWS] if not is_missing(cell)] for column in cells)
    pairs = zip(names[:_MOST_COLUMNS], given, strict=False)
    return {name: texts for name, texts in pairs if name and texts and not is_number(name)}


def _positions(sample: Sample) -> dict[str, str]:
    """Two neighbouring columns of fractional degrees, or else of numbers as large as a projection's."""
    for first, second in pairwise(sample):
        for lat, lon in (first, second), (second, first):
            if _are_angles(sample[lat], "NS", 90) and _are_angles(sample[lon], "EW", 180):
                return {"lat": lat, "lon": lon}
    for x, y in pairwise(sample):
        if all((n := parse_number(text)) and abs(n.value(".")) > 1e5 for text in sample[x] + sample[y]):
            return {"x": x, "y": y}
    return {}


def _are_angles(texts: list[str], hemispheres: str, limit: float) -> bool:
    angles = [parse_angle(text, hemispheres) for text in texts]
    sound = [angle for angle in angles if angle is not None and abs(angle) <= limit]
    return len(sound) == len(angles) and sum(not angle.is_integer() for angle in sound) >= len(sound) / 2


def _advice(columns: dict[str, str]) -> str:
    return f"; by what the columns hold, try {_flags(columns)}" if columns else ""


def _flags(columns: dict[str, str]) -> str:
    return " ".join(f"--column {shlex.quote(f'{ours}={theirs}')}" for ours, theirs in columns.items())
