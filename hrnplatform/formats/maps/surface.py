"""Measuring on a map, in kilometres if it is in degrees and otherwise in its own unit."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from hrnplatform.formats.draft import LinkRow, Point, SiteRow
from hrnplatform.formats.positions import wrapped
from hrnplatform.model.arrays import Floats
from hrnplatform.model.distance import EARTH_KM, GEOGRAPHIC, PLANAR, distance, to_sphere

_KM_PER_DEGREE = EARTH_KM * np.pi / 180


class Foot(NamedTuple):
    """The spot of a stroke nearest to a point. `along` counts vertices: 0.5 is between the first two."""

    gap: float
    along: float


class Surface(NamedTuple):
    geographic: bool

    def describe(self, length: float) -> str:
        return f"{length:.3g} km" if self.geographic else f"{length:.6g}"

    def between(self, p: Any, q: Any) -> Any:
        return distance(GEOGRAPHIC if self.geographic else PLANAR, np.asarray(p, float), np.asarray(q, float))

    def length(self, path: Sequence[Point]) -> float:
        points = np.array(path, float).reshape(-1, 2)
        return float(self.between(points[:-1], points[1:]).sum())

    @property
    def turns(self) -> tuple[int, ...]:
        """What may be added to an x without moving the point."""
        return (0, -360, 360) if self.geographic else (0,)

    def wrapped(self, point: Point) -> Point:
        return (wrapped(point[0]), point[1]) if self.geographic else point

    def unwrapped(self, path: Sequence[Point]) -> Floats:
        """With longitudes that go on beyond 180°, so that every step is a short one."""
        points = np.array(path, float)
        if self.geographic:
            points[1:, 0] -= 360 * np.round(np.diff(points[:, 0]) / 360).cumsum()
        return points

    def site(self, id: str, point: Point) -> SiteRow:
        point = self.wrapped(point)
        return SiteRow(id, lon=point[0], lat=point[1]) if self.geographic else SiteRow(id, *point)

    def lay(self, link: LinkRow, path: list[Point]) -> None:
        """`path` runs from site to site. The link keeps the bends between, and its length if it has one."""
        link.shape = tuple(point for point, _ in groupby(map(self.wrapped, path)))[1:-1]
        if link.length is None:
            link.length = self.length(path)

    def in_space(self, points: Sequence[Point]) -> Floats:
        """Coordinates whose straight distances are the map's own at short range, for a k-d tree."""
        flat = np.array(points, float).reshape(-1, 2)
        return EARTH_KM * to_sphere(flat) if self.geographic else flat

    def scale_at(self, point: Point) -> Floats:
        """The length of one step east, and of one north."""
        if not self.geographic:
            return np.ones(2)
        return _KM_PER_DEGREE * np.array([max(np.cos(np.radians(point[1])), 1e-6), 1.0])

    def foot(self, point: Point, stroke: Floats) -> Foot:
        """`stroke` is unwrapped."""
        middle = (stroke[:, 0].min() + stroke[:, 0].max()) / 2
        east = min((point[0] + turn for turn in self.turns), key=lambda x: abs(x - middle))
        around = (stroke - (east, point[1])) * self.scale_at(point)
        start, step = around[:-1], np.diff(around, axis=0)
        share = np.clip(-(start * step).sum(1) / np.maximum((step * step).sum(1), 1e-300), 0, 1)
        gaps = np.hypot(*(start + share[:, None] * step).T)
        nearest = int(gaps.argmin())
        return Foot(float(gaps[nearest]), nearest + float(share[nearest]))


def spot(stroke: Floats, along: float) -> Point:
    vertex = min(int(along), len(stroke) - 2)
    share = along - vertex
    x, y = (1 - share) * stroke[vertex] + share * stroke[vertex + 1]
    return float(x), float(y)


def stretch(stroke: Floats, start: float, stop: float) -> list[Point]:
    inner = stroke[int(start) + 1 : int(np.ceil(stop))].tolist()
    return [spot(stroke, start), *((x, y) for x, y in inner), spot(stroke, stop)]
