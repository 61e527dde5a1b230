"""The integer program of Rodríguez-Martín, Salazar-González and Yaman, widened to our model.

Numbers in brackets are the paper's. The rows that are too many to write down are in `cuts`.
"""

from collections import defaultdict
from itertools import combinations
from typing import Any

import numpy as np
from pulp import lpSum
from scipy.sparse.csgraph import shortest_path

from hrnplatform.model.arrays import Flags, Floats
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.instance.instance import Pair
from hrnplatform.solvers.mip.program import Cut
from hrnplatform.solvers.survivable.exact.backbone import BackboneProgram, LinkVariables
from hrnplatform.solvers.survivable.exact.cuts import LocalSeparator, LocalVariables
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import TwoLevelInstance
from hrnplatform.solvers.two_level.layouts import layout_of


def may_share(instance: TwoLevelInstance) -> Flags:
    """Whether two sites are near enough, in links, to be in one local group."""
    n, size, is_ring = instance.n, instance.problem.max_size, instance.options.local == "ring"
    if instance.straight:
        return np.full((n, n), size > 1)
    # Two link-disjoint paths form a chain of cycles. A cycle of four gains two hops for three more
    # sites, and only parallel links do better.
    sites_per_hop = np.zeros((n, n))
    for pair, ducts in instance.listed.items():
        sites_per_hop[pair] = 1 if len(ducts) > 1 or is_ring else 1.5
    return shortest_path(sites_per_hop, directed=False) <= (size // 2 if is_ring else size - 1)


class LinkProgram(BackboneProgram):
    def __init__(self, instance: TwoLevelInstance, tracker: Tracker) -> None:
        self.near = may_share(instance)
        super().__init__(instance, self.near, tracker)
        self.others = instance.problem.max_size - 1
        single = int(instance.problem.min_size == 1)
        self.lone = [self.variable(f"lone_{i}", 0, single, priority=1) for i in range(instance.n)]
        pairs = [pair for pair in instance.pairs() if self.near[pair] or pair in instance.pinned[0]]
        self.local = LinkVariables(self, instance, 0, pairs)
        self._tie_degrees()
        if instance.straight:
            self._double_only_in_pairs()
        together = self._add_traffic(pairs) if instance.problem.traffic_cost and instance.demand.any() else {}
        joined = np.full((instance.n, instance.n), -1)
        for (i, j), variable in (together or self.local.firsts()).items():
            joined[i, j] = joined[j, i] = self.column(variable)
        lone = np.array([self.column(variable) for variable in self.lone])
        variables = LocalVariables(self.local.level, lone, joined, bool(together))
        self.separator = LocalSeparator(instance, self.homing, variables)

    def cuts(self, values: Floats, essential: bool) -> list[Cut]:
        return [*self.backbone_cuts(values), *self.separator.cuts(values, essential)]

    def layout(self, values: Floats) -> Layout:
        links = self.local.built(values), self.backbone.built(values)
        return layout_of(self.instance, self.homing.hub_of(values), links)

    def _tie_degrees(self) -> None:
        """(11): every site but a lone hub has two local links, or in a 2-edge-connected group, more."""
        z, is_ring = self.homing.z, self.instance.options.local == "ring"
        for i, (lone, degree) in enumerate(zip(self.lone, self.local.degrees, strict=True)):
            self.require(degree == 2 - 2 * lone if is_ring else degree >= 2 - 2 * lone)
            if self.instance.problem.min_size == 1:
                self.require(lone <= z[i, i])
                self.require(lpSum(self.homing.homed[i]) <= self.others * (z[i, i] - lone))

    def _double_only_in_pairs(self) -> None:
        """Two straight lines join the same sites only if those are the whole group."""
        homing, doubled = self.homing, defaultdict(list)
        for (a, b), second in self.local.seconds().items():
            self.require(second <= homing.share(a, b) + homing.share(b, a))
            doubled[a].append(second)
            doubled[b].append(second)
        for site, seconds in doubled.items():
            self.require(lpSum(seconds) + self.lone[site] <= 1)
            self.require(lpSum(homing.homed[site]) + (self.others - 1) * lpSum(seconds) <= self.others)

    def _add_traffic(self, pairs: list[Pair]) -> dict[Pair, Any]:
        """A demand crosses one group, and one more for each end that is no hub and not with the other."""
        homing, together, partners, linkable = self.homing, {}, defaultdict(list), set(pairs)
        for a, b in combinations(range(self.instance.n), 2):
            price = self.instance.problem.traffic_cost * self.instance.demand[a, b]
            self.constant += 3 * price
            self.charge(homing.z[a, a], -price)
            self.charge(homing.z[b, b], -price)
            if self.near[a, b] or (a, b) in linkable:
                both = together[a, b] = self.variable(f"together_{a}_{b}")
                self.charge(both, -2 * price)
                for z in (homing.z[pair] for pair in ((a, b), (b, a)) if pair in homing.z):
                    self.charge(z, price)
                self.require(both >= homing.share(a, b) + homing.share(b, a))
                partners[a].append(both)
                partners[b].append(both)
        for pair, x in self.local.firsts().items():
            self.require(x <= together[pair])
        for site, boths in partners.items():
            self.require(lpSum(boths) <= self.others * (1 - self.lone[site]))
        return together
