"""Lagrangian column generation, for networks too large for a linear program.

Each site has a prize, the multiplier of its cover row. If no ring costs less than its sites' prizes, no
design costs less than all of them. Subgradient steps raise the prizes against the rings met so far, and
`pricing` lowers them against the rest.
"""

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import lean
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.rings.bounds.backbone import BackboneLagrangian
from hrnplatform.solvers.rings.bounds.by_rings.memory import (
    PricedSets,
    Savings,
    SetData,
    SetSettings,
    SitePrizes,
    new_memory,
)
from hrnplatform.solvers.rings.bounds.by_rings.pricing import restore_dual_feasibility
from hrnplatform.solvers.rings.bounds.data import BoundData
from hrnplatform.solvers.rings.bounds.neighbours import nearest_sites, starts_of

MOST_IN_RING = 12
_EVERYONE = np.zeros((0, 0), np.int64)
_PARTNERS, _NEAR = 32, 48
_STEPS, _LAST_STEP = 250, 0.003
_MANY_SITES = 3000
_RISE = 0.4
_QUICK_WORK = 20_000
_NEW_RINGS = 8
"""For each site and round."""


class RingLagrangian:
    """The bound by rings. `prices` leave no pooled ring a negative value; `scale` is a site's cost."""

    def __init__(self, data: BoundData, partners: int = _PARTNERS) -> None:
        problem, n = data.problem, len(data.traffic)
        self._data, self._backbone = data, BackboneLagrangian(data)
        own, given, spare = _savings(data, partners)
        least, most, hubs = (Sizes.of(problem).smallest_group, problem.max_size, problem.hubs_per_group)
        self._pricing = SetData(data.metric, data.discount, own, given, least, most, hubs)
        self._pool, self._found = _room(0, most), _room(_NEW_RINGS * n, most)
        self._traffic, self._memory = data.traffic - spare, new_memory(n, most, self._found)
        self._near = nearest_sites(data.metric, _NEAR)[0]
        hub_prices = self._backbone.exact_prices() - self._traffic
        self._scales = (data.near.reach / 2 + data.scale) / 2 + np.abs(hub_prices).mean() / most
        self.scale = float(np.median(self._scales)) or 1.0
        self._prize = self._scales + hubs * float(np.median(hub_prices)) / (least + most) * 2
        self.prices = SitePrizes(self._prize.copy(), hub_prices)

    def value(self, prices: SitePrizes) -> float:
        """The bound, once `make_feasible` has run from and over all sites, at a bound factor of 1."""
        return self._data.crossing + self._backbone.fixed + float(prices.prize.sum() + self._traffic.sum())

    def shifted(self, shift: float) -> SitePrizes:
        return SitePrizes(self.prices.prize - shift, self.prices.hub)

    def make_feasible(
        self, prices: SitePrizes, settings: SetSettings, firsts: Ints, near: Ints = _EVERYONE
    ) -> None:
        restore_dual_feasibility(self._pricing, self._memory, prices, settings, firsts, near)

    def price_nearby(self, bound_factor: float) -> None:
        """Meet more rings, among near sites."""
        settings = SetSettings(bound_factor, _QUICK_WORK, self.scale / 4)
        self.make_feasible(self.shifted(0.0), settings, np.argsort(self.prices.hub), self._near)

    def ascend(self, first_step: float) -> None:
        """A prize may rise only so far, since the pool knows nothing of the rings that it would attract."""
        self._pool = _joined(self._pool, self._found)
        self._found.used[0] = 0
        prize, backbone = self._prize, self._backbone
        ceiling = prize + _RISE * self._scales
        exact_rounds = 3 if len(prize) <= _MANY_SITES else 1
        for steps in np.array_split(np.geomspace(first_step, _LAST_STEP, _STEPS), exact_rounds):
            for size in steps:
                _, covered, hubs = self._pick(SitePrizes(prize, backbone.estimate() - self._traffic))
                np.minimum(prize + size * self._scales * (1 - covered), ceiling, out=prize)
                backbone.reprice(hubs, size * self.scale)
            hub_prices = backbone.exact_prices() - self._traffic
        self.prices = SitePrizes(prize + self._pick(SitePrizes(prize, hub_prices))[0], hub_prices)

    def _pick(self, prices: SitePrizes) -> Floats:
        picks = np.zeros((3, len(prices.prize)))
        _pick(self._pool, prices, self._pricing.hubs, np.zeros((len(prices.prize), 2), np.int64), picks)
        return picks


def _room(rings: int, most: int) -> PricedSets:
    sites, used = np.zeros((rings, most), np.int64), np.zeros(1, np.int64)
    return PricedSets(sites, np.zeros(rings), np.zeros((rings, most)), used)


def _joined(pool: PricedSets, found: PricedSets) -> PricedSets:
    parts = (np.concatenate([pool[k], found[k][: found.used[0]]]) for k in range(3))
    return PricedSets._make((*parts, pool.used + found.used))


def _savings(data: BoundData, listed: int) -> tuple[Savings, Savings, Floats]:
    """Each site's first partners, from both sides, and the most that it can save with the others."""
    partners, n = data.partners, len(data.traffic)
    owner = np.repeat(np.arange(n), np.diff(partners.start))
    place = np.arange(len(owner)) - partners.start[owner]
    first = place < listed
    order = np.lexsort((-partners.reward, ~first, owner))
    site, saving = partners.site[order], partners.reward[order]
    spare = np.bincount(owner, saving * (~first & (place < listed + data.problem.max_size - 1)), n)
    owner, site, saving = owner[first], site[first], saving[first]
    back = np.argsort(site, kind="stable")
    given = Savings(starts_of(site, n), owner[back], saving[back])
    return Savings(starts_of(owner, n), site, saving), given, spare.astype(float)


@lean
def _pick(pool: PricedSets, prices: SitePrizes, hubs: int, chosen: Ints, picks: Floats) -> None:
    """Each site picks the best ring in which it is the cheapest hub, if that has a negative value.

    The rows of `picks` get that value, the number of picks that hold the site, and those with it as a hub.
    """
    for ring in range(len(pool.tour)):
        value, best, hub, second, other = pool.tour[ring], np.inf, 0, np.inf, 0
        for k in range(pool.sites.shape[1]):
            site = pool.sites[ring, k]
            if site < 0:
                break
            value -= prices.prize[site] + pool.saved[ring, k]
            price = prices.hub[site] + pool.saved[ring, k]
            if price < best:
                best, hub, second, other = price, site, best, hub
            elif price < second:
                second, other = price, site
        value += best + second if hubs == 2 else best
        if value < picks[0, hub]:
            picks[0, hub], chosen[hub, 0], chosen[hub, 1] = value, ring, other
    for hub in range(len(chosen)):
        if picks[0, hub] < 0:
            picks[2, hub] += 1
            picks[2, chosen[hub, 1]] += hubs - 1
            for site in pool.sites[chosen[hub, 0]]:
                picks[1, site] += site >= 0
