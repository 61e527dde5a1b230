"""GeoJSON."""

import math
from typing import Any

from hrnplatform.formats.draft import Point
from hrnplatform.formats.hints import Coordinates
from hrnplatform.formats.maps.features import Feature, add_features
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.vocabulary import candidates
from hrnplatform.model.errors import InputError

_MERCATOR_RADIUS = 6378137.0
_DEGREES = ("CRS84", "4326", "4258", "4269", "4283", "4674")


def read_geojson(values: dict[str, Any], source: Source) -> None:
    items = values.get("features") if values["type"] == "FeatureCollection" else [values]
    if not isinstance(items, list):
        raise InputError(f"{source.label}: features must be a list")
    features = []
    for k, item in enumerate(items):
        where = f"{source.label}, features[{k}]"
        try:
            features.append(_feature(item, where, source))
        except (TypeError, ValueError, KeyError, AttributeError, OverflowError):
            source.draft.problem(where, "is not a GeoJSON feature whose coordinates are pairs of numbers")
    add_features(features, _coordinates(values, features, source), True, source.draft, source.hints)


def _feature(item: dict[str, Any], where: str, source: Source) -> Feature:
    feature = Feature(dict(item.get("properties") or {}), where)
    _add_geometry(feature, item.get("geometry"))
    role = "link id" if feature.strokes else "site id"
    if item.get("id") is not None and not candidates(list(feature.attributes), role, source.hints):
        feature.attributes["id"] = item["id"]
    return feature


def _add_geometry(feature: Feature, geometry: dict[str, Any] | None) -> None:
    if geometry is None:
        return
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            _add_geometry(feature, part)
        return
    parts = [
        part
        for part in (geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]])
        if part
    ]
    if kind.endswith("Point"):
        feature.points += map(_point, parts)
    elif kind.endswith("LineString"):
        feature.strokes += [[_point(position) for position in part] for part in parts]
    else:
        feature.others.append(f"a {kind}")


def _point(position: Any) -> Point:
    if not isinstance(position, list):
        raise TypeError
    x, y = position[:2]
    return float(x), float(y)


def _coordinates(values: dict[str, Any], features: list[Feature], source: Source) -> Coordinates:
    """GeoJSON is in degrees, but GIS tools also write it in the projection of their project."""
    system = str(values.get("crs") or "")
    if source.hints.coordinates or values.get("coordinates_kind") == "planar":
        return source.hints.coordinates or "planar"
    if "3857" in system or "900913" in system:
        for feature in features:
            feature.points = [_from_mercator(point) for point in feature.points]
            feature.strokes = [[_from_mercator(point) for point in stroke] for stroke in feature.strokes]
        return "geographic"
    points = [point for f in features for stroke in (f.points, *f.strokes) for point in stroke]
    outside = sum(abs(x) > 180 or abs(y) > 90 for x, y in points)
    projected = system and not any(name in system for name in _DEGREES)
    if outside and (projected or all(max(abs(x), abs(y)) > 360 for x, y in points)):
        source.draft.note(
            "its coordinates are not degrees, so they are x and y on a plane, in their own unit."
        )
        return "planar"
    return "geographic"


def _from_mercator(point: Point) -> Point:
    east, north = (value / _MERCATOR_RADIUS for value in point)
    return math.degrees(east), math.degrees(math.asin(math.tanh(north)))
