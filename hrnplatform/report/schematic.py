"""The hierarchy as rings on rings, with no regard to geography."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.design import Design
from hrnplatform.model.distance import Floats
from hrnplatform.report.labels import Box, Labeller

WIDTH = 1100
_TALLEST, _MARGIN = 760, np.array([110, 36])
_SITE_ROOM, _LABEL_ROOM, _TIE = 34, 52, 70
_SMALLEST_LABELLED = 0.4
_STRETCH = 2.3
"""The top group is an ellipse this much wider than high, to suit a page."""


class Shape(NamedTuple):
    """Group number `group`. A ring is its ellipse; the other kinds show their links as `chords`."""

    group: int
    centre: Floats
    radii: Floats
    chords: list[Floats]


class Dot(NamedTuple):
    site: str
    group: int
    at: Floats
    hub: bool
    away: Floats


class Schematic:
    """A group touches the one above at its hub. With two hubs it stands apart, tied to both."""

    def __init__(self, design: Design) -> None:
        self._design, self._dual = design, design.options.homing == "dual"
        self._child = {(g.level - 1, hub): k for k, g in enumerate(design.groups) for hub in g.hubs}
        self._radius: dict[int, float] = {}
        self._room: dict[int, float] = {}
        self._at: dict[tuple[int, str], Floats] = {}
        self.shapes: list[Shape] = []
        self.dots: list[Dot] = []
        self.ties: list[tuple[int, Floats]] = []
        top = next(k for k, group in enumerate(design.groups) if group.level == 1)
        self._measure(top)
        wide = _STRETCH if len(design.groups[top].sites) > 4 else 1
        self._place(
            top, np.zeros(2), self._radius[top] * np.array([wide, 1]) / np.sqrt(wide) ** 0.8, np.pi, 0
        )
        corners = np.array([shape.centre + side * shape.radii for shape in self.shapes for side in (-1, 1)])
        size = np.ptp(corners, axis=0)
        self.zoom = float(min(1.25, *((np.array([WIDTH, _TALLEST]) - 2 * _MARGIN) / size)))
        self.width, self.height = WIDTH, round(size[1] * self.zoom + 2 * _MARGIN[1])
        self._shift = np.array([WIDTH, self.height]) / 2 - (corners.min(axis=0) + size / 2) * self.zoom
        self.weight = float(np.clip(1.5 * self.zoom, 0.2, 1))
        self.labeller = self._label()

    def at(self, points: Floats) -> Floats:
        return points * self.zoom + self._shift

    def _measure(self, k: int) -> None:
        """Each group's radius, and the half-width that it needs with all that hangs from it."""
        group = self._design.groups[k]
        below = self._below(k, group.sites)
        for child in dict.fromkeys(below):
            self._measure(child)
        if not below:
            room = _SITE_ROOM * (2 if group.level == 1 else 1)
            self._radius[k] = max(room * (len(group.sites) + 1) / (2 * np.pi), 26)
            self._room[k] = self._radius[k] + _LABEL_ROOM
            return
        rooms = [self._room[child] for child in dict.fromkeys(below)]
        # What hangs from the top group may go all round it; lower down, the side towards the hub is taken.
        around = sum(rooms) / np.pi * (1 if group.level == 1 else 1.5)
        self._radius[k] = max(around - np.mean([self._radius[child] for child in below]), 0.85 * max(rooms))
        self._room[k] = self._radius[k] + 1.5 * max(rooms)

    def _place(self, k: int, centre: Floats, radii: Floats, facing: float, first: int) -> None:
        """Site number `first` lies in the direction `facing`."""
        group = self._design.groups[k]
        sites = group.sites[first:] + group.sites[:first]
        below = self._below(k, sites)
        # The first hub gets extra room, which keeps its neighbours clear of the group above.
        rooms = np.array(
            [self._room[child] for child in below] if below and not self._dual else [1.0] * len(sites)
        )
        rooms[0] *= 2 if group.hubs and not self._dual else 1
        shares = (np.cumsum(rooms) - rooms / 2 - rooms[0] / 2) / rooms.sum()
        reach = float(np.mean([self._radius[child] for child in below] or 0))
        points, normals = _on_ellipse(radii, facing, shares, reach)
        self._at.update({(k, site): centre + point for site, point in zip(sites, points, strict=True)})
        for i, (site, normal) in enumerate(zip(sites, normals, strict=True)):
            at, hub = self._at[k, site], site in group.hubs
            if not below:
                self.dots.append(Dot(site, k, at, hub, normal))
            elif self._dual:
                self.dots.append(Dot(site, below[i], at, True, -normal))
            else:
                # The group above lies beyond a hub, so what hangs from the hub goes inside.
                self._hang(below[i], at, -normal if hub else normal)
        if below and self._dual:
            self._tie(k, radii)
        links = () if group.kind == "ring" else group.links
        chords = [np.array([self._at[k, link.a], self._at[k, link.b]]) for link in links]
        self.shapes.append(Shape(k, centre, radii, chords))

    def _below(self, k: int, sites: tuple[str, ...]) -> list[int]:
        """The group that hangs from each of these sites of group k; none if that is a local group."""
        level = self._design.groups[k].level
        return [self._child[level, site] for site in sites] if level < self._design.layout.depth else []

    def _hang(self, k: int, point: Floats, normal: Floats) -> None:
        group, radius = self._design.groups[k], self._radius[k]
        facing = float(np.arctan2(-normal[1], -normal[0]))
        self._place(
            k, point + normal * radius, np.array([radius, radius]), facing, group.sites.index(group.hubs[0])
        )

    def _tie(self, top: int, radii: Floats) -> None:
        groups = self._design.groups
        order = {site: k for k, site in enumerate(groups[top].sites)}

        def between_hubs(k: int) -> float:
            return float(
                np.angle(sum(np.exp(2j * np.pi * order[hub] / len(order)) for hub in groups[k].hubs))
            )

        rings = sorted(set(self._child.values()), key=between_hubs)
        even = 2 * np.pi * np.arange(len(rings)) / len(rings)
        turn = np.angle(np.exp(1j * (np.array([between_hubs(k) for k in rings]) - even)).sum())
        reach = _TIE + float(np.mean([self._radius[k] for k in rings]))
        for k, point, normal in zip(
            rings, *_on_ellipse(radii, np.pi, (even + turn) / (2 * np.pi) % 1, reach), strict=True
        ):
            self._hang(k, point + normal * _TIE, normal)
            self.ties += [(k, np.array([self._at[top, hub], self._at[k, hub]])) for hub in groups[k].hubs]

    def _label(self) -> Labeller:
        labeller, names = Labeller(self.width, self.height), self._design.layout.names
        for dot in self.dots:
            labeller.block(Box.around(*self.at(dot.at), 4 * self.weight, 4 * self.weight))
        self.names = [
            (shape.group, centre)
            for shape in self.shapes
            for centre, half in [(self.at(shape.centre), 4.5 * len(names[shape.group]))]
            if shape.radii.min() * self.zoom > half + 2 and labeller.claim(Box.around(*centre, half, 7))
        ]
        if self.zoom < _SMALLEST_LABELLED:
            return labeller
        for shape in (x for x in self.shapes if self._design.groups[x.group].kind == "ring"):
            outline, _ = _on_ellipse(shape.radii, 0, np.linspace(0, 1, int(shape.radii.max())), 0)
            for x, y in self.at(shape.centre + outline).tolist():
                labeller.block(Box.around(x, y, 0.1, 0.1))
        for dot in sorted(self.dots, key=lambda dot: not dot.hub):
            clear = (9 if dot.hub else 6) * self.weight
            labeller.beside(dot.site, tuple(self.at(dot.at)), clear, 12, dot.hub, tuple(dot.away))
        return labeller


def _on_ellipse(radii: Floats, start: float, shares: Floats, reach: float) -> tuple[Floats, Floats]:
    """Points and outward normals, spaced by `shares` of the way round a track that lies `reach` outside."""

    def sample(angles: Floats) -> tuple[Floats, Floats]:
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return circle * radii, circle / radii / np.hypot(*(circle / radii).T)[:, None]

    angles = start + np.linspace(0, 2 * np.pi, 121)
    points, normals = sample(angles)
    along = np.cumsum([0, *np.hypot(*np.diff(points + reach * normals, axis=0).T)])
    return sample(np.interp(shares * along[-1], along, angles))
