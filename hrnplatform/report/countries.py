"""Country outlines from Natural Earth (public domain). `scripts/make_countries.py` makes the data file."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files

import numpy as np
import shapely

from hrnplatform.model.arrays import Floats
from hrnplatform.model.distance import EARTH_KM
from hrnplatform.report.projection import equal_earth
from hrnplatform.report.sheet import SIZE, Sheet

_SMALLEST_KM = 60
"""The outlines are a few kilometres out in places, and would mislead on a map of one city."""

_FAR_SIDE = np.radians(130)
_MARGIN = 1.6 * SIZE


def land(sheet: Sheet) -> tuple[list[Floats], list[Floats]]:
    """Polygons in and around the sheet: of the countries that have sites, and of the others."""
    if sheet.projection is None or SIZE / sheet.scale * EARTH_KM < _SMALLEST_KM:
        return [], []
    window = (-_MARGIN, -_MARGIN, sheet.size[0] + _MARGIN, sheet.size[1] + _MARGIN)
    shown = [
        (country, part)
        for country, outline in _projected(sheet)
        for part in _clipped(sheet.fit(outline), window)
        if part.area > 2
    ]
    home = {country for country, part in shown if shapely.contains_xy(part, *sheet.xy.T).any()}
    found: tuple[list[Floats], list[Floats]] = [], []
    for country, part in shown:
        detail = 0.15 if country in home else 0.4
        found[country not in home].append(shapely.get_coordinates(part.simplify(detail).normalize().exterior))
    return found


def _projected(sheet: Sheet) -> Iterator[tuple[int, Floats]]:
    projection = sheet.projection
    assert projection is not None
    for country, outline in _outlines():
        if not projection.world:
            if projection.angles(outline).max() < _FAR_SIDE:
                yield country, projection.points(outline)
            continue
        for turn in (-360, 0, 360):
            for part in _clipped(outline + np.array([turn - projection.lon, 0]), (-180, -90, 180, 90)):
                yield (
                    country,
                    equal_earth(*np.radians(shapely.get_coordinates(part.exterior.segmentize(2))).T),
                )


def _clipped(outline: Floats, window: tuple[float, ...]) -> list[shapely.Polygon]:
    low, high = outline.min(axis=0), outline.max(axis=0)
    if len(outline) < 4 or (high < window[:2]).any() or (low > window[2:]).any():
        return []
    polygon = shapely.Polygon(outline)
    if (low < window[:2]).any() or (high > window[2:]).any():
        polygon = shapely.make_valid(polygon).intersection(shapely.box(*window))
    parts = shapely.get_parts(shapely.get_parts(polygon))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


@cache
def _outlines() -> list[tuple[int, Floats]]:
    with (files("hrnplatform.report") / "assets/countries.npz").open("rb") as file, np.load(file) as data:
        rings = np.split(data["steps"].cumsum(axis=1).T / 100, data["sizes"].cumsum()[:-1])
        return list(zip(data["countries"].tolist(), rings, strict=True))
