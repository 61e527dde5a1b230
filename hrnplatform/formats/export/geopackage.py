"""GeoPackage for QGIS and ArcGIS: layers of sites, ducts and the design's links, and a table of demands."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from hrnplatform.formats.crs import WGS84
from hrnplatform.formats.export import tables
from hrnplatform.formats.export.features import (
    Feature,
    cut_at_antimeridian,
    duct_features,
    link_features,
    site_features,
)
from hrnplatform.model.design import Design
from hrnplatform.model.distance import GEOGRAPHIC

_PLANE = 'LOCAL_CS["Plane",UNIT["unknown",1]]'


def to_geopackage(design: Design, colours: Mapping[str, str]) -> bytes:
    """Sites and links carry their group's `colour`, for a style to follow."""
    from pyogrio.raw import write

    geographic = design.network.geometry == GEOGRAPHIC

    def coloured(features: list[Feature]) -> list[Feature]:
        return [x._replace(values={"colour": colours[str(x.values["group"])]} | x.values) for x in features]

    layers = {
        "sites": ("Point", coloured(site_features(design))),
        "ducts": ("MultiLineString", duct_features(design)),
        "design_links": ("MultiLineString", coloured(link_features(design))),
        "demands": (None, [Feature("", [], row) for row in tables.demands(design).records()]),
    }
    with TemporaryDirectory() as folder:
        path = Path(folder, "design.gpkg")
        for name, (shape, features) in layers.items():
            if not features:
                continue
            keys = list(dict.fromkeys(key for feature in features for key in feature.values))
            cells = [[feature.values.get(key) for feature in features] for key in keys]
            write(
                path,
                None if shape is None else _shapes(features, shape, geographic),
                [_column(own) for own in cells],
                _field_names(keys),
                field_mask=[np.array([cell is None for cell in own]) for own in cells],
                layer=name,
                driver="GPKG",
                geometry_type=shape,
                crs=shape and (WGS84 if geographic else _PLANE),
                dataset_options={"VERSION": "1.2"},  # Older QGIS warns about later ones.
            )
        return path.read_bytes()


def _shapes(features: list[Feature], shape: str, geographic: bool) -> Any:
    import shapely

    def drawn(points: list[Any]) -> Any:
        if shape == "Point":
            return shapely.Point(points[0])
        return shapely.MultiLineString(cut_at_antimeridian(points) if geographic else [points])

    return shapely.to_wkb([drawn(feature.points) if feature.points else None for feature in features])


def _column(cells: Sequence[tables.Cell]) -> Any:
    """A field has one type, so a property that has several becomes text."""
    kinds = {type(cell) for cell in cells if cell is not None}
    if kinds in ({bool}, {int}, {float}, {int, float}):
        return np.array([cell or 0 for cell in cells], float if float in kinds else kinds.pop())
    return np.array([None if cell is None else str(cell) for cell in cells], object)


def _field_names(keys: list[str]) -> list[str]:
    """SQLite ignores case, and the format keeps two names for itself."""
    taken, names = {"fid", "geom"}, []
    for name in keys:
        while name.lower() in taken:
            name = f"own_{name}"
        taken.add(name.lower())
        names.append(name)
    return names
