"""Everything on the map, ready to draw: the page's script and the SVG export both paint from this."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import polylabel

from hrnplatform.analysis.plant import Plant
from hrnplatform.model.arrays import Floats
from hrnplatform.model.network import Link
from hrnplatform.report.colours import group_colours
from hrnplatform.report.countries import land
from hrnplatform.report.sheet import SIZE, Sheet

_WIDTHS = (2.6, 3.6, 4.6)
"""Pixels, for local groups, those between and the top one."""

_LANE_GAP = 1.0
_MOST_IDLE_DUCTS = 4
"""For each site. Beyond this the network is a price list rather than a map of ducts."""


class Step(NamedTuple):
    """A link's way through one duct. `lane` is in pixels to the right of the duct's own direction."""

    duct: str
    forward: bool
    lane: float


class Stroke(NamedTuple):
    """How a group looks. `area` is the land that a local ring encloses, and `tag` is where its name goes."""

    colour: str
    width: float
    links: list[list[Step]]
    area: Floats | None
    tag: tuple[float, float] | None


class Scene:
    def __init__(self, plant: Plant, sheet: Sheet) -> None:
        self.plant, self.sheet, self.design = plant, sheet, plant.design
        design, used = plant.design, plant.spans_in
        crowded = len(plant.ducts) - len(used) > _MOST_IDLE_DUCTS * len(design.network.sites)
        self.lines = _bowed(sheet, (duct for id, duct in plant.ducts.items() if id in used or not crowded))
        self.land = land(sheet)
        self.ranks = np.zeros(len(design.network.sites), int)
        for hub in (hub for group in design.groups for hub in group.hubs):
            self.ranks[sheet.index[hub]] += 1
        self.strokes = self._strokes()

    @property
    def spacing(self) -> float:
        """The usual distance from a site to its nearest neighbour, which says how heavy the lines may be."""
        points = shapely.points(np.unique(self.sheet.xy, axis=0))
        _, gaps = shapely.STRtree(points).query_nearest(points, return_distance=True, exclusive=True)
        return float(np.median(gaps)) if len(gaps) else SIZE

    def _strokes(self) -> list[Stroke]:
        design, depth = self.design, self.design.layout.depth
        widths = [_WIDTHS[0 if g.level == depth else 2 if g.level == 1 else 1] for g in design.groups]
        lanes = self._lanes(widths)
        links: list[list[list[Step]]] = [[] for _ in design.groups]
        for k, span in enumerate(self.plant.spans):
            steps = enumerate(zip(span.ducts, span.sites, strict=False))
            links[span.group].append(
                [Step(id, self.plant.ducts[id].a == at, lanes[k, i]) for i, (id, at) in steps]
            )
        upper = dict.fromkeys(
            id for x in self.plant.spans if design.groups[x.group].level < depth for id in x.ducts
        )
        above = shapely.MultiLineString([piece for id in upper for piece in self.lines[id] if len(piece) > 1])
        strokes, colours = [], group_colours(design, self.sheet)
        for group, colour, width, own in zip(design.groups, colours, widths, links, strict=True):
            local = group.level == depth
            area = self._area(own) if local and group.kind == "ring" else None
            tag = (_open_ground(area, above) or self._among(group.sites)) if local else None
            strokes.append(Stroke(colour, width, own, area, tag))
        return strokes

    def _lanes(self, widths: list[float]) -> dict[tuple[int, int], float]:
        """Side by side in a duct: the backbone in the middle, and each ring towards its own sites."""
        design, sheet = self.design, self.sheet
        centres = [
            sheet.xy[[sheet.index[site] for site in group.sites]].mean(axis=0) for group in design.groups
        ]
        users = defaultdict(list)
        for k, span in enumerate(self.plant.spans):
            for i, id in enumerate(span.ducts):
                start, end = self.lines[id][0][0], self.lines[id][-1][-1]
                (dx, dy), (cx, cy) = end - start, centres[span.group] - start
                side = dx * cy - dy * cx if design.groups[span.group].level == design.layout.depth else 0.0
                users[id].append((side, span.group, k, i))
        lanes = {}
        for sharing in users.values():
            edge = -sum(widths[group] + _LANE_GAP for _, group, _, _ in sharing) / 2
            for _, group, k, i in sorted(sharing):
                lanes[k, i] = edge + (widths[group] + _LANE_GAP) / 2
                edge += widths[group] + _LANE_GAP
        return lanes

    def _area(self, links: list[list[Step]]) -> Floats | None:
        steps = [step for link in links for step in link]
        if not steps or any(len(self.lines[step.duct]) > 1 for step in steps):
            return None
        outline = np.concatenate([self.lines[x.duct][0][:: 1 if x.forward else -1][:-1] for x in steps])
        return outline if len(outline) > 2 else None

    def _among(self, sites: tuple[str, ...]) -> tuple[float, float]:
        """Between the two most central of the sites."""
        xy = self.sheet.xy[[self.sheet.index[site] for site in sites]]
        return tuple(xy[np.argsort(np.hypot(*(xy - np.median(xy, axis=0)).T))[:2]].mean(axis=0))


def _open_ground(area: Floats | None, lines: shapely.MultiLineString) -> tuple[float, float] | None:
    """The point of the area that is furthest from its edge and from the lines, unless it is a mere sliver."""
    if area is None:
        return None
    inside = shapely.make_valid(shapely.Polygon(area))
    if inside.area <= 1e-4 * inside.length**2:
        return None
    crossing = shapely.clip_by_rect(lines, *inside.bounds).buffer(inside.length / 1000, quad_segs=1)
    largest = max(
        shapely.get_parts(inside.buffer(0).difference(crossing)), key=lambda part: part.area, default=None
    )
    return polylabel(largest, inside.length / 200).coords[0] if largest else None


def _bowed(sheet: Sheet, ducts: Iterable[Link]) -> dict[str, list[Floats]]:
    """Each duct's line. Parallel ducts of unknown shape are bowed apart, so that each can be clicked."""
    lines, parallel = {}, defaultdict(list)
    for duct in ducts:
        lines[duct.id] = sheet.trace(duct)
        if not duct.shape and len(lines[duct.id]) == 1:
            parallel[frozenset((duct.a, duct.b))].append(duct)
    along = np.linspace(0, 1, 13)
    for bundle in (bundle for bundle in parallel.values() if len(bundle) > 1):
        for k, duct in enumerate(bundle):
            points = shapely.line_interpolate_point(
                shapely.LineString(lines[duct.id][0]), along, normalized=True
            )
            line = shapely.get_coordinates(points)
            dx, dy = (line[-1] - line[0]) * (1 if duct.a < duct.b else -1)
            bulge = (k - (len(bundle) - 1) / 2) * min(0.5, 14 * 4 / (np.hypot(dx, dy) or 1))
            lines[duct.id] = [line + np.outer(bulge * along * (1 - along), (-dy, dx))]
    return lines
