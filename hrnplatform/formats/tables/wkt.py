"""Geometry as well-known text, in a column."""

import re

import numpy as np

from hrnplatform.formats.draft import Point
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.vocabulary import candidates

_START = re.compile(
    r"(?:SRID=(?P<srid>\d{1,9});)?\s*(?=(?:MULTI)?(?P<shape>POINT|LINESTRING)\s*(?:Z|M|ZM)?\s*(?:\(|EMPTY))",
    re.IGNORECASE,
)


def geometry_column(columns: Columns, shape: str) -> int | None:
    """The column whose first value is a POINT, or a LINESTRING."""
    for k in candidates(columns.names, "geometry", columns.hints):
        first = next((cell for cell in columns.cells[k] if cell != ""), "")
        if (match := _START.match(str(first))) and match["shape"].upper() == shape:
            return k
    return None


def geometries(columns: Columns, column: int | None, shape: str) -> list[list[list[Point]]]:
    """For each row its parts, and for each part its points. A blank cell has no parts."""
    if column is None:
        return [[] for _ in columns.places]
    found = []
    marks = (_START.match(str(cell)) for cell in columns.cells[column])
    systems: set[str | None] = {f"EPSG:{mark['srid']}" for mark in marks if mark and int(mark["srid"] or 0)}
    if len(systems := systems | {columns.draft.crs} - {None}) > 1:
        columns.draft.problem(columns.label, "its shapes are in several coordinate systems; use one SRID")
    columns.draft.crs = next(iter(systems), None)
    for text, place in zip(columns.texts(column), columns.places, strict=True):
        parts = _parts(text, shape) if text else []
        if parts is None:
            columns.draft.problem(place, f"{columns.names[column]} is {text[:40]!r}, not a WKT {shape}")
        found.append(parts or [])
    return found


def _parts(text: str, shape: str) -> list[list[Point]] | None:
    import shapely

    match = _START.match(text)
    with np.errstate(all="ignore"):  # Numbers out of range are reported later, with their place.
        geometry = shapely.from_wkt(text[match.end() :], on_invalid="ignore") if match else None
    if match is None or match["shape"].upper() != shape or geometry is None:
        return None
    parts = [[(x, y) for x, y in shapely.get_coordinates(p).tolist()] for p in shapely.get_parts(geometry)]
    return None if shape == "POINT" and len(parts) > 1 else [part for part in parts if part]
