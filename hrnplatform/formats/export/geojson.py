"""GeoJSON (RFC 7946): a feature for each duct, link of the design and site, told apart by `kind`."""

import json
from collections.abc import Mapping
from typing import Any

from hrnplatform.formats.draft import Point
from hrnplatform.formats.export.features import (
    Feature,
    cut_at_antimeridian,
    duct_features,
    link_features,
    site_features,
)
from hrnplatform.model.design import Design
from hrnplatform.model.distance import GEOGRAPHIC


def to_geojson(design: Design, colours: Mapping[str, str]) -> bytes:
    """Lines and points carry their group's colour under the names that web map viewers look for."""
    geographic = design.network.geometry == GEOGRAPHIC

    def written(feature: Feature, style: Mapping[str, Any]) -> dict[str, Any]:
        geometry = _geometry(feature.points, geographic)
        return {"type": "Feature", "geometry": geometry, "properties": {**feature.values, **style}}

    features = [written(duct, {"stroke": "#b0b7c0", "stroke-width": 1}) for duct in duct_features(design)]
    for link in link_features(design):
        width = 2 if link.values["level"] == design.layout.depth else 4
        features.append(written(link, {"stroke": colours[str(link.values["group"])], "stroke-width": width}))
    features += [written(x, {"marker-color": colours[str(x.values["group"])]}) for x in site_features(design)]
    collection = {
        "type": "FeatureCollection",
        "name": design.name or design.network.name,
        **({} if geographic else {"coordinates_kind": "planar"}),
        "features": features,
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode() + b"\n"


def _geometry(points: list[Point], geographic: bool) -> dict[str, Any] | None:
    if len(points) < 2:
        return {"type": "Point", "coordinates": points[0]} if points else None
    parts = cut_at_antimeridian(points) if geographic else [points]
    if len(parts) > 1:
        return {"type": "MultiLineString", "coordinates": parts}
    return {"type": "LineString", "coordinates": points}
