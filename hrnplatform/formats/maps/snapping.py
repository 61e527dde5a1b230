"""Where strokes meet sites and each other.

A stroke stops at every site within reach of it. An end that reaches no site joins the nearest other
stroke within reach, at a junction. Strokes that merely cross are not joined: one may bridge the other.
"""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from hrnplatform.formats.draft import Point
from hrnplatform.formats.maps.surface import Foot, Surface, spot
from hrnplatform.model.arrays import Floats

Place = int | Point
"""A site by its number, or a junction or a loose end by its position."""


class Stop(NamedTuple):
    along: float
    place: Place


class Snapper:
    def __init__(self, strokes: list[Floats], sites: list[Point], surface: Surface, reach: float) -> None:
        self.strokes, self.sites, self.surface, self.reach = strokes, sites, surface, reach
        self._drawn = shapely.STRtree([shapely.LineString(stroke) for stroke in strokes])
        self._placed = KDTree(surface.in_space(sites)) if sites else None
        self._stops = [
            [Stop(along, self._place(self._spot(k, along))) for along in (0.0, len(s) - 1.0)]
            for k, s in enumerate(strokes)
        ]

    def stops(self) -> list[list[Stop]]:
        """For each stroke its stops in order, both ends included."""
        same = self._join_loose_ends()
        self._stop_at_sites()
        joined = ([Stop(along, same.get(place, place)) for along, place in stops] for stops in self._stops)
        # The sort is stable, which keeps a stroke's own ends outermost.
        return [[first, *sorted(inner, key=lambda stop: stop.along), last] for first, last, *inner in joined]

    def gap_to_strokes(self, point: Point) -> float:
        nearest = self._drawn.nearest(self._turned(point))
        return min(self.surface.foot(point, self.strokes[k]).gap for k in set(nearest.tolist()))

    def _turned(self, point: Point) -> Any:
        return shapely.points([(point[0] + turn, point[1]) for turn in self.surface.turns])

    def _spot(self, stroke: int, along: float) -> Point:
        return self.surface.wrapped(spot(self.strokes[stroke], along))

    def _place(self, end: Point) -> Place:
        if self._placed is not None:
            gap, site = self._placed.query(self.surface.in_space([end])[0])
            if gap <= self.reach:
                return int(site)
        return end

    def _within_reach(self, point: Point) -> list[tuple[Foot, int]]:
        radius = self.reach / self.surface.scale_at(point).min()
        near = set(self._drawn.query(self._turned(point), "dwithin", radius)[1].tolist())
        feet = ((self.surface.foot(point, self.strokes[k]), k) for k in near)
        return sorted((foot, k) for foot, k in feet if foot.gap <= self.reach)

    def _stop_at_sites(self) -> None:
        served = {stop.place for stops in self._stops for stop in stops}
        for site, point in enumerate(self.sites):
            for foot, k in self._within_reach(point):
                ends = [stop.place for stop in self._stops[k][:2]]
                # A line to the site next door passes within reach, but that alone makes no duct.
                next_door = any(
                    isinstance(end, int) and self._is_near(self.sites[end], k, foot) for end in ends
                )
                if site not in ends and not (next_door and site in served):
                    self._stops[k].append(Stop(foot.along, site))
                    served.add(site)

    def _is_near(self, point: Point, stroke: int, foot: Foot) -> bool:
        gap = self.surface.between(point, self._spot(stroke, foot.along))
        return bool(gap <= min(self.reach, 10 * foot.gap))

    def _join_loose_ends(self) -> dict[Place, Place]:
        """Adds junctions to the strokes that are met, and says which spots are one junction."""
        ends = [
            (k, s.place) for k, stops in enumerate(self._stops) for s in stops if not isinstance(s.place, int)
        ]
        meeting, junctions = Counter(end for _, end in ends), DisjointSet(end for _, end in ends)
        for k, end in ends:
            met = self._meet(k, end, exact=meeting[end] > 1)
            if met is not None:
                junctions.add(met)
                junctions.merge(met, end)
        # A junction that touches a site is that site.
        first = (min(group, key=lambda p: (not isinstance(p, int), p)) for group in junctions.subsets())
        return {
            place: chosen for group, chosen in zip(junctions.subsets(), first, strict=True) for place in group
        }

    def _meet(self, own: int, end: Point, exact: bool) -> Place | None:
        """An end that lies `exact`ly on another has its partner, and joins only what it touches too."""
        stroke = self.strokes[own]
        other_end = next((stop.place for stop in self._stops[own][:2] if stop.place != end), end)
        for foot, k in self._within_reach(end):
            at, places = self._spot(k, foot.along), [stop.place for stop in self._stops[k]]
            if k == own or end in places or at == other_end or (exact and foot.gap > self.reach / 100):
                continue
            junctions = (p for p in places if not isinstance(p, int) and p != other_end)
            near = [(gap, p) for p in junctions if (gap := self.surface.between(p, at)) <= self.reach]
            if near:
                return min(near)[1]
            self._stops[k].append(Stop(foot.along, at))
            return at
        closes = self.surface.between(stroke[0], stroke[-1]) <= self.reach
        long = np.max(self.surface.between(stroke, end)) > 2 * self.reach
        return other_end if closes and long else None
