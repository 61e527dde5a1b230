"""Every local ring with every choice of its hubs, and all that the pair costs."""

import math
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.cost import SLACK
from hrnplatform.solvers.backbone.step import Remaining
from hrnplatform.solvers.published.instance import Instance
from hrnplatform.solvers.published.joint.listing import Listing, Paths, TooManyRings
from hrnplatform.solvers.published.links import Ring

_MOST_COLUMNS = 6_000_000


class Column(NamedTuple):
    """`climbing` is half of the demand that leaves the ring: its part of the backbone's load."""

    ring: Ring
    hubs: tuple[int, ...]
    cost: float
    climbing: float


class Duals(NamedTuple):
    """Rewards for homing site i on hub j, and for each unit of demand that climbs."""

    homing: Floats
    climbing: float


class _Batch(NamedTuple):
    """`cost` has a row for each ring, and a column for each row of `places`, the hubs' places in it."""

    rings: Paths
    places: Ints
    cost: Floats
    climbing: Floats


class Columns:
    """Numbered from 0. One that breaks a rule has an infinite cost. Raises TooManyRings."""

    def __init__(self, instance: Instance, remaining: Remaining) -> None:
        self._instance, self._listing = instance, Listing(instance, remaining)
        self._batches: list[_Batch] = []
        self._starts = [0]
        self.lone: Column | None = None
        sizes = {*(instance.sizes if instance.counts else ()), *[instance.n] * instance.may_be_lone}
        if _plainly_too_many(instance, sizes):
            raise TooManyRings
        for rings in self._listing.rings(sizes):
            size = rings.sites.shape[1]
            if not len(rings.cost):
                continue
            if size == instance.n:
                self.lone = self._lone(rings)
                continue
            self._starts.append(len(self) + len(rings.cost) * math.comb(size, instance.hubs_per_ring))
            if len(self) > _MOST_COLUMNS:
                raise TooManyRings
            self._batches.append(self._priced(rings))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, number: int) -> Column:
        at = int(np.searchsorted(self._starts, number, side="right")) - 1
        batch = self._batches[at]
        row, choice = divmod(number - self._starts[at], len(batch.places))
        ring = self._listing.ring(batch.rings, row)
        hubs = tuple(ring.sites[place] for place in batch.places[choice])
        return Column(ring, hubs, float(batch.cost[row, choice]), float(batch.climbing[row]))

    def reduced(self, duals: Duals) -> Floats:
        """The reduced cost of each."""
        parts = [np.zeros(0)]
        for rings, places, cost, climbing in self._batches:
            homing = _towards_each(duals.homing, rings.sites)
            reward = sum(homing.take(place, axis=1) for place in places.T)
            parts.append((cost - reward - duals.climbing * climbing[:, None]).ravel())
        return np.concatenate(parts)

    def varied(self, reduced: Floats, each: int) -> list[int]:
        """The lowest few of each size and first site. The lowest overall are too alike to cover the sites."""
        return [start + k for start, end in pairwise(self._starts) for k in lowest(reduced[start:end], each)]

    @property
    def least_climbing(self) -> float:
        """A bound on the backbone's load: each site brings at least the least share of any ring."""
        shares = (batch.climbing.min() / batch.rings.sites.shape[1] for batch in self._batches)
        return self._instance.n * float(min(shares, default=0.0))

    def _priced(self, rings: Paths) -> _Batch:
        instance, sites = self._instance, rings.sites
        places = np.array(list(combinations(range(sites.shape[1]), instance.hubs_per_ring)))
        within = _towards_each(instance.demand, sites)
        leaving = np.maximum(instance.own_demand[sites] - within, 0.0)
        climbing = leaving.sum(axis=1) / 2
        load = (within.sum(axis=1) / 2 + 2 * climbing)[:, None] - leaving[:, places].sum(axis=2)
        cost = (rings.cost + instance.problem.traffic_cost * climbing)[:, None] + self._rate(rings)[
            :, None
        ] * load
        cost += instance.hub_cost[sites][:, places].sum(axis=2)
        required = np.isin(sites, list(instance.required))
        cost[required[:, places].sum(axis=2) < required.sum(axis=1)[:, None]] = np.inf
        cost[load > instance.problem.ring_capacity * SLACK + 1e-14 * instance.total_demand] = np.inf
        return _Batch(rings, places, cost, climbing)

    def _lone(self, rings: Paths) -> Column:
        cost = rings.cost + self._rate(rings) * self._instance.total_demand
        return Column(self._listing.ring(rings, int(cost.argmin())), (), float(cost.min()), 0.0)

    def _rate(self, rings: Paths) -> Floats:
        """The cost of a unit of load on each ring."""
        return self._instance.problem.traffic_cost + self._instance.options.capacity_cost * rings.length


def _plainly_too_many(instance: Instance, sizes: set[int]) -> bool:
    """If every set of sites has a ring, they can be counted without listing them."""
    n, spans = instance.n, instance.links.spans
    if len({span[:2] for span in spans}) < math.comb(n, 2) or instance.options.max_ring_length is not None:
        return False
    columns = sum(math.comb(n, size) * math.comb(size, instance.hubs_per_ring) for size in sizes)
    # The listing passes through all smaller sets on its way.
    return max(columns, math.comb(n, min(max(sizes), n // 2))) > _MOST_COLUMNS


def lowest(values: Floats, most: int) -> list[int]:
    """The places of the lowest finite values, in order."""
    places = np.argpartition(values, most)[:most] if most < len(values) else np.arange(len(values))
    places = places[np.lexsort((places, values[places]))]
    return list(places[np.isfinite(values[places])].tolist())


def _towards_each(matrix: Floats, sites: np.ndarray) -> Floats:
    """For each site j of each ring, the sum of matrix[i, j] over the ring's sites i."""
    places = sites + len(matrix) * np.arange(len(sites))[:, None]
    members = np.zeros((len(sites), len(matrix)))
    members.ravel()[places] = 1
    return np.asarray((members @ matrix).take(places))
