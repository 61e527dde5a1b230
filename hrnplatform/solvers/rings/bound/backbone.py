"""What it costs each site to be a hub: its own cost, and its part of the backbone.

A hub picks two links and pays half of each, plus a price that its other end gets back. In a real design
both ends pick the link, so the prices cancel. The tolls of `clusters` make the picks leave each cluster.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.jit import folded, lean
from hrnplatform.solvers.rings.bound.clusters import Clusters
from hrnplatform.solvers.rings.bound.ground import Ground
from hrnplatform.solvers.rings.bound.metric import Metric, between
from hrnplatform.solvers.rings.bound.neighbours import arcs_between

_TOLL_STEP, _TOLL_RISE = 2.0, 0.5


class Arcs(NamedTuple):
    """Both directions of the listed links, by site. `half` is what the site pays before tolls."""

    start: Ints
    site: Ints
    mirror: Ints
    half: Floats


class Tolls(NamedTuple):
    """A cluster's `toll` and `ceiling`, the sum of the tolls `around` it, and how often it is `left`."""

    toll: Floats
    ceiling: Floats
    around: Floats
    left: Floats


class Quotes(NamedTuple):
    """For each site: its two arcs, their `price`, the `dearer` one's, and the price of any unlisted link."""

    arcs: Ints
    price: Floats
    dearer: Floats
    unlisted: Floats


class Backbone:
    """Only some links are listed, so the prices give an estimate until `settle` has looked at all pairs.

    The number of hubs has a price too, which holds it within its limits.
    """

    def __init__(self, ground: Ground) -> None:
        near, clusters, factor, n = ground.near, ground.clusters, ground.upper_factor, len(ground.traffic)
        self._metric, self._clusters, self._factor = ground.metric, clusters, factor
        self._counts, self._count_price, self._hub_costs = ground.hub_counts, 0.0, ground.hub_costs
        # A group of two takes its link twice.
        self._pairs = ground.problem.options.levels > 2 or ground.hub_counts[0] <= 2
        self._arcs = Arcs(near.start, near.site, near.mirror, factor * near.distance / 2)
        self._toll_rise = _TOLL_RISE * factor * ground.scale
        toll = np.minimum(factor * clusters.width, clusters.most_toll)
        self._tolls = Tolls(toll, toll.copy(), np.zeros(len(toll)), np.zeros(len(toll)))
        self._quotes = Quotes(np.zeros((n, 2), np.int64), np.zeros(n), np.zeros(n), np.zeros(n))

    @property
    def fixed(self) -> float:
        """What every design pays besides its hubs' prices."""
        return 2 * float(self._tolls.toll.sum()) - self._count_price * self._counts[self._count_price > 0]

    def estimate(self) -> Floats:
        """Each site's price as a hub, if the listed links were all."""
        self._quotes.unlisted[:] = np.inf
        return self._quote()

    def settle(self) -> Floats:
        """Prices that hold for all links. Each site's most tempting unlisted link is listed from now on."""
        self.estimate()
        quotes, n = self._quotes, len(self._quotes.price)
        worst = np.full(n, -1)
        _undercut(self._metric, self._arcs, self._clusters, self._tolls, quotes, self._factor, worst)
        dearer, prices = quotes.dearer.copy(), self._quote()
        tempted = np.flatnonzero(quotes.unlisted < dearer)
        self._list(tempted, worst[tempted], dearer)
        # A toll that rose freely would make every unlisted link that leaves its cluster tempting.
        np.minimum(self._tolls.toll + self._toll_rise, self._clusters.most_toll, out=self._tolls.ceiling)
        return prices

    def reprice(self, hubs: Floats, step: float) -> None:
        """A subgradient step after `estimate`, given how often each site was picked as a hub."""
        _reprice(self._arcs, self._clusters, self._tolls, self._quotes.arcs, hubs, step)
        (fewest, most), found, price = self._counts, float(hubs.sum()), self._count_price
        limit = most if price > 0 or (price == 0 and found > most) else fewest
        moved = price + 2 * step * (found - limit) / max(limit, found, 5)
        self._count_price = 0.0 if fewest <= found <= most and moved * price <= 0 else float(moved)

    def _quote(self) -> Floats:
        _quote(self._arcs, self._clusters, self._tolls, self._quotes, self._pairs)
        return self._quotes.price + self._hub_costs + self._count_price

    def _list(self, a: Ints, b: Ints, dearer: Floats) -> None:
        """A new link's cost is split so that it tempts both ends alike."""
        if not len(a):
            return
        old, n = self._arcs, len(dearer)
        owner = np.repeat(np.arange(n), np.diff(old.start))
        start, site, mirror, distance = arcs_between(
            self._metric, np.concatenate([owner, a]), np.concatenate([old.site, b])
        )
        half = (self._factor * distance + dearer[site[mirror]] - dearer[site]) / 2
        half[np.searchsorted(site[mirror] * n + site, owner * n + old.site)] = old.half
        self._arcs = Arcs(start, site, mirror, half)


@folded
def _refund(clusters: Clusters, around: Floats, a: int, b: int) -> float:
    """The tolls of the clusters that a link leaves."""
    a, b = clusters.home[a], clusters.home[b]
    return 0.0 if a == b else around[a] + around[b] - 2 * around[clusters.meet[a, b]]


@lean
def _quote(arcs: Arcs, clusters: Clusters, tolls: Tolls, quotes: Quotes, pairs: bool) -> None:
    around = tolls.around
    for cluster in range(len(around) - 2, -1, -1):
        around[cluster] = tolls.toll[cluster] + around[clusters.parent[cluster]]
    for site in range(len(quotes.price)):
        best, at, second, then = quotes.unlisted[site], -1, quotes.unlisted[site], -1
        for arc in range(arcs.start[site], arcs.start[site + 1]):
            price = arcs.half[arc] - _refund(clusters, around, site, arcs.site[arc]) / 2
            if price < best:
                best, at, second, then = price, arc, best, at
            elif price < second:
                second, then = price, arc
        if pairs or second == np.inf:
            second, then = best, at
        quotes.arcs[site, 0], quotes.arcs[site, 1] = at, then
        quotes.price[site], quotes.dearer[site] = best + second, second


@lean
def _undercut(
    metric: Metric, arcs: Arcs, clusters: Clusters, tolls: Tolls, quotes: Quotes, factor: float, worst: Ints
) -> None:
    """Where an unlisted link costs less than its ends' dearer arcs, each end gets half of the difference."""
    dearer, unlisted = quotes.dearer, quotes.unlisted
    for a in range(len(dearer)):
        arc = arcs.start[a]
        for b in range(a):
            if arc < arcs.start[a + 1] and arcs.site[arc] == b:
                arc += 1
                continue
            cost = factor * between(metric.points, metric.matrix, a, b)
            spare = (cost - _refund(clusters, tolls.around, a, b) - dearer[a] - dearer[b]) / 2
            if dearer[a] + spare < unlisted[a]:
                unlisted[a], worst[a] = dearer[a] + spare, b
            if dearer[b] + spare < unlisted[b]:
                unlisted[b], worst[b] = dearer[b] + spare, a


@lean
def _reprice(arcs: Arcs, clusters: Clusters, tolls: Tolls, picked: Ints, hubs: Floats, step: float) -> None:
    left = tolls.left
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
        toll = tolls.toll[cluster] + _TOLL_STEP * step * max(2 - left[cluster], -2.0)
        tolls.toll[cluster] = min(max(toll, 0.0), tolls.ceiling[cluster])
        left[clusters.parent[cluster]] += left[cluster]
        left[cluster] = 0.0
