"""GeoJSON."""

from typing import Any

from hrnplatform.formats.crs import PLANE
from hrnplatform.formats.draft import Point
from hrnplatform.formats.hints import Coordinates
from hrnplatform.formats.maps.features import Feature, add_features
from hrnplatform.formats.positions import ON_A_PLANE, could_be_degrees
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.vocabulary import candidates
from hrnplatform.model.errors import InputError


def read_geojson(values: dict[str, Any], source: Source) -> None:
    items = values.get("features") if values["type"] == "FeatureCollection" else [values]
    if not isinstance(items, list):
        raise InputError(f"{source.label}: features must be a list")
    places = [f"{source.label}, features[{k}]" for k in range(len(items))]
    add_collection(items, places, _declared(values), source)


def add_collection(items: list[Any], places: list[str], crs: str | None, source: Source) -> None:
    """GeoJSON features, in the coordinate system that their file declares, if any."""
    features = []
    for item, where in zip(items, places, strict=True):
        try:
            features.append(_feature(item, where, source))
        except (TypeError, ValueError, KeyError, AttributeError, OverflowError):
            source.draft.problem(where, "is not a GeoJSON feature whose coordinates are pairs of numbers")
    source.draft.crs = crs
    add_features(features, _coordinates(features, source), True, source)


def _declared(values: dict[str, Any]) -> str | None:
    """GeoJSON is in degrees, but GIS tools also write it in the projection of their project."""
    if values.get("coordinates_kind") == "planar":
        return PLANE
    crs = values.get("crs")
    if isinstance(crs, dict) and isinstance(given := crs.get("properties"), dict):
        crs = f"EPSG:{given['code']}" if "code" in given else given.get("name") or given.get("href")
    return str(crs) if crs else None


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


def _coordinates(features: list[Feature], source: Source) -> Coordinates:
    """What the numbers are as they stand. Those in a projection are converted later."""
    if source.hints.coordinates or source.draft.crs == PLANE:
        return source.hints.coordinates or "planar"
    points = [point for f in features for stroke in (f.points, *f.strokes) for point in stroke]
    # A few that are out of range are mistakes, to be reported as such.
    if 2 * sum(max(abs(x), abs(y)) > 360 for x, y in points) <= len(points) and (
        not source.draft.crs or could_be_degrees(points)
    ):
        return "geographic"
    if not source.draft.crs and not source.hints.crs:
        source.draft.note(ON_A_PLANE)
    return "planar"
