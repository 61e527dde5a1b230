"""The backbone's part of the Lagrangian bounds: a price for each site as a hub.

A hub picks two links and pays half of each, plus a multiplier that its other end gets back. In a real
design both ends pick the link, so the multipliers cancel. Those of `clusters` make the picks leave each
cluster.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import folded, lean
from hrnplatform.solvers.instance.metric import Metric, between
from hrnplatform.solvers.rings.bounds.clusters import Clusters
from hrnplatform.solvers.rings.bounds.data import BoundData
from hrnplatform.solvers.rings.bounds.neighbours import arcs_between, two_cheapest

_MULTIPLIER_STEP, _MULTIPLIER_RISE = 2.0, 0.5


class ListedArcs(NamedTuple):
    """Both directions of the listed links, by site. `half` is the site's price, `net` less refunds."""

    start: Ints
    site: Ints
    mirror: Ints
    half: Floats
    net: Floats
    factor: float


class ClusterDuals(NamedTuple):
    """A cluster's `value` and `ceiling`, the sum of those `around` it, and how often it is `left`."""

    value: Floats
    ceiling: Floats
    around: Floats
    left: Floats


class HubPrices(NamedTuple):
    """Each site's two arcs, their `price`, the `dearer` one's, and the price of any unlisted link."""

    arcs: Ints
    price: Floats
    dearer: Floats
    unlisted: Floats


class BackboneLagrangian:
    """The backbone's part of a bound. Its prices are estimates until `exact_prices` has seen all pairs.

    The number of hubs has a price too, which holds it within its limits.
    """

    def __init__(self, data: BoundData) -> None:
        near, clusters, factor, n = data.near, data.clusters, data.upper_factor, len(data.traffic)
        self._metric, self._clusters = data.metric, clusters
        self._counts, self._count_price, self._hub_costs = data.hub_counts, 0.0, data.hub_costs
        # A group of two takes its link twice.
        self._pairs = data.problem.options.levels > 2 or data.hub_counts[0] <= 2
        self._arcs = ListedArcs(
            near.start, near.site, near.mirror, factor * near.distance / 2, near.distance.copy(), factor
        )
        self._rise = _MULTIPLIER_RISE * factor * data.scale
        value = np.minimum(factor * clusters.width, clusters.most_dual)
        self._duals = ClusterDuals(value, value.copy(), np.zeros(len(value)), np.zeros(len(value)))
        self._hub_prices = HubPrices(np.zeros((n, 2), np.int64), np.zeros(n), np.zeros(n), np.zeros(n))

    @property
    def fixed(self) -> float:
        """What every design pays besides its hubs' prices."""
        return 2 * float(self._duals.value.sum()) - self._count_price * self._counts[self._count_price > 0]

    def estimate(self) -> Floats:
        """Each site's price as a hub, if the listed links were all."""
        self._hub_prices.unlisted[:] = np.inf
        return self._price_hubs()

    def exact_prices(self) -> Floats:
        """Prices that hold for all links. Each site's cheapest unlisted link is listed from now on."""
        self.estimate()
        hub_prices, n = self._hub_prices, len(self._hub_prices.price)
        worst = np.full(n, -1)
        _price_unlisted(self._metric, self._arcs, self._clusters, self._duals.around, hub_prices, worst)
        dearer, prices = hub_prices.dearer.copy(), self._price_hubs()
        undercut = np.flatnonzero(hub_prices.unlisted < dearer)
        self._list(undercut, worst[undercut], dearer)
        # If a multiplier rose freely, every unlisted link out of its cluster would undercut the listed ones.
        np.minimum(self._duals.value + self._rise, self._clusters.most_dual, out=self._duals.ceiling)
        return prices

    def reprice(self, hubs: Floats, step: float) -> None:
        """A subgradient step after `estimate`, given how often each site was picked as a hub."""
        _reprice(self._arcs, self._clusters, self._duals, self._hub_prices.arcs, hubs, step)
        (fewest, most), found, price = self._counts, float(hubs.sum()), self._count_price
        limit = most if price > 0 or (price == 0 and found > most) else fewest
        moved = price + 2 * step * (found - limit) / max(limit, found, 5)
        self._count_price = 0.0 if fewest <= found <= most and moved * price <= 0 else float(moved)

    def _price_hubs(self) -> Floats:
        _price_hubs(self._arcs, self._clusters, self._duals, self._hub_prices, self._pairs)
        return self._hub_prices.price + self._hub_costs + self._count_price

    def _list(self, a: Ints, b: Ints, dearer: Floats) -> None:
        """A new link's cost is split so that it undercuts both ends alike."""
        if not len(a):
            return
        old, n = self._arcs, len(dearer)
        owner = np.repeat(np.arange(n), np.diff(old.start))
        start, site, mirror, distance = arcs_between(self._metric, np.r_[owner, a], np.r_[old.site, b])
        half = (old.factor * distance + dearer[site[mirror]] - dearer[site]) / 2
        half[np.searchsorted(site[mirror] * n + site, owner * n + old.site)] = old.half
        self._arcs = ListedArcs(start, site, mirror, half, half.copy(), old.factor)


