"""Who can still reach whom, once some links and sites are down.

A group carries traffic between any two of its sites that its working links still join. A demand keeps to
its own groups: it climbs to either hub of its ring, and never borrows a third ring as a detour.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from hrnplatform.analysis.plant import Span
from hrnplatform.model.arrays import Flags, Ints
from hrnplatform.model.design import Design
from hrnplatform.model.layout import Group

Pieces = dict[int, list[list[str]]]
"""For each broken group, by its number, the working sites of each piece that it falls into."""


class Reach(NamedTuple):
    """For each site, the piece of its local group, and the part of the network beyond each of its hubs.

    Part 0 is the main one: it holds the piece of the top group that serves the most sites.
    """

    piece: Ints
    parts: Ints


class Hierarchy:
    """The tree of groups, arranged so that a failure costs time only where it breaks something."""

    def __init__(self, design: Design) -> None:
        self.groups, self.depth = design.groups, design.layout.depth
        self.index, self.slots = design.network.index, design.problem.hubs_per_group
        self.home = np.zeros(len(self.index), np.int64)
        self._memberships: dict[str, list[int]] = defaultdict(list)
        self._served: dict[tuple[int, str], tuple[int, Ints]] = {}
        for k in sorted(range(len(self.groups)), key=lambda k: -self.groups[k].level):
            group = self.groups[k]
            sites = self._below(group, group.sites)
            for site in group.sites:
                self._memberships[site].append(k)
            for slot, hub in enumerate(group.hubs):
                self._served[group.level - 1, hub] = (slot, sites)
            if group.level == self.depth:
                self.home[sites] = k

    def groups_of(self, site: str) -> list[int]:
        return self._memberships[site]

    def broken(self, down: Iterable[Span], dead: Collection[str]) -> Pieces:
        """The groups that fall apart or lose a hub. All others protect their traffic."""
        cuts: dict[int, set[int]] = {k: set() for site in dead for k in self._memberships[site]}
        for span in down:
            cuts.setdefault(span.group, set()).add(span.position)
        found = {}
        for k, positions in cuts.items():
            group = self.groups[k]
            lost_hub = any(hub in dead for hub in group.hubs)
            if group.kind == "ring" and len(positions) < 2 and not lost_hub:
                continue
            pieces = (_arcs if group.kind == "ring" else _components)(group, positions)
            pieces = [piece for piece in pieces if piece[0] not in dead]
            if len(pieces) > 1 or (lost_hub and pieces):
                found[k] = pieces
        return found

    def reach(self, broken: Pieces) -> Reach:
        """Works from the top down, so that a piece that keeps its hub shares that hub's fate."""
        reach = Reach(np.zeros(len(self.index), np.int64), np.zeros((self.slots, len(self.index)), np.int64))
        fresh = count(1)
        for k in sorted(broken, key=lambda k: self.groups[k].level):
            group = self.groups[k]
            pieces = sorted(broken[k], key=lambda piece: -len(self._below(group, piece)))
            for rank, piece in enumerate(pieces):
                sites = self._below(group, piece)
                slots = [slot for slot, hub in enumerate(group.hubs) if hub in piece]
                if group.level == self.depth:
                    reach.piece[sites] = rank
                if 0 < len(slots) < self.slots:
                    reach.parts[:, sites] = reach.parts[slots[0], sites]
                elif not slots and (rank or group.level > 1):
                    self._detach(reach, group, piece, next(fresh))
        return reach

    def parted(self, reach: Reach, a: Ints, b: Ints) -> Flags:
        """For pairs of site numbers, whether their traffic has no way left."""
        joined = (reach.parts[:, None, a] == reach.parts[None, :, b]).any(axis=(0, 1))
        return np.where(self.home[a] == self.home[b], reach.piece[a] != reach.piece[b], ~joined)

    def _detach(self, reach: Reach, group: Group, piece: list[str], part: int) -> None:
        if group.level == self.depth:
            reach.parts[:, self._below(group, piece)] = part
            return
        for site in piece:
            reach.parts[self._served[group.level, site]] = part

    def _below(self, group: Group, members: Iterable[str]) -> Ints:
        """The sites whose traffic enters the group through these members."""
        if group.level == self.depth:
            return np.array([self.index[site] for site in members], np.int64)
        return np.concatenate([self._served[group.level, site][1] for site in members])


def _arcs(ring: Group, cuts: set[int]) -> list[list[str]]:
    """Link p leaves site p, so an arc runs from just after one cut up to the next."""
    ends = sorted(cuts) or [0]
    twice = ring.sites * 2
    return [list(twice[p + 1 : q + 1]) for p, q in pairwise([*ends, ends[0] + len(ring.sites)])]


def _components(group: Group, cuts: set[int]) -> list[list[str]]:
    from networkx.utils import UnionFind  # Slow to load, and rings need none of it.

    joined = UnionFind(group.sites)
    for position, link in enumerate(group.links):
        if position not in cuts:
            joined.union(link.a, link.b)
    pieces = defaultdict(list)
    for site in group.sites:
        pieces[joined[site]].append(site)
    return list(pieces.values())
