"""The schematic of the hierarchy, fitted to the page and labelled."""

from dataclasses import replace

import networkx as nx
import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.design import Design
from hrnplatform.model.layout import Group
from hrnplatform.model.topology import graph_of
from hrnplatform.report.arrangement import Arrangement, Shape, on_ellipse
from hrnplatform.report.labels import Box, Labeller, text_width

_LARGEST = np.array([1200, 780])
_SMALLEST, _SMALLEST_LABELLED = 0.28, 0.5
_ABRIDGEMENTS = (12, 6, 4, 3, 2)


class Schematic:
    """A large design loses its site names first. If it still does not fit, its groups are abridged."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._margin = np.array([max(text_width(site.id[:24], 12) for site in design.network.sites) + 20, 32])
        self._fit(dict(enumerate(map(_untangled, design.groups))))
        for most in _ABRIDGEMENTS if self.zoom < _SMALLEST else ():
            if self.zoom < _SMALLEST_LABELLED:
                self._fit(_abridge(design, most))
        self.weight = float(np.clip(1.5 * self.zoom, 0.3, 1))
        self.labeller = Labeller(self.width, self.height)
        self.names = self._name_groups()
        if self.zoom >= _SMALLEST_LABELLED:
            self._name_sites()

    def at(self, points: Floats) -> Floats:
        return points * self.zoom + self._shift

    def _fit(self, groups: dict[int, Group]) -> None:
        self.parts = Arrangement(groups)
        self.abridged = {
            k: len(x.sites) for k, x in groups.items() if len(x.sites) < len(self._design.groups[k].sites)
        }
        corners = np.array([x.centre + side * x.radii for x in self.parts.shapes for side in (-1, 1)])
        size = np.ptp(corners, axis=0)
        self.zoom = float(min(1.25, *((_LARGEST - 2 * self._margin) / size)))
        self.width, self.height = (size * self.zoom + 2 * self._margin).round().astype(int).tolist()
        self._shift = self._margin - corners.min(axis=0) * self.zoom

    def _name_groups(self) -> list[tuple[str, str, Floats]]:
        named = []
        for k, centre, radii, _ in self.parts.shapes:
            name, size = self._design.layout.names[k], len(self._design.groups[k].sites)
            note = f"{self.abridged[k]} of {size:,}" if k in self.abridged else ""
            half, (x, y) = text_width(name, 13, bold=True) / 2, self.at(centre)
            if radii[0] * self.zoom > half and self.labeller.claim(Box.around(x, y, half, 14 if note else 7)):
                named.append((name, note, self.at(centre)))
        return named

    def _name_sites(self) -> None:
        for dot in self.parts.dots:
            x, y = self.at(dot.at)
            self.labeller.block(Box.around(x, y, 4 * self.weight, 4 * self.weight))
        for shape in self.parts.shapes:
            for x, y in self.at(_ink(shape)).tolist():
                self.labeller.block(Box.around(x, y, 0.1, 0.1))
        for dot in sorted(self.parts.dots, key=lambda dot: not dot.hub):
            clear = (9 if dot.hub else 6) * self.weight
            self.labeller.beside(dot.site, tuple(self.at(dot.at)), clear, 12, dot.hub, tuple(dot.away))


def _untangled(group: Group) -> Group:
    """In depth-first order, few of a group's links cross when its sites stand in a circle."""
    if group.kind == "ring":
        return group
    graph = graph_of(group.sites, (link[:2] for link in group.links))
    return replace(group, sites=tuple(nx.dfs_preorder_nodes(graph, group.sites[0])))


def _ink(shape: Shape) -> Floats:
    """Points along a shape's lines, for labels to keep off."""
    count = int(shape.radii.max())
    if shape.chords:
        return np.concatenate([np.linspace(start, end, count // 3) for start, end in shape.chords])
    return shape.centre + on_ellipse(shape.radii, 0, np.linspace(0, 1, count))[0]


def _abridge(design: Design, most: int) -> dict[int, Group]:
    """By number, the groups that remain if each keeps its hubs and about `most` of its members."""
    kept: dict[int, Group] = {}
    partners = {hub: group.hubs for group in design.layout.local for hub in group.hubs}
    shown: set[tuple[int, str]] = set()
    for k, group in sorted(enumerate(map(_untangled, design.groups)), key=lambda item: item[1].level):
        if group.hubs and (group.level - 1, group.hubs[0]) not in shown:
            continue
        if group.level == design.layout.depth:
            chosen = {*group.hubs, *group.sites[:12]}
        else:
            chosen = {hub for site in (*group.hubs, *group.sites)[:most] for hub in partners[site]}
            chosen.update(group.sites[:2])
        sites = tuple(site for site in group.sites if site in chosen)
        kept[k] = group if sites == group.sites else replace(group, sites=sites, links=())
        shown.update((group.level, site) for site in sites)
    return kept
