"""Arranges the hierarchy as rings on rings, with no regard to geography."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.layout import Group

_SITE_ROOM, _LABEL_ROOM, _TIE = 34, 52, 70
_ELLIPSE = np.array([1.65, 0.72])
"""The top group is stretched to suit a page. This keeps the length of its outline."""


class Shape(NamedTuple):
    """Group number `group`. A ring is its ellipse; the other kinds show their links as `chords`."""

    group: int
    centre: Floats
    radii: Floats
    chords: list[Floats]


class Dot(NamedTuple):
    """A site of local group number `group`. Its name goes best in the direction `away`."""

    site: str
    group: int
    at: Floats
    hub: bool
    away: Floats


class Arrangement:
    """A group touches the one above at its hub. With two hubs it stands apart, tied to both."""

    def __init__(self, groups: Mapping[int, Group]) -> None:
        self._groups, self._depth = groups, max(group.level for group in groups.values())
        self._dual = any(len(group.hubs) > 1 for group in groups.values())
        self._child = {(g.level - 1, hub): k for k, g in groups.items() for hub in g.hubs}
        self._radius: dict[int, float] = {}
        self._room: dict[int, float] = {}
        self._at: dict[tuple[int, str], Floats] = {}
        self.shapes: list[Shape] = []
        self.dots: list[Dot] = []
        self.ties: list[tuple[int, Floats]] = []
        top = next(k for k, group in groups.items() if group.level == 1)
        self._measure(top)
        sites = groups[top].sites
        radii = self._radius[top] * (_ELLIPSE if len(sites) > 3 else np.ones(2))
        self._place(top, sites, np.zeros(2), radii, np.pi * (1.25 if len(sites) == 4 else 1))
        if self._dual:
            self._tie(top, radii)

    def _below(self, k: int, sites: tuple[str, ...]) -> list[int]:
        """The group that hangs from each of these sites of group k; none if that is a local group."""
        level = self._groups[k].level
        return [self._child[level, site] for site in sites] if level < self._depth else []

    def _measure(self, k: int) -> None:
        """Each group's radius, and the half-width that it needs with all that hangs from it."""
        group = self._groups[k]
        below, top = list(dict.fromkeys(self._below(k, group.sites))), group.level == 1
        if not below:
            self._radius[k] = max(_SITE_ROOM * (1 + top) * (len(group.sites) + 1) / (2 * np.pi), 30)
            self._room[k] = self._radius[k] + _LABEL_ROOM
            return
        for child in below:
            self._measure(child)
        rooms = [self._room[child] for child in below]
        # Below the top, one side is taken by the group above, and one of its own groups must fit inside.
        track, least = (1.0, 0.7) if top else (1.3, 1.25)
        reach = np.mean([self._radius[child] for child in below])
        self._radius[k] = max(track * sum(rooms) / np.pi - reach, least * max(rooms))
        self._room[k] = self._radius[k] + max(rooms)

    def _place(self, k: int, sites: tuple[str, ...], centre: Floats, radii: Floats, facing: float) -> None:
        """The sites go round in this order, the first in the direction `facing`."""
        group, below = self._groups[k], self._below(k, sites)
        rooms = np.array([self._room[c] for c in below] if below and not self._dual else [1.0] * len(sites))
        # Extra room for the hub keeps its neighbours clear of the group above.
        rooms[0] *= 2 if len(group.hubs) == 1 else 1
        shares = (np.cumsum(rooms) - rooms / 2 - rooms[0] / 2) / rooms.sum()
        reach = float(np.mean([self._radius[child] for child in below] or 0))
        points, normals = on_ellipse(radii, facing, shares, reach)
        for i, (site, at, normal) in enumerate(zip(sites, centre + points, normals, strict=True)):
            self._at[k, site], hub = at, site in group.hubs
            if not below:
                self.dots.append(Dot(site, k, at, hub, normal))
            elif self._dual:
                self.dots.append(Dot(site, below[i], at, True, -normal))
            else:
                # The group above lies beyond a hub, so what hangs from the hub goes inside.
                self._hang(below[i], at, -normal if hub else normal)
        links = () if group.kind == "ring" else group.links
        chords = [np.array([self._at[k, link.a], self._at[k, link.b]]) for link in links]
        self.shapes.append(Shape(k, centre, radii, chords))

    def _hang(self, k: int, point: Floats, normal: Floats, side: float = 0) -> None:
        """With two hubs, both face the point, and the second lies on the `side` (1 or −1) of the first."""
        group, radius = self._groups[k], self._radius[k]
        first = group.sites.index(group.hubs[0])
        sites = group.sites[first:] + group.sites[:first]
        apart = (sites.index(group.hubs[-1]) / len(sites) + 0.5) % 1 - 0.5
        if apart * side < 0:
            sites, apart = (sites[0], *sites[:0:-1]), -apart
        facing = float(np.arctan2(-normal[1], -normal[0])) - np.pi * apart
        self._place(k, sites, point + normal * radius, np.array([radius, radius]), facing)

    def _tie(self, top: int, radii: Floats) -> None:
        """Dual-homed rings go evenly round the backbone, each as near as may be to its two hubs."""
        sites = self._groups[top].sites
        bearing = dict.fromkeys(self._child.values(), 0j)
        for position, site in enumerate(sites):
            bearing[self._child[1, site]] += np.exp(2j * np.pi * position / len(sites))
        rings = sorted(bearing, key=lambda k: float(np.angle(bearing[k])))
        even = np.arange(len(rings)) / len(rings)
        turn = np.angle(np.array([bearing[k] for k in rings]) @ np.exp(-2j * np.pi * even)) / (2 * np.pi)
        points, normals = on_ellipse(radii, np.pi, (even + turn) % 1, _TIE + self._radius[rings[0]])
        for k, point, normal in zip(rings, points, normals, strict=True):
            hubs = self._groups[k].hubs
            dx, dy = self._at[top, hubs[1]] - self._at[top, hubs[0]]
            self._hang(k, point + normal * _TIE, normal, np.sign(normal[1] * dx - normal[0] * dy))
            self.ties += [(k, np.array([self._at[top, hub], self._at[k, hub]])) for hub in hubs]


def on_ellipse(radii: Floats, start: float, shares: Floats, reach: float = 0) -> tuple[Floats, Floats]:
    """Points and outward normals, spaced by `shares` of the way round a track that lies `reach` outside."""

    def sample(angles: Floats) -> tuple[Floats, Floats]:
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return circle * radii, circle / radii / np.hypot(*(circle / radii).T)[:, None]

    angles = start + np.linspace(0, 2 * np.pi, 121)
    points, normals = sample(angles)
    along = np.cumsum([0, *np.hypot(*np.diff(points + reach * normals, axis=0).T)])
    return sample(np.interp(shares * along[-1], along, angles))
