"""Every local ring with every choice of its hubs, and all that the pair costs."""

import math
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.backbone.step import Remaining
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.joint.listing import Paths, RingEnumeration, TooManyRings
from hrnplatform.solvers.published.links import LinkedRing
from hrnplatform.solvers.rings.evaluate import climbing_cost, ring_cost
from hrnplatform.solvers.tolerance import LIMIT_SLACK

_MOST_COLUMNS = 6_000_000


class JointColumn(NamedTuple):
    """A ring with its hubs. `climbing`, half the demand that leaves it, is its load on the backbone."""

    ring: LinkedRing
    hubs: tuple[int, ...]
    cost: float
    climbing: float


class JointDuals(NamedTuple):
    """Rewards for homing site i on hub j, and for each unit of demand that climbs."""

    homing: Floats
    climbing: float


class _Batch(NamedTuple):
    """Columns of one size. `cost` goes by ring and by row of `places`, the hubs' places in it."""

    rings: Paths
    places: Ints
    cost: Floats
    climbing: Floats


class JointColumns:
    """All columns, numbered from 0. One that breaks a rule has an infinite cost. Raises TooManyRings."""

    def __init__(self, instance: PublishedInstance, remaining: Remaining) -> None:
        self._instance, self._listing = instance, RingEnumeration(instance, remaining)
        self._batches: list[_Batch] = []
        self._starts = [0]
        self.lone: JointColumn | None = None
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
            self._starts.append(len(self) + len(rings.cost) * math.comb(size, instance.rules.hubs_per_ring))
            if len(self) > _MOST_COLUMNS:
                raise TooManyRings
            self._batches.append(self._priced(rings))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, number: int) -> JointColumn:
        at = int(np.searchsorted(self._starts, number, side="right")) - 1
        batch = self._batches[at]
        row, choice = divmod(number - self._starts[at], len(batch.places))
        ring = self._listing.ring(batch.rings, row)
        hubs = tuple(ring.sites[place] for place in batch.places[choice])
        return JointColumn(ring, hubs, float(batch.cost[row, choice]), float(batch.climbing[row]))

    def reduced(self, duals: JointDuals) -> Floats:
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
        places = np.array(list(combinations(range(sites.shape[1]), instance.rules.hubs_per_ring)))
        inside = _towards_each(instance.demand, sites).sum(axis=1) / 2
        leaving = _towards_each(instance.demand, sites, outside=True)
        climbing = leaving.sum(axis=1) / 2
        # Summed on its own, so that this model stays a second opinion on `ring_traffic`.
        is_member = (places[:, :, None] != np.arange(sites.shape[1])).all(axis=1)
        load = inside[:, None] + leaving @ is_member.T
        cost = ring_cost(instance.rules, 0, rings.cost[:, None], rings.length[:, None], load)
        cost += climbing_cost(instance.rules, 2 * climbing)[:, None]
        cost += instance.hub_costs[sites][:, places].sum(axis=2)
        required = np.isin(sites, list(instance.required))
        cost[required[:, places].sum(axis=2) < required.sum(axis=1)[:, None]] = np.inf
        cost[load > instance.rules.ring_capacity * LIMIT_SLACK] = np.inf
        return _Batch(rings, places, cost, climbing)

    def _lone(self, rings: Paths) -> JointColumn:
        cost = ring_cost(self._instance.rules, 0, rings.cost, rings.length, self._instance.rules.total_demand)
        return JointColumn(self._listing.ring(rings, int(cost.argmin())), (), float(cost.min()), 0.0)


def _plainly_too_many(instance: PublishedInstance, sizes: set[int]) -> bool:
    """If every set of sites has a ring, they can be counted without listing them."""
    n, spans = instance.n, instance.links.spans
    if len({span[:2] for span in spans}) < math.comb(n, 2) or instance.options.max_ring_length is not None:
        return False
    columns = sum(math.comb(n, size) * math.comb(size, instance.rules.hubs_per_ring) for size in sizes)
    # The listing passes through all smaller sets on its way.
    return max(columns, math.comb(n, min(max(sizes), n // 2))) > _MOST_COLUMNS


def lowest(values: Floats, most: int) -> list[int]:
    """The places of the lowest finite values, in order."""
    places = np.argpartition(values, most)[:most] if most < len(values) else np.arange(len(values))
    places = places[np.lexsort((places, values[places]))]
    return list(places[np.isfinite(values[places])].tolist())


def _towards_each(matrix: Floats, sites: np.ndarray, outside: bool = False) -> Floats:
    """For each site j of each ring, the sum of matrix[i, j] over the sites i in the ring, or outside it."""
    places = sites + len(matrix) * np.arange(len(sites))[:, None]
    members = np.zeros((len(sites), len(matrix)))
    members.ravel()[places] = 1
    return np.asarray(((1 - members if outside else members) @ matrix).take(places))
