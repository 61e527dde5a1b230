"""The question that the backbone step answers, and the form in which its solvers take it."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints

Remaining = Callable[[], float]

OnFound = Callable[["Backbone"], None] | None

PRECISION = 1e-8
"""Costs that differ by less than this fraction of a backbone's size count as equal."""


class Backbone(NamedTuple):
    """Hubs in ring order, or none at an infinite cost. An infinite bound proves that none exist."""

    hubs: tuple[int, ...] = ()
    cost: float = math.inf
    bound: float = -math.inf

    @property
    def proven(self) -> bool:
        return self.bound >= self.cost


class HubChoices(NamedTuple):
    """The sites that may be hubs, numbered afresh so that ring `r` holds `first[r]` to `first[r + 1]`.

    `distance` is the link cost, even between sites that the backbone may not link.
    """

    site: Ints
    ring: Ints
    first: Ints
    link_cost: Floats
    distance: Floats
    hub_cost: Floats
    required: Flags
    apart: Flags
    hubs_per_ring: int

    @property
    def length(self) -> int:
        """The number of hubs on the backbone."""
        return (len(self.first) - 1) * self.hubs_per_ring

    @property
    def membership(self) -> Flags:
        """One row for each ring."""
        return self.ring == np.arange(len(self.first) - 1)[:, None]

    def cost(self, tour: Ints) -> float:
        if self.apart[np.ix_(tour, tour)].any():
            return math.inf
        return float(self.link_cost[tour, np.roll(tour, 1)].sum() + self.hub_cost[tour].sum())

    def tolerance(self, tour: Ints) -> float:
        links = self.link_cost[tour, np.roll(tour, 1)]
        return PRECISION * float(links.sum() + abs(self.hub_cost[tour]).sum())

    def backbone(self, tour: Ints | None, bound: float = -math.inf) -> Backbone:
        """The answer in the caller's site numbers."""
        if tour is None or math.isinf(cost := self.cost(tour)):
            return Backbone(bound=bound)
        bound = cost if bound >= cost - 2 * self.tolerance(tour) else bound
        return Backbone(tuple(self.site[tour].tolist()), cost, bound)


@dataclass(frozen=True)
class BackboneStep:
    """A choice of hubs and backbone. `rings` lists the sites of each local ring that may be its hubs.

    An infinite `link_cost` is a missing link, and `hub_cost` is net of the hub's reward. `apart`
    pairs sites of one ring that may not both be hubs. `pair_cost` is that of both links of a
    backbone of two, by default twice the link cost.
    """

    rings: Sequence[Sequence[int]]
    link_cost: Floats
    hub_cost: Floats
    hubs_per_ring: int = 1
    required: Collection[int] = ()
    apart: Collection[tuple[int, int]] = ()
    pair_cost: Floats | None = None

    @cached_property
    def choices(self) -> HubChoices:
        rings = [self._narrowed(ring) for ring in self.rings]
        site = np.array([s for ring in rings for s in ring], np.int64)
        sizes = [len(ring) for ring in rings]
        ring = np.repeat(np.arange(len(rings)), sizes)
        number = {s: k for k, s in enumerate(site.tolist())}
        apart = np.zeros((len(site), len(site)), bool)
        for a, b in self.apart:
            if a in number and b in number:
                apart[number[a], number[b]] = apart[number[b], number[a]] = True
        link_cost = np.array(self.link_cost[np.ix_(site, site)], float, order="C")
        distance = link_cost.copy()
        np.fill_diagonal(distance, 0.0)
        link_cost[apart | (ring[:, None] == ring) & (self.hubs_per_ring == 1)] = np.inf
        np.fill_diagonal(link_cost, np.inf)
        first, required = np.cumsum([0, *sizes]), np.isin(site, list(self.required))
        hub_cost = np.array(self.hub_cost[site], float)
        return HubChoices(
            site, ring, first, link_cost, distance, hub_cost, required, apart, self.hubs_per_ring
        )

    def settled(self) -> Backbone | None:
        """The answer if it needs no search: a ring has no valid hubs, or the backbone has two sites."""
        choices = self.choices
        lost = len(set(self.required)) > choices.required.sum()
        if lost or choices.length < 2 or not all(map(self._can_home, range(len(self.rings)))):
            return Backbone(bound=math.inf)
        if choices.length > 2:
            return None
        both = 2 * choices.link_cost
        if self.pair_cost is not None:
            both = np.where(np.isinf(both), np.inf, self.pair_cost[np.ix_(choices.site, choices.site)])
        total = both + choices.hub_cost + choices.hub_cost[:, None]
        best = np.unravel_index(total.argmin(), total.shape)
        cost = float(total[best])
        return Backbone(tuple(int(choices.site[k]) for k in best) if cost < math.inf else (), cost, cost)

    def _narrowed(self, ring: Sequence[int]) -> list[int]:
        required = [site for site in ring if site in self.required]
        return required if len(required) >= self.hubs_per_ring else list(ring)

    def _can_home(self, ring: int) -> bool:
        choices = self.choices
        sites = range(choices.first[ring], choices.first[ring + 1])
        required = {site for site in sites if choices.required[site]}
        pairs = combinations(sites, self.hubs_per_ring)
        return any(required <= set(hubs) and not choices.apart[hubs[0], hubs[-1]] for hubs in pairs)
