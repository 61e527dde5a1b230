"""A JSON object as a row of a table."""

from typing import Any

from hrnplatform.formats.hints import NO_HINTS
from hrnplatform.formats.tables.vocabulary import candidates, end_columns

_SHAPES = ("Point", "LineString", "MultiLineString")


def flat_record(record: dict[str, Any]) -> dict[str, Any]:
    """Geometry becomes WKT, a nested position two columns, and an end that is a whole node its id."""
    if dict not in map(type, record.values()):
        return record
    names, flat = list(record), dict(record)
    ends = [names[k] for k in end_columns(names, NO_HINTS) or ()]
    for name, value in record.items():
        if not isinstance(value, dict):
            continue
        if value.get("type") in _SHAPES and "coordinates" in value:
            flat[name] = f"{value['type'].upper()} {_listed(value['coordinates'], value['type'] == 'Point')}"
        elif name in ends:
            flat[name] = value.get("id", value.get("name", value))
        elif name in ("attributes", "properties", "data") or _is_position(value):
            del flat[name]
            flat = {**flat_record(value), **flat}
    return flat


def _is_position(value: dict[str, Any]) -> bool:
    pairs = (("lat", "lon"), ("x", "y"))
    return any(all(candidates(list(value), role, NO_HINTS) for role in pair) for pair in pairs)


def _listed(coordinates: Any, bracketed: bool = False) -> str:
    if not isinstance(coordinates, list):
        return str(coordinates)
    if any(isinstance(part, list) for part in coordinates):
        return f"({', '.join(map(_listed, coordinates))})"
    position = " ".join(map(str, coordinates[:2]))
    return f"({position})" if bracketed else position
