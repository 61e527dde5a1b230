"""The map as a fixed SVG picture, for export and for notebooks."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely

from hrnplatform.analysis.plant import Plant
from hrnplatform.model.arrays import Floats
from hrnplatform.model.design import Design
from hrnplatform.report.charts import round_step
from hrnplatform.report.labels import Box, Labeller, text_width
from hrnplatform.report.rendering import render
from hrnplatform.report.scene import Scene, Step
from hrnplatform.report.sheet import Sheet

_WIDTH, _TALLEST, _PADDING = 960, 800, 56
_ROOMY = 30
"""Pixels between neighbouring sites at which lines and markers have their full size."""


def map_svg(design: Design) -> str:
    return str(scene_svg(Scene(Plant(design), Sheet(design)), fluid=False))


def scene_svg(scene: Scene, fluid: bool = True) -> str:
    """A `fluid` picture shrinks to fit a web page, by a style that drawing programs misread."""
    picture = _Picture(scene)
    design, ruler = scene.design, scene.sheet.ruler
    distance = round_step(140 / picture.zoom * ruler[0]) if ruler else 0
    drawn = sorted(zip(design.layout.names, scene.strokes, strict=True), key=lambda named: named[1].width)
    sites, tags = picture.sites(), picture.tags()
    picture.label(sites)
    return render(
        "map.svg",
        title=design.name or design.network.name,
        picture=picture,
        fluid=fluid,
        land=[_path(picture.clipped(polygons), close=True) for polygons in scene.land],
        ducts=""
        if scene.plant.straight
        else _path(picture.at(x) for line in scene.lines.values() for x in line),
        areas=[
            (x.colour, _path([picture.at(x.area)], close=True)) for x in scene.strokes if x.area is not None
        ],
        groups=[
            (name, x, _path(piece for link in x.links for piece in picture.route(link))) for name, x in drawn
        ],
        sites=sites,
        tags=tags,
        ruler=ruler and (distance / ruler[0] * picture.zoom, f"{distance:,.10g}{ruler[1]}"),
    )


class _Picture:
    def __init__(self, scene: Scene) -> None:
        self.scene, size = scene, np.maximum(scene.sheet.size, 1)
        self.zoom = float(min((_WIDTH - 3 * _PADDING) / size[0], (_TALLEST - 2 * _PADDING) / size[1]))
        self.width, self.height = _WIDTH, max(round(size[1] * self.zoom) + 2 * _PADDING, 260)
        self._shift = (np.array([self.width, self.height]) - scene.sheet.size * self.zoom) / 2
        self.weight = float(np.clip(scene.spacing * self.zoom / _ROOMY, 0.3, 1))
        self.labeller = Labeller(self.width, self.height - 24)

    def at(self, points: Any) -> Floats:
        return np.asarray(points) * self.zoom + self._shift

    def clipped(self, polygons: list[Floats]) -> Iterator[Floats]:
        window = shapely.box(-2, -2, self.width + 2, self.height + 2)
        for polygon in polygons:
            for part in shapely.get_parts(shapely.Polygon(self.at(polygon)).buffer(0).intersection(window)):
                if part.area:
                    yield shapely.get_coordinates(part.normalize().exterior)

    def route(self, steps: list[Step]) -> list[Floats]:
        pieces: list[Floats] = []
        for duct, forward, lane in steps:
            way = 1 if forward else -1
            first, *rest = [
                _aside(self.at(x), lane * self.weight)[::way] for x in self.scene.lines[duct][::way]
            ]
            pieces[-1:] = [np.concatenate([*pieces[-1:], first]), *rest]
        return pieces

    def sites(self) -> list[dict[str, Any]]:
        """Hubs last, so that they lie on top."""
        scene, found = self.scene, []
        depth, centres = scene.design.layout.depth, self.at(scene.sheet.xy)
        pairs = zip(scene.design.groups, scene.strokes, strict=True)
        strokes = {site: stroke for group, stroke in pairs if group.level == depth for site in group.sites}
        for site, point, rank in zip(scene.design.network.sites, centres, scene.ranks.tolist(), strict=False):
            stroke, radius = strokes.get(site.id), (4.2, 7.5, 9)[min(rank, 2)] * self.weight
            away = point - self.at(stroke.tag) if stroke else (1, 0)
            colour = stroke.colour if stroke else "#64748f"
            found.append(
                {"id": site.id, "at": point, "radius": radius, "rank": rank, "colour": colour, "away": away}
            )
            self.labeller.block(Box.around(point[0], point[1], radius, radius))
        return sorted(found, key=lambda site: site["rank"])

    def tags(self) -> list[tuple[str, str, Box]]:
        found = []
        for name, stroke in zip(self.scene.design.layout.names, self.scene.strokes, strict=True):
            if stroke.tag is not None:
                x, y = self.at(stroke.tag)
                boxes = (Box.around(x, y + dy, text_width(name, 11, True) / 2 + 5, 9) for dy in (0, -16, 16))
                found += [
                    (name, stroke.colour, box)
                    for box in [next(filter(self.labeller.claim, boxes), None)]
                    if box
                ]
        return found

    def label(self, sites: list[dict[str, Any]]) -> None:
        for site in reversed(sites):
            if site["rank"] or self.weight > 0.5:
                size = 12.5 if site["rank"] else 11
                self.labeller.beside(
                    site["id"], site["at"], site["radius"] + 2, size, site["rank"] > 0, site["away"]
                )


def _aside(line: Floats, lane: float) -> Floats:
    if not lane or len(line) < 2:
        return line
    # Bends that are finer than the lanes are wide would tangle them.
    line = shapely.get_coordinates(shapely.LineString(line).simplify(1.5))
    dx, dy = np.gradient(line, axis=0).T
    return line + lane * np.column_stack([-dy, dx]) / np.maximum(np.hypot(dx, dy), 1e-12)[:, None]


def _path(pieces: Iterable[Floats], close: bool = False) -> str:
    return "".join(
        "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in piece.tolist()) + "Z" * close for piece in pieces
    )
