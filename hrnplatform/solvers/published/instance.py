"""A problem as arrays, with the rules that a local ring must meet."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from hrnplatform.model.arrays import Flags, Floats
from hrnplatform.model.cost import SLACK
from hrnplatform.model.layout import Group, GroupLink, Layout, around
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.published.links import Links, Ring


class OutOfTime(Exception):
    """Unwinds a method whose time is up. All that it knows is in the tracker by then."""


class Instance:
    """A design is either one *lone* ring through all sites, or local rings with hubs under a backbone."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.options = problem, problem.options
        self.n = len(problem.network.sites)
        self.links = Links(problem)
        self.hubs_per_ring = problem.hubs_per_group
        self.required = frozenset(problem.network.index[site] for site in self.options.hub)
        self.hub_cost = problem.network.hub_costs(self.options.hub_cost)
        self.total_demand = float(problem.network.demand_arrays.volume.sum())
        least = max(problem.min_size, self.hubs_per_ring)
        self.sizes = range(least, min(problem.max_size, self.n - least) + 1)
        """The sizes of a local ring under a backbone."""

    @cached_property
    def demand(self) -> Floats:
        a, b, volume = self.problem.network.demand_arrays
        matrix = np.zeros((self.n, self.n))
        matrix[a, b] = matrix[b, a] = volume
        return matrix

    @cached_property
    def own_demand(self) -> Floats:
        """All that starts or ends at each site."""
        return np.asarray(self.demand.sum(axis=1))

    @cached_property
    def counts(self) -> range:
        """The numbers of local rings that a backbone can join."""
        if not self.sizes or self.options.levels < 2:
            return range(0)
        hubs, rings = self.hubs_per_ring, self.options.rings
        least = max(math.ceil(self.n / self.sizes[-1]), math.ceil(len(self.required) / hubs), rings or 0)
        most = min(self.n // self.sizes[0], self.problem.max_backbone_size // hubs, rings or self.n)
        if least * hubs == 2 and not self.pair_backbones.any():
            least = 3
        return range(least, most + 1)

    @cached_property
    def pair_backbones(self) -> Flags:
        """For a < b, whether the two can be a whole backbone: that takes two links, and all required hubs."""
        possible = np.triu(np.isfinite(self.links.matrix(count=2)))
        for hub in self.required:
            is_hub = np.arange(self.n) == hub
            possible &= is_hub | is_hub[:, None]
        return possible

    @property
    def may_be_lone(self) -> bool:
        problem = self.problem
        fits = problem.min_size <= self.n <= problem.max_size and self.options.rings in (None, 1)
        return fits and self.total_demand <= problem.ring_capacity * SLACK

    def leaving(self, sites: Sequence[int]) -> Floats:
        """For each site of a ring, its demand to other rings."""
        return np.maximum(self.own_demand[list(sites)] - self.demand[np.ix_(sites, sites)].sum(axis=1), 0.0)

    def inside(self, sites: Sequence[int]) -> float:
        return float(self.demand[np.ix_(sites, sites)].sum()) / 2

    def stage_one_cost(self, ring: Ring) -> float:
        """Equation (5) of the branch-and-price paper."""
        return ring.cost - 2 * self.problem.traffic_cost * self.inside(ring.sites)

    def hub_choices(self, sites: Sequence[int]) -> list[tuple[int, ...]]:
        """The hubs that take in the ring's required ones, and keep its load within the capacity."""
        due, leaving = self.required.intersection(sites), dict(zip(sites, self.leaving(sites), strict=True))
        excess = self.inside(sites) + sum(leaving.values()) - self.problem.ring_capacity * SLACK
        choices = combinations(sites, self.hubs_per_ring)
        return [hubs for hubs in choices if due <= set(hubs) and sum(leaving[h] for h in hubs) >= excess]

    def allows(self, ring: Ring) -> bool:
        if ring.length > self.problem.max_ring_length * SLACK:
            return False
        if len(ring.sites) == self.n:
            return self.may_be_lone
        unruled = not self.required and self.options.ring_capacity is None
        return len(ring.sites) in self.sizes and (unruled or bool(self.hub_choices(ring.sites)))

    def layout(self, rings: Sequence[Ring], backbone: Ring | None = None) -> Layout:
        if backbone is None:
            return Layout((self._group(1, rings[0], ()),))
        hubs = set(backbone.sites)
        local = (self._group(2, ring, [site for site in ring.sites if site in hubs]) for ring in rings)
        return Layout((*local, self._group(1, backbone, ())))

    def _group(self, level: int, ring: Ring, hubs: Sequence[int]) -> Group:
        sites = self.problem.network.sites
        ids = tuple(sites[site].id for site in ring.sites)
        links = (GroupLink(a, b, span.over) for (a, b), span in zip(around(ids), ring.spans, strict=True))
        return Group(level, "ring", ids, tuple(sites[hub].id for hub in hubs), tuple(links))
