"""How long a site's ring must be, for each set of its best traffic partners that the ring holds."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.jit import inner, kernel
from hrnplatform.solvers.rings.bound.metric import Metric, between
from hrnplatform.solvers.rings.bound.neighbours import Partners

_TIERS = 4
MOST_MATES = 24
MEMBERS = np.array([chosen.bit_count() for chosen in range(1 << 10)])
"""The size of each set of up to ten partners."""


class Cable(NamedTuple):
    """Local cable above `knee` counts only `slope` of its length, since the rest has paid for the moats."""

    knee: float
    slope: float

    def cost(self, lengths: Floats) -> Floats:
        return np.minimum(lengths, self.knee + self.slope * (lengths - self.knee))


class Tours(NamedTuple):
    """`tour[site, set]` bounds a ring through that set of the site's first partners.

    `floor[site, q]` bounds a ring with q other sites, or more for the last q. The remaining partners come
    in tiers by distance: a ring with any of tier t is at least `tier_length[site, t]` long, and q of
    the tiers up to t give at most `tier_gain[site, t, q]`, the last q standing for any number.
    """

    tour: Floats
    floor: Floats
    tier_length: Floats
    tier_gain: Floats


def empty_tours(n: int, tried: int) -> Tours:
    tiers = np.full((n, _TIERS), np.inf), np.zeros((n, _TIERS, MOST_MATES + 1))
    return Tours(np.full((n, 1 << tried), np.inf), np.empty((n, tried + 1)), *tiers)


@kernel
def fill_tours(
    metric: Metric, cable: Cable, partners: Partners, nearest: Ints, sites: Ints, tours: Tours
) -> None:
    tried = tours.floor.shape[1] - 1
    path, among = np.empty((1 << tried, tried)), np.empty(1 << tried)
    for site in sites:
        first, end = partners.start[site], partners.start[site + 1]
        split = min(end, first + tried)
        _held_karp(metric, cable, site, partners.site[first:split], path, tours.tour[site])
        lesser = partners.reward[split:end], partners.distance[split:end]
        _fill_tiers(cable, *lesser, tours.tier_length[site], tours.tier_gain[site])
        # A ring stays among the nearest sites, or else goes as far as the next and back.
        count = min(tried, nearest.shape[1] - 1)
        _held_karp(metric, cable, site, nearest[site, :count], path, among)
        further = between(metric.points, metric.matrix, site, nearest[site, count])
        for q in range(tried + 1):
            tours.floor[site, q] = 2 * _cost(cable, further)
        for chosen in range(1 << count):
            q = MEMBERS[chosen]
            tours.floor[site, q] = min(tours.floor[site, q], among[chosen])


@inner
def _cost(cable: Cable, length: float) -> float:
    """Concave, so it keeps the triangle inequality: leaving sites out never makes a ring dearer."""
    return min(length, cable.knee + cable.slope * (length - cable.knee))


@kernel
def _held_karp(metric: Metric, cable: Cable, site: int, others: Ints, path: Floats, tour: Floats) -> None:
    """`path[set, m]` runs from the site through the set and ends at m; `tour[set]` returns to the site."""
    count = len(others)
    step = np.empty((count, count + 1))
    for m in range(count):
        for k in range(count + 1):
            other = others[k] if k < count else site
            step[m, k] = _cost(cable, between(metric.points, metric.matrix, others[m], other))
    tour[0] = 0.0
    for chosen in range(1, 1 << count):
        tour[chosen] = np.inf
        for m in range(count):
            before, best = chosen & ~(1 << m), np.inf
            if before == 0:
                best = step[m, count]
            elif before != chosen:
                for k in range(count):
                    best = min(best, path[before, k] + step[m, k])
            path[chosen, m] = best
            tour[chosen] = min(tour[chosen], best + step[m, count])


@inner
def _fill_tiers(cable: Cable, reward: Floats, distance: Floats, length: Floats, gain: Floats) -> None:
    """Tier 0 is empty. Each later one reaches twice as far as its nearest, and the last takes the rest."""
    length[0], covered = 0.0, -1.0
    for tier in range(1, _TIERS):
        nearest = np.inf
        for apart in distance:
            if covered < apart < nearest:
                nearest = apart
        if nearest == np.inf:
            return
        length[tier], covered = 2 * _cost(cable, nearest), 2 * nearest if tier < _TIERS - 1 else np.inf
        for k in range(len(reward)):
            if distance[k] <= covered:
                gain[tier, MOST_MATES] += reward[k]
                for q in range(MOST_MATES - 1, 0, -1):
                    gain[tier, q] = max(gain[tier, q], gain[tier, q - 1] + reward[k])
