"""A problem as arrays, with the rules that a local ring must meet."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from hrnplatform.model.arrays import Flags
from hrnplatform.model.layout import Group, GroupLink, Layout, around
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.demands import Demands, demands_of
from hrnplatform.solvers.instance.instance import Instance
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.published.links import LinkedRing, RingLinks
from hrnplatform.solvers.rings import evaluate
from hrnplatform.solvers.rings.evaluate import RingFigures


class PublishedInstance(Instance):
    """A design is either one *lone* ring through all sites, or local rings with hubs under a backbone."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.links, self.rules = RingLinks(self), evaluate.rules_of(problem)
        self.required = frozenset(problem.network.index[site] for site in self.options.hub)
        least = Sizes.of(problem).smallest_group
        self.sizes = range(least, min(problem.max_size, self.n - least) + 1)
        """The sizes of a local ring under a backbone."""

    @cached_property
    def demands(self) -> Demands:
        return demands_of(self.network, self.demand)

    @cached_property
    def counts(self) -> range:
        """The numbers of local rings that a backbone can join."""
        if not self.sizes or self.options.levels < 2:
            return range(0)
        hubs, rings = self.rules.hubs_per_ring, self.options.rings
        least = max(math.ceil(self.n / self.sizes[-1]), math.ceil(len(self.required) / hubs), rings or 0)
        most = min(self.n // self.sizes[0], self.problem.max_backbone_size // hubs, rings or self.n)
        if least * hubs == 2 and not self.pair_backbones.any():
            least = 3
        return range(least, most + 1)

    @cached_property
    def pair_backbones(self) -> Flags:
        """For a < b, whether the two can be a whole backbone: that takes two links, and all required hubs."""
        possible = np.triu(np.isfinite(self.link_matrix(count=2)))
        for hub in self.required:
            is_hub = np.arange(self.n) == hub
            possible &= is_hub | is_hub[:, None]
        return possible

    @property
    def may_be_lone(self) -> bool:
        lightest = RingFigures(self.n, 0.0, self.rules.total_demand)
        return Sizes.of(self.problem).one_group and not evaluate.excess(self.rules, lightest)

    def stage_one_cost(self, ring: LinkedRing) -> float:
        inside = float(self.demand[np.ix_(ring.sites, ring.sites)].sum()) / 2
        return evaluate.stage_one_ring_cost(self.rules, ring.cost, inside)

    def hub_choices(self, ring: LinkedRing) -> list[tuple[int, ...]]:
        """The hubs that take in the ring's required ones, and with which it keeps its limits."""
        due = self.required.intersection(ring.sites)
        choices = combinations(ring.sites, self.rules.hubs_per_ring)
        return [hubs for hubs in choices if due <= set(hubs) and self._keeps_limits(ring, hubs)]

    def _keeps_limits(self, ring: LinkedRing, hubs: Sequence[int]) -> bool:
        load = 0.0
        if evaluate.limits_load(self.rules):
            load = evaluate.ring_traffic(self.demands, ring.sites, evaluate.attachment_of(hubs)).load
        return not evaluate.excess(self.rules, RingFigures(len(ring.sites), ring.length, load))

    def allows(self, ring: LinkedRing) -> bool:
        if len(ring.sites) == self.n:
            return self.may_be_lone and self._keeps_limits(ring, ())
        unruled = not self.required and not evaluate.is_limited(self.rules)
        return len(ring.sites) in self.sizes and (unruled or bool(self.hub_choices(ring)))

    def layout(self, rings: Sequence[LinkedRing], backbone: LinkedRing | None = None) -> Layout:
        if backbone is None:
            return Layout((self._group(1, rings[0], ()),))
        hubs = set(backbone.sites)
        local = (self._group(2, ring, [site for site in ring.sites if site in hubs]) for ring in rings)
        return Layout((*local, self._group(1, backbone, ())))

    def _group(self, level: int, ring: LinkedRing, hubs: Sequence[int]) -> Group:
        sites = self.problem.network.sites
        ids = tuple(sites[site].id for site in ring.sites)
        links = (GroupLink(a, b, span.over) for (a, b), span in zip(around(ids), ring.spans, strict=True))
        return Group(level, "ring", ids, tuple(sites[hub].id for hub in hubs), tuple(links))
