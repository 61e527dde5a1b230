"""Splits a local ring's cost among its sites, so that each site can bound its own share alone.

A ring's cable is charged in two ways at once: a fraction by its links, half to each end, and the rest
by its whole length, in equal parts to the sites that are no hub. Such a site also earns a reward for
each traffic partner in its ring. Partners make the ring longer, which keeps the reward honest.
Everything is then put on the site's two links: each gets half of the best case that includes it.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.distance import Floats
from hrnplatform.solvers.jit import kernel
from hrnplatform.solvers.rings.bound.metric import Ints, Metric, between, distances_from
from hrnplatform.solvers.rings.bound.neighbours import Neighbours, Partners

_TIERS = 4


class Sizes(NamedTuple):
    """Classes of ring sizes, each with the fraction charged by links and the part of the length for a site."""

    least: Ints
    most: Ints
    by_link: Floats
    by_length: Floats


class Cable(NamedTuple):
    """Local cable above `knee` costs only `slope`, since the rest has paid for the moats."""

    knee: float
    slope: float


@kernel
def cable_cost(cable: Cable, length: float) -> float:
    """Concave, so a ring's links together cost at least as much as this of its whole length."""
    return length if length <= cable.knee else cable.knee + cable.slope * (length - cable.knee)


@kernel
def _paths(metric: Metric, cable: Cable, site: int, others: Ints, path: Floats, tour: Floats) -> None:
    """Held and Karp: `path[set, m]` runs from the site through the set and ends at m; `tour[set]` closes."""
    count = len(others)
    step, home = np.empty((count, count)), distances_from(metric, site, others)
    for m in range(count):
        home[m] = cable_cost(cable, home[m])
        for k in range(count):
            step[m, k] = cable_cost(cable, between(metric.points, metric.matrix, others[m], others[k]))
    tour[0] = 0.0
    for chosen in range(1, 1 << count):
        tour[chosen] = np.inf
        for m in range(count):
            before, best = chosen & ~(1 << m), np.inf
            if before == 0:
                best = home[m]
            elif before != chosen:
                for k in range(count):
                    best = min(best, path[before, k] + step[m, k])
            path[chosen, m] = best
            tour[chosen] = min(tour[chosen], best + home[m])


@kernel
def _members(chosen: int) -> int:
    count = 0
    while chosen:
        chosen, count = chosen & (chosen - 1), count + 1
    return count


@kernel
def _shortest_rings(
    metric: Metric, cable: Cable, site: int, nearest: Ints, path: Floats, tour: Floats
) -> Floats:
    """For each number of other sites, a bound on the ring: it stays among the nearest, or passes the last."""
    _paths(metric, cable, site, nearest[:-1], path, tour)
    shortest = np.full(
        len(nearest) + 1, 2 * cable_cost(cable, between(metric.points, metric.matrix, site, nearest[-1]))
    )
    for chosen in range(1 << (len(nearest) - 1)):
        shortest[_members(chosen)] = min(shortest[_members(chosen)], tour[chosen])
    return shortest


@kernel
def _lesser_partners(cable: Cable, reward: Floats, distance: Floats, length: Floats, gain: Floats) -> int:
    """Tiers of the partners that are not tried one by one; returns how many.

    A ring that holds any of tier t is at least `length[t]` long, and q partners of the tiers up to t
    give at most `gain[t, q]`. The first tier is empty.
    """
    gain[:, :], length[:], tiers = 0.0, 0.0, 1
    floor = -1.0
    while tiers < _TIERS:
        first = np.inf
        for apart in distance:
            if floor < apart < first:
                first = apart
        if first == np.inf:
            break
        length[tiers], floor = 2 * cable_cost(cable, first), 2 * first if tiers < _TIERS - 1 else np.inf
        for k in range(len(reward)):
            if distance[k] <= floor:
                for q in range(gain.shape[1] - 1, 0, -1):
                    gain[tiers, q] = max(gain[tiers, q], gain[tiers, q - 1] + reward[k])
        tiers += 1
    return tiers