@folded
def _refund(clusters: Clusters, around: Floats, a: int, b: int) -> float:
    """The multipliers of the clusters that a link leaves."""
    a, b = clusters.home[a], clusters.home[b]
    return 0.0 if a == b else around[a] + around[b] - 2 * around[clusters.meet[a, b]]


@lean
def _price_hubs(
    arcs: ListedArcs, clusters: Clusters, duals: ClusterDuals, hub_prices: HubPrices, pairs: bool
) -> None:
    around = duals.around
    for cluster in range(len(around) - 2, -1, -1):
        around[cluster] = duals.value[cluster] + around[clusters.parent[cluster]]
    for site in range(len(hub_prices.price)):
        first, end = arcs.start[site], arcs.start[site + 1]
        for arc in range(first, end):
            arcs.net[arc] = arcs.half[arc] - _refund(clusters, around, site, arcs.site[arc]) / 2
        best, at, second, then = two_cheapest(arcs.net, first, end, hub_prices.unlisted[site])
        if pairs or second == np.inf:
            second, then = best, at
        hub_prices.arcs[site, 0], hub_prices.arcs[site, 1] = at, then
        hub_prices.price[site], hub_prices.dearer[site] = best + second, second


@lean
def _price_unlisted(
    metric: Metric, arcs: ListedArcs, clusters: Clusters, around: Floats, prices: HubPrices, worst: Ints
) -> None:
    """Where an unlisted link costs less than its ends' dearer arcs, each end gets half of the difference."""
    dearer, unlisted = prices.dearer, prices.unlisted
    for a in range(len(dearer)):
        arc = arcs.start[a]
        for b in range(a):
            if arc < arcs.start[a + 1] and arcs.site[arc] == b:
                arc += 1
                continue
            cost = arcs.factor * between(metric.points, metric.matrix, a, b)
            spare = (cost - _refund(clusters, around, a, b) - dearer[a] - dearer[b]) / 2
            if dearer[a] + spare < unlisted[a]:
                unlisted[a], worst[a] = dearer[a] + spare, b
            if dearer[b] + spare < unlisted[b]:
                unlisted[b], worst[b] = dearer[b] + spare, a


@lean
def _reprice(
    arcs: ListedArcs, clusters: Clusters, duals: ClusterDuals, picked: Ints, hubs: Floats, step: float
) -> None:
    left = duals.left
    for site in range(len(hubs)):
        for k in range(2 if hubs[site] else 0):
            arc = picked[site, k]
            arcs.half[arc] += step * hubs[site]
            arcs.half[arcs.mirror[arc]] -= step * hubs[site]
            a, b = clusters.home[site], clusters.home[arcs.site[arc]]
            left[a] += hubs[site] / 2
            left[b] += hubs[site] / 2
            left[clusters.meet[a, b]] -= hubs[site]
    for cluster in range(len(left) - 1):
        value = duals.value[cluster] + _MULTIPLIER_STEP * step * max(2 - left[cluster], -2.0)
        duals.value[cluster] = min(max(value, 0.0), duals.ceiling[cluster])
        left[clusters.parent[cluster]] += left[cluster]
        left[cluster] = 0.0
