"""How long a site's ring must be, for each set of its best traffic partners that the ring holds."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, kernel
from hrnplatform.solvers.graph.held_karp import fill_paths, shortest_tour
from hrnplatform.solvers.instance.metric import Metric, between
from hrnplatform.solvers.rings.bounds.clusters import DiscountedLength, discounted
from hrnplatform.solvers.rings.bounds.neighbours import Partners

_TIERS = 4
MOST_MATES = 24
MEMBERS = np.array([chosen.bit_count() for chosen in range(1 << 11)])
"""The size of each set of up to eleven sites."""


class Tours(NamedTuple):
    """Bounds on rings: `tour[site, set]` is for one through that set of the site's first partners.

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
    metric: Metric, discount: DiscountedLength, partners: Partners, nearest: Ints, sites: Ints, tours: Tours
) -> None:
    tried = tours.floor.shape[1] - 1
    path, among = np.empty((2 << tried, tried + 1)), np.empty(1 << tried)
    for site in sites:
        first, end = partners.start[site], partners.start[site + 1]
        split = min(end, first + tried)
        _tours_from(metric, discount, site, partners.site[first:split], path, tours.tour[site])
        lesser = partners.reward[split:end], partners.distance[split:end]
        _fill_tiers(discount, *lesser, tours.tier_length[site], tours.tier_gain[site])
        # A ring stays among the nearest sites, or else goes as far as the next and back.
        count = min(tried, nearest.shape[1] - 1)
        _tours_from(metric, discount, site, nearest[site, :count], path, among)
        further = between(metric.points, metric.matrix, site, nearest[site, count])
        for q in range(tried + 1):
            tours.floor[site, q] = 2 * discounted(discount, further)
        for chosen in range(1 << count):
            q = MEMBERS[chosen]
            tours.floor[site, q] = min(tours.floor[site, q], among[chosen])


@kernel
def _tours_from(
    metric: Metric, discount: DiscountedLength, site: int, others: Ints, path: Floats, tour: Floats
) -> None:
    """`tour[set]` runs from the site through that set of the others, and back."""
    step = np.empty((len(others) + 1, len(others) + 1))
    for m in range(len(step)):
        for k in range(m):
            length = between(metric.points, metric.matrix, others[m - 1], others[k - 1] if k else site)
            step[m, k] = step[k, m] = discounted(discount, length)

    for chosen in range(1 << len(others)):
        fill_paths(step, path, 2 * chosen + 1)
        tour[chosen] = shortest_tour(step, path, 2 * chosen + 1)


@inner
def _fill_tiers(
    discount: DiscountedLength, reward: Floats, distance: Floats, length: Floats, gain: Floats
) -> None:
    """Tier 0 is empty. Each later one reaches twice as far as its nearest, and the last takes the rest."""
    length[0], covered = 0.0, -1.0
    for tier in range(1, _TIERS):
        nearest = np.inf
        for apart in distance:
            if covered < apart < nearest:
                nearest = apart
        if nearest == np.inf:
            return
        length[tier] = 2 * discounted(discount, nearest)
        covered = 2 * nearest if tier < _TIERS - 1 else np.inf
        for k in range(len(reward)):
            if distance[k] <= covered:
                gain[tier, MOST_MATES] += reward[k]
                for q in range(MOST_MATES - 1, 0, -1):
                    gain[tier, q] = max(gain[tier, q], gain[tier, q - 1] + reward[k])