@kernel
def _triangle(metric: Metric, cable: Cable, near: Neighbours, site: int, arc: int) -> float:
    """The shortest way to close an arc through a third site."""
    other, reach = near.site[arc], near.reach[site]
    best = cable_cost(cable, reach) + cable_cost(cable, max(0.0, reach - near.distance[arc]))
    for third in range(near.start[site], near.start[site + 1]):
        if third != arc:
            back = between(metric.points, metric.matrix, other, near.site[third])
            best = min(best, cable_cost(cable, near.distance[third]) + cable_cost(cable, back))
    return best


@kernel
def fill_shares(
    metric: Metric,
    cable: Cable,
    near: Neighbours,
    partners: Partners,
    sizes: Sizes,
    tried: int,
    span: Ints,
    share: Floats,
) -> None:
    """`share[arc, size class]` for the sites in `span`, as sites that are no hub. Far arcs follow the listed."""
    path, tour = np.empty((1 << tried, tried)), np.empty(1 << tried)
    ring, reward, count = np.empty(1 << tried), np.zeros(1 << tried), np.zeros(1 << tried, np.int64)
    length, gain = np.empty(_TIERS), np.empty((_TIERS, max(1, sizes.most[-1] - 1)))
    for site in range(span[0], span[1]):
        shortest = _shortest_rings(metric, cable, site, near.nearest[site, :tried], path, tour)
        first, end = partners.start[site], partners.start[site + 1]
        split = min(end, first + tried)
        best, sets = partners.site[first:split], 1 << (split - first)
        _paths(metric, cable, site, best, path, tour)
        tiers = _lesser_partners(
            cable, partners.reward[split:end], partners.distance[split:end], length, gain
        )
        for m in range(len(best)):
            for chosen in range(1 << m):
                reward[chosen | 1 << m] = reward[chosen] + partners.reward[first + m]
                count[chosen | 1 << m] = count[chosen] + 1
        for arc in range(near.start[site], near.start[site + 1] + 1):
            if arc < near.start[site + 1]:
                slot, link, own = arc, cable_cost(cable, near.distance[arc]), near.reward[arc]
                closing = _triangle(metric, cable, near, site, arc)
                _rings_over(metric, cable, near.site[arc], link, best, path, ring)
            else:
                slot, link, own = (
                    len(near.site) + site,
                    cable_cost(cable, near.reach[site]),
                    near.other_reward[site],
                )
                closing = link
                for chosen in range(sets):
                    ring[chosen] = tour[chosen]
            for c in range(len(sizes.least)):
                floor = max(
                    link + (closing if sizes.least[c] > 2 else link),
                    shortest[min(sizes.least[c], len(shortest)) - 1],
                )
                # In a triangle each link earns its own end's reward. Elsewhere it earns half of them all.
                triangle = sizes.least[c] == sizes.most[c] == 3
                spare, value = 0 if triangle else max(0, sizes.most[c] - 2), np.inf
                for chosen in range(sets):
                    if count[chosen] <= spare and ring[chosen] < np.inf:
                        for t in range(tiers):
                            cost = sizes.by_length[c] * max(floor, ring[chosen], length[t])
                            value = min(value, cost - reward[chosen] - gain[t, spare - count[chosen]])
                share[slot, c] = (sizes.by_link[c] * link + value) / 2 - own / (1 if triangle else 2)


@kernel
def _rings_over(
    metric: Metric, cable: Cable, other: int, link: float, best: Ints, path: Floats, ring: Floats
) -> None:
    """`ring[set]`: the shortest ring over the link to `other` and through the set, which must not hold it."""
    back, clash = distances_from(metric, other, best), 0
    for m in range(len(best)):
        back[m] = cable_cost(cable, back[m])
        clash |= (best[m] == other) << m
    ring[0] = 2 * link
    for chosen in range(1, 1 << len(best)):
        shortest = np.inf
        if not chosen & clash:
            for m in range(len(best)):
                shortest = min(shortest, path[chosen, m] + back[m])
        ring[chosen] = link + shortest
