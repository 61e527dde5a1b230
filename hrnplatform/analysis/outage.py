"""What one failure does to a design's traffic."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from hrnplatform.analysis.plant import Plant
from hrnplatform.analysis.protection import Hierarchy, Pieces, Reach
from hrnplatform.model.arrays import Ints
from hrnplatform.model.design import Design

_NONE: Ints = np.zeros(0, np.int64)


class Failure(NamedTuple):
    kind: Literal["duct", "risk group", "site"]
    id: str


class Damage(NamedTuple):
    """The design's links that are down, by their numbers in the plant, and the sites that are."""

    spans: frozenset[int] = frozenset()
    sites: frozenset[str] = frozenset()

    def plus(self, other: "Damage") -> "Damage":
        return Damage(self.spans | other.spans, self.sites | other.sites)


class Outage(NamedTuple):
    """The demands lost between working sites, and the working sites parted from the main network."""

    demands: Ints = _NONE
    cut_off: Ints = _NONE


class Simulator:
    """Rings and 2ec groups protect their traffic. A mesh does not: each demand has its one route."""

    def __init__(self, design: Design) -> None:
        self.design, self.network = design, design.network
        self.plant = Plant(design)
        self.hierarchy = Hierarchy(design)
        self.mesh = design.options.local == "mesh"

    def failures(self) -> list[Failure]:
        return [
            *(Failure("duct", id) for id in self.plant.ducts),
            *(Failure("risk group", name) for name in self.plant.risk_groups),
            *(Failure("site", id) for id in self.network.index),
        ]

    def name(self, failure: Failure) -> str:
        return f"{failure.kind} {self.plant.duct_name(failure.id) if failure.kind == 'duct' else failure.id}"

    def damage(self, failure: Failure) -> Damage:
        if failure.kind == "site":
            return Damage(frozenset(self.plant.spans_at.get(failure.id, ())), frozenset([failure.id]))
        return self.cut([failure.id] if failure.kind == "duct" else self.plant.risk_groups[failure.id])

    def cut(self, ducts: Iterable[str]) -> Damage:
        return Damage(frozenset(k for id in ducts for k in self.plant.spans_in.get(id, ())))

    def groups_hit(self, damage: Damage) -> set[int]:
        members = (k for site in damage.sites for k in self.hierarchy.groups_of(site))
        return {self.plant.spans[k].group for k in damage.spans}.union(members)

    def broken(self, damage: Damage) -> Pieces:
        return self.hierarchy.broken((self.plant.spans[k] for k in damage.spans), damage.sites)

    def cut_off(self, damage: Damage) -> Ints:
        """The part of `outage` that needs no demands."""
        broken = self.broken(damage)
        return self._cut_off(self.hierarchy.reach(broken), damage) if broken else _NONE

    def outage(self, damage: Damage) -> Outage:
        broken = self.broken(damage)
        if not broken and not self.mesh:
            return Outage()
        a, b, volume = self.network.demand_arrays
        reach = self.hierarchy.reach(broken)
        if self.mesh:
            lost = np.unique(np.concatenate([_NONE, *(self._carried[k] for k in damage.spans)]))
        else:
            lost = self.demands_at(np.flatnonzero(reach.piece | reach.parts.any(axis=0)))
            lost = lost[self.hierarchy.parted(reach, a[lost], b[lost])]
        for site in self._numbers(damage.sites):
            lost = lost[(a[lost] != site) & (b[lost] != site)]
        return Outage(lost[volume[lost] > 0], self._cut_off(reach, damage))

    def own_traffic(self, damage: Damage) -> float:
        """The volume that starts or ends at a failed site, which no design could save."""
        if not damage.sites:
            return 0.0
        return float(self.network.demand_arrays.volume[self.demands_at(self._numbers(damage.sites))].sum())

    def demands_at(self, sites: Ints) -> Ints:
        """The numbers of the demands with an end among these sites, in order."""
        a, b, _ = self.network.demand_arrays
        if 16 * len(sites) < len(self.network.sites):
            return np.unique(np.concatenate([_NONE, *(self._incident[site] for site in sites)]))
        chosen = np.zeros(len(self.network.sites), bool)
        chosen[sites] = True
        return np.flatnonzero(chosen[a] | chosen[b])

    def _cut_off(self, reach: Reach, damage: Damage) -> Ints:
        parted = reach.parts.min(axis=0) > 0
        parted[self._numbers(damage.sites)] = False
        return np.flatnonzero(parted)

    def _numbers(self, sites: Iterable[str]) -> Ints:
        return np.array([self.network.index[site] for site in sites], np.int64)

    @cached_property
    def _incident(self) -> list[Ints]:
        a, b, _ = self.network.demand_arrays
        ends = np.column_stack([a, b]).ravel()
        counts = np.bincount(ends, minlength=len(self.network.sites))
        return np.split(np.argsort(ends, kind="stable") // 2, np.cumsum(counts)[:-1])

    @cached_property
    def _carried(self) -> list[Ints]:
        """For each link of a mesh, the demands routed over it."""
        paths = {frozenset((route.a, route.b)): route.path for route in self.design.routes}
        over = defaultdict(list)
        for k, demand in enumerate(self.network.demands):
            for step in pairwise(paths.get(frozenset((demand.a, demand.b)), ())):
                over[frozenset(step)].append(k)
        return [np.array(over[frozenset((x.sites[0], x.sites[-1]))], np.int64) for x in self.plant.spans]
