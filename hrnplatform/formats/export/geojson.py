"""GeoJSON (RFC 7946): a feature for each duct, link of the design and site, told apart by `kind`."""

import json
import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from hrnplatform.formats.draft import Point
from hrnplatform.formats.export.features import Feature, duct_features, link_features, site_features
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
    parts = _cut_at_antimeridian(points) if geographic else [points]
    if len(parts) > 1:
        return {"type": "MultiLineString", "coordinates": parts}
    return {"type": "LineString", "coordinates": points}


def _cut_at_antimeridian(points: list[Point]) -> list[list[Point]]:
    """Uncut, a line from 179° east to 179° west is drawn the long way round the world."""
    parts = [points[:1]]
    for (x1, y1), (x2, y2) in pairwise(points):
        if abs(x2 - x1) > 180:
            edge, width = math.copysign(180, x1), 360 - abs(x2 - x1)
            y = y1 + (y2 - y1) * (abs(edge - x1) / width if width else 0)
            parts[-1].append((edge, y))
            parts.append([(-edge, y)])
        parts[-1].append((x2, y2))
    return parts
