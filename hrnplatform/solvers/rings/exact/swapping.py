"""Heuristic pricing of long rings: a tabu search that adds, drops or swaps one site at a time.

The ring is the trail's path, whose start stays. The search follows links, duals and demand alone;
whoever takes a ring from it works out the true reduced cost.
"""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.jit import folded, inner
from hrnplatform.solvers.rings.exact.columns import Sites
from hrnplatform.solvers.rings.exact.numbers import unsigned, wide
from hrnplatform.solvers.rings.exact.prices import Prices, bulk_price, subset_price
from hrnplatform.solvers.rings.exact.scope import Scope
from hrnplatform.solvers.rings.exact.space import Space
from hrnplatform.solvers.rings.exact.trail import Path, Trail
from hrnplatform.solvers.rings.rules import REQUIRED

_FOR_EVER = 2**62


@inner
def take_seed(space: Space, scope: Scope, trail: Trail, seed: Sites) -> int:
    """Make the seed the path, from the path's start on. Returns its size."""
    path, size, turn = trail.path, 0, 0
    for i in range(len(seed)):
        size, turn = size + (seed[i] >= 0), i if seed[i] == path.sites[0] else turn
    for i in range(1, size):
        _put(space, path, i, i, wide(seed[(turn + i) % size]))
    for v in range(len(trail.rests)):
        trail.rests[v] = _FOR_EVER if space.hubs and scope.role[v] == REQUIRED else 0
    for p in range(len(scope.together)):
        trail.rests[scope.together[p, 0]] = trail.rests[scope.together[p, 1]] = _FOR_EVER
    for p in range(len(scope.apart)):
        for end in range(2):
            if path.holds[scope.apart[p, end]]:
                trail.rests[scope.apart[p, 1 - end]] = _FOR_EVER
    return size


@inner
def swap(space: Space, prices: Prices, scope: Scope, trail: Trail, size: int, step: int) -> int:
    """Make the best change whose sites are not resting, even a bad one. Returns the new size, or 0."""
    path = trail.path
    _appraise(space, prices, path, size, trail.living.hope)
    place, site = _best_change(space, prices, scope, trail, size, step)
    if place:
        # Rests of uneven length keep the search from going round in a circle.
        trail.rests[path.sites[place]] = step + 4 + step % 5
        _drop(space, path, size, place)
        size -= 1
    if site >= 0:
        trail.rests[site] = step + 2 + step % 3
        _put(space, path, size, _cheapest_gap(space.wiring.cost, path.sites[:size], site)[1], site)
        size += 1
    while _reverse_a_run(space.wiring.cost, path.sites[:size], space.wiring.noise):
        pass
    for i in range(size):
        path.numbers[i] = path.sites[i]
    return size if place or site >= 0 else 0


@folded
def _appraise(space: Space, prices: Prices, path: Path, size: int, worth: Floats) -> None:
    """What each site earns with the other sites of the ring, less the subset rows that it sets off."""
    reward = 2 * space.rules.traffic_cost + prices.inside
    for v in range(len(path.holds)):
        worth[v] = path.base[v] + reward * path.bond[1, v]
    for word in range(prices.subset_bits.shape[1]):
        once = twice = thrice = 0
        for site in path.sites[:size]:
            bits = prices.subset_bits[site, word]
            once, twice, thrice = once | bits, twice | once & bits, thrice | twice & bits
        for v in range(len(path.holds)):
            at_stake = twice & ~thrice if path.holds[v] else once & ~twice
            worth[v] -= subset_price(prices, word, at_stake & prices.subset_bits[v, word])


@folded
def _best_change(
    space: Space, prices: Prices, scope: Scope, trail: Trail, size: int, step: int
) -> tuple[int, int]:
    """The place to empty or 0, and the site to add or -1."""
    path, cost, demand = trail.path, space.wiring.cost, space.traffic.demand
    ring, worth, loss = path.sites[:size], trail.living.hope, trail.living.burden
    reward, bulk = 2 * space.rules.traffic_cost + prices.inside, bulk_price(prices, size)
    shrinking, growing = bulk_price(prices, size - 1) - bulk, bulk_price(prices, size + 1) - bulk
    least, place, site = np.inf, 0, -1
    for i in range(1, size):
        a, u, b = ring[i - 1], ring[i], ring[i + 1 if i + 1 < size else 0]
        loss[i] = worth[u] - cost[a, u] - cost[u, b]
        if trail.rests[u] > step:
            loss[i] = np.inf
        if size > 3 and scope.sizes[size - 1] and loss[i] + cost[a, b] + shrinking < least:
            least, place = loss[i] + cost[a, b] + shrinking, i
    for v in range(len(path.holds)):
        if path.holds[v] or trail.rests[v] > step:
            continue
        gain, (detour, gap) = worth[v], _cheapest_gap(cost, ring, v)
        if size + 1 < len(scope.sizes) and scope.sizes[size + 1] and detour + growing - gain < least:
            least, place, site = detour + growing - gain, 0, v
        for i in range(1, size):
            a, b = unsigned(ring[i - 1]), unsigned(ring[i + 1 if i + 1 < size else 0])
            elsewhere = np.inf if i <= gap <= i + 1 else cost[a, b] + detour
            change = loss[i] + min(cost[v, a] + cost[v, b], elsewhere) + reward * demand[v, ring[i]] - gain
            if change < least:
                least, place, site = change, i, v
    return place, site


@inner
def _cheapest_gap(cost: Floats, ring: Sites, v: int) -> tuple[float, int]:
    """The least that v adds to the links, and the place that it then takes."""
    least, gap, b = np.inf, len(ring), unsigned(ring[0])
    for i in range(len(ring), 0, -1):
        a = unsigned(ring[i - 1])
        detour = cost[v, a] + cost[v, b] - cost[a, b]
        least, gap, b = (detour, i, a) if detour < least else (least, gap, a)
    return least, gap


@inner
def _put(space: Space, path: Path, size: int, place: int, v: int) -> None:
    for i in range(size, place, -1):
        path.sites[i] = path.sites[i - 1]
    path.sites[place], path.holds[v] = v, True
    for w in range(len(path.holds)):
        path.bond[1, w] += space.traffic.demand[v, w]


@folded
def _drop(space: Space, path: Path, size: int, place: int) -> None:
    v = path.sites[place]
    path.holds[v] = False
    for i in range(place, size - 1):
        path.sites[i] = path.sites[i + 1]
    for w in range(len(path.holds)):
        path.bond[1, w] -= space.traffic.demand[v, w]


@folded
def _reverse_a_run(cost: Floats, ring: Sites, noise: float) -> bool:
    """One 2-opt move, if any saves more than the noise."""
    for i in range(len(ring) - 2):
        a, b = unsigned(ring[i]), unsigned(ring[i + 1])
        for j in range(i + 2, len(ring)):
            c, d = unsigned(ring[j]), unsigned(ring[j + 1 if j + 1 < len(ring) else 0])
            if cost[a, c] + cost[b, d] + noise < cost[a, b] + cost[c, d]:
                for k in range((j - i) // 2):
                    ring[i + 1 + k], ring[j - k] = ring[j - k], ring[i + 1 + k]
                return True
    return False
