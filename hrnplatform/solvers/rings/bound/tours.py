"""How long a site's ring must be, for each set of its best traffic partners that the ring holds."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.jit import folded, inner, kernel
from hrnplatform.solvers.rings.bound.metric import Metric, between
from hrnplatform.solvers.rings.bound.neighbours import Partners

_TIERS = 4
MOST_MATES = 24
MEMBERS = np.array([chosen.bit_count() for chosen in range(1 << 11)])
LOWEST = np.array([(chosen & -chosen).bit_length() - 1 for chosen in range(len(MEMBERS))])
"""The size and the first member of each set of up to eleven sites."""


class Cable(NamedTuple):
    """Local cable above `knee` counts only `slope` of its length, since the rest has paid for the tolls."""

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
    path, among = np.empty((1 << tried, tried + 1)), np.empty(1 << tried)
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
            tours.floor[site, q] = 2 * cable_cost(cable, further)
        for chosen in range(1 << count):
            q = MEMBERS[chosen]
            tours.floor[site, q] = min(tours.floor[site, q], among[chosen])


@folded
def cable_cost(cable: Cable, length: float) -> float:
    """Concave, so it keeps the triangle inequality: leaving sites out never makes a ring dearer."""
    return min(length, cable.knee + cable.slope * (length - cable.knee))


@kernel
def _held_karp(metric: Metric, cable: Cable, site: int, others: Ints, path: Floats, tour: Floats) -> None:
    """`tour[set]` runs from the site through that set of the others, and back."""
    step = np.empty((len(others) + 1, len(others) + 1))
    for m in range(len(step)):
        for k in range(m):
            length = between(metric.points, metric.matrix, others[m - 1], others[k - 1] if k else site)
            step[m, k] = step[k, m] = cable_cost(cable, length)
        if m:
            extend_paths(step, path, m)
    tour[0] = 0.0
    for chosen in range(1, 1 << len(others)):
        tour[chosen] = shortest_tour(step, path, chosen)


@inner
def extend_paths(step: Floats, path: Floats, newest: int) -> None:
    """Held and Karp's program, one site at a time: add the sets that hold site `newest`.

    `path[set, m]` runs from site 0 through the set and ends at m. Site m is bit m - 1 of a set.
    """
    for chosen in range(1 << (newest - 1), 1 << newest):
        ends = chosen
        while ends:
            last, before = 1 + LOWEST[ends], chosen - (ends & -ends)
            best, others, ends = np.inf if before else step[0, last], before, ends & (ends - 1)
            while others:
                m, others = 1 + LOWEST[others], others & (others - 1)
                best = min(best, path[before, m] + step[m, last])
            path[chosen, last] = best


@folded
def shortest_tour(step: Floats, path: Floats, chosen: int) -> float:
    best, ends = np.inf, chosen
    while ends:
        last, ends = 1 + LOWEST[ends], ends & (ends - 1)
        best = min(best, path[chosen, last] + step[last, 0])
    return best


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
        length[tier], covered = 2 * cable_cost(cable, nearest), 2 * nearest if tier < _TIERS - 1 else np.inf
        for k in range(len(reward)):
            if distance[k] <= covered:
                gain[tier, MOST_MATES] += reward[k]
                for q in range(MOST_MATES - 1, 0, -1):
                    gain[tier, q] = max(gain[tier, q], gain[tier, q - 1] + reward[k])
