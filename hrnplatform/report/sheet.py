"""Where things lie on the map: its longer side is `SIZE` units, and y grows downwards."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from hrnplatform.model.arrays import Floats
from hrnplatform.model.design import Design
from hrnplatform.model.distance import EARTH_KM, GEOGRAPHIC, PLANAR
from hrnplatform.model.network import Link, Site
from hrnplatform.report.placement import fill_in, lay_out
from hrnplatform.report.projection import Projection

SIZE = 1000.0


class Sheet:
    """The design's sites come first, in the network's order, then those that only `earlier` has."""

    def __init__(self, design: Design, earlier: Design | None = None) -> None:
        network, designs = design.network, [design, earlier] if earlier else [design]
        gone = [site for site in (earlier.network.sites if earlier else ()) if site.id not in network.index]
        if earlier and earlier.network.geometry != network.geometry:
            gone = [Site(site.id) for site in gone]
        sites = [*network.sites, *gone]
        self.index = {site.id: k for k, site in enumerate(sites)}
        self._metric = network.geometry
        self._places = self._degrees(np.array([site.position or (np.nan, np.nan) for site in sites], float))
        self.placed = ~np.isnan(self._places[:, 0])
        on_earth = self._metric in (GEOGRAPHIC, "GEO") and self.placed.any()
        self.projection = Projection.fitting(self._places[self.placed]) if on_earth else None
        flat = self._flat(self._places)
        if not self.placed.all():
            ends, lengths = self._ties(designs)
            flat = fill_in(flat, ends) if self.placed.any() else lay_out(len(sites), ends, lengths)
        bends = [bend for link in network.links for bend in link.shape] if self.placed.any() else []
        frame = np.concatenate([flat, self._flat(np.array(bends, float).reshape(-1, 2)), *self._arcs(design)])
        extent = np.ptp(frame, axis=0)
        self.scale = SIZE / float(extent.max() or 1)
        self._corner = np.array([frame[:, 0].min(), frame[:, 1].max()])
        self.size: Floats = extent * self.scale
        self.xy = self.fit(flat)

    @property
    def ruler(self) -> tuple[float, str] | None:
        """The distance that one unit of the sheet stands for, and its unit, if one figure holds."""
        if self.projection:
            return None if self.projection.world or not self.size.any() else (EARTH_KM / self.scale, " km")
        return (
            (1 / self.scale, "")
            if self.placed.any() and self._metric in (PLANAR, "EUC_2D", "CEIL_2D")
            else None
        )

    def fit(self, flat: Floats) -> Floats:
        return (flat - self._corner) * (self.scale, -self.scale)

    def trace(self, link: Link) -> list[Floats]:
        """The line from `a` to `b`: one piece, unless it runs off the edge of a world map."""
        ends = [self.index[link.a], self.index[link.b]]
        if not self.placed[ends].all() or not (link.shape or self.projection):
            return [self.xy[ends]]
        places = np.array([self._places[ends[0]], *link.shape, self._places[ends[1]]])
        pieces = map(self.fit, self.projection.line(places) if self.projection else [places])
        return [
            x if len(x) < 3 else shapely.get_coordinates(shapely.LineString(x).simplify(0.02)) for x in pieces
        ]

    def _arcs(self, design: Design) -> list[Floats]:
        """On a world map, great circles swing far from their ends, and must still be on the sheet."""
        if not (self.projection and self.projection.world):
            return []
        links = [link for group in design.groups for link in group.links]
        ducts = [design.network.link_by_id[id] for link in links for id in link.over]
        ends = {(self.index[link.a], self.index[link.b]) for link in ducts or links}
        places = (self._places[list(pair)] for pair in ends if self.placed[list(pair)].all())
        return [piece for pair in places for piece in self.projection.line(pair)]

    def _flat(self, places: Floats) -> Floats:
        return self.projection.points(places) if self.projection else places

    def _degrees(self, positions: Floats) -> Floats:
        """TSPLIB's GEO puts latitude first, and writes degrees.minutes."""
        whole = np.trunc(positions)
        return (whole + (positions - whole) * 5 / 3)[:, ::-1] if self._metric == "GEO" else positions

    def _ties(self, designs: Sequence[Design]) -> tuple[np.ndarray, Floats]:
        """Each linked pair of sites once, with a length. With no links, the sites form a chain."""
        lengths = {(x.a, x.b): x.length for design in designs for x in design.network.links}
        lengths = lengths or dict.fromkeys(pairwise(self.index), 1.0)
        pairs = {tuple(sorted((self.index[a], self.index[b]))): length for (a, b), length in lengths.items()}
        return np.array(list(pairs), np.int64).reshape(-1, 2), np.array(list(pairs.values()))
