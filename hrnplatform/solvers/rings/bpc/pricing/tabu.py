"""Heuristic pricing of long rings: a tabu search that adds, drops or swaps one site at a time.

The ring is the trail's path, whose start stays. The search follows links, duals and demand alone;
whoever takes a ring from it works out the true reduced cost.
"""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.compiled.decorators import folded, inner
from hrnplatform.solvers.compiled.intrinsics import unsigned, wide
from hrnplatform.solvers.graph.tours import cheapest_insertion, two_opt_descent
from hrnplatform.solvers.rings.bpc.master.columns import Sites
from hrnplatform.solvers.rings.bpc.master.dual_prices import DualPrices, bulk_price, subset_price
from hrnplatform.solvers.rings.bpc.pricing.data import PricingData
from hrnplatform.solvers.rings.bpc.pricing.memory import PartialPath, PricingMemory
from hrnplatform.solvers.rings.bpc.pricing.restrictions import BranchingRestrictions
from hrnplatform.solvers.rings.bpc.pricing.round import PricingRound
from hrnplatform.solvers.rings.evaluate import inside_reward
from hrnplatform.solvers.rings.roles import REQUIRED

_FOR_EVER = 2**62


@inner
def take_seed(
    data: PricingData, restrictions: BranchingRestrictions, memory: PricingMemory, seed: Sites
) -> int:
    """Make the seed the path, from the path's start on. Returns its size."""
    path, size, turn = memory.path, 0, 0
    for i in range(len(seed)):
        size, turn = size + (seed[i] >= 0), i if seed[i] == path.sites[0] else turn
    for i in range(1, size):
        _put(data, path, i, i, wide(seed[(turn + i) % size]))
    for v in range(len(memory.tabu_until)):
        memory.tabu_until[v] = _FOR_EVER if data.hubs and restrictions.role[v] == REQUIRED else 0
    for p in range(len(restrictions.together)):
        for site in restrictions.together[p]:
            memory.tabu_until[site] = _FOR_EVER
    for p in range(len(restrictions.apart)):
        for end in range(2):
            if path.holds[restrictions.apart[p, end]]:
                memory.tabu_until[restrictions.apart[p, 1 - end]] = _FOR_EVER
    return size


@inner
def swap(job: PricingRound, memory: PricingMemory, size: int, step: int) -> int:
    """Make the best change whose sites are not tabu, even a bad one. Returns the new size, or 0."""
    data = job.data
    path = memory.path
    _set_prizes(data, job.prices, path, size, memory.candidates.best_prize)
    place, site = _best_change(job, memory, size, step)
    if place:
        # Tabu tenures of uneven length keep the search from going round in a circle.
        memory.tabu_until[path.sites[place]] = step + 4 + step % 5
        _drop(data, path, size, place)
        size -= 1
    if site >= 0:
        memory.tabu_until[site] = step + 2 + step % 3
        _put(data, path, size, cheapest_insertion(data.arcs.cost, path.sites[:size], site)[1], site)
        size += 1
    two_opt_descent(data.arcs.cost, path.sites[:size], data.arcs.noise)
    for i in range(size):
        path.numbers[i] = path.sites[i]
    return size if place or site >= 0 else 0


@folded
def _set_prizes(data: PricingData, prices: DualPrices, path: PartialPath, size: int, worth: Floats) -> None:
    """What each site collects with the other sites of the ring, less the subset rows that it sets off."""
    reward = inside_reward(data.rules) + prices.inside
    for v in range(len(path.holds)):
        worth[v] = path.base[v] + reward * path.path_demand[1, v]
    for word in range(prices.subset_bits.shape[1]):
        once = twice = thrice = 0
        for site in path.sites[:size]:
            bits = prices.subset_bits[site, word]
            once, twice, thrice = once | bits, twice | once & bits, thrice | twice & bits
        for v in range(len(path.holds)):
            at_stake = twice & ~thrice if path.holds[v] else once & ~twice
            worth[v] -= subset_price(prices, word, at_stake & prices.subset_bits[v, word])


@folded
def _best_change(job: PricingRound, memory: PricingMemory, size: int, step: int) -> tuple[int, int]:
    """The position to empty or 0, and the site to add or -1."""
    prices = job.prices
    path, cost, demand = memory.path, job.data.arcs.cost, job.data.traffic.demand
    ring, worth, loss = path.sites[:size], memory.candidates.best_prize, memory.candidates.added_load
    reward, bulk = inside_reward(job.data.rules) + prices.inside, bulk_price(prices, size)
    shrinking, growing = bulk_price(prices, size - 1) - bulk, bulk_price(prices, size + 1) - bulk
    least, place, site, sizes = np.inf, 0, -1, job.restrictions.sizes
    may_grow = size + 1 < len(sizes) and sizes[size + 1]
    for i in range(1, size):
        a, u, b = ring[i - 1], ring[i], ring[i + 1 if i + 1 < size else 0]
        loss[i] = worth[u] - cost[a, u] - cost[u, b]
        if memory.tabu_until[u] > step:
            loss[i] = np.inf
        if size > 3 and sizes[size - 1] and loss[i] + cost[a, b] + shrinking < least:
            least, place = loss[i] + cost[a, b] + shrinking, i
    for v in range(len(path.holds)):
        if path.holds[v] or memory.tabu_until[v] > step:
            continue
        gain, (detour, gap) = worth[v], cheapest_insertion(cost, ring, v)
        if may_grow and detour + growing - gain < least:
            least, place, site = detour + growing - gain, 0, v
        for i in range(1, size):
            a, b = unsigned(ring[i - 1]), unsigned(ring[i + 1 if i + 1 < size else 0])
            elsewhere = np.inf if i <= gap <= i + 1 else cost[a, b] + detour
            change = loss[i] + min(cost[v, a] + cost[v, b], elsewhere) + reward * demand[v, ring[i]] - gain
            if change < least:
                least, place, site = change, i, v
    return place, site


@inner
def _put(data: PricingData, path: PartialPath, size: int, place: int, v: int) -> None:
    for i in range(size, place, -1):
        path.sites[i] = path.sites[i - 1]
    path.sites[place], path.holds[v] = v, True
    for w in range(len(path.holds)):
        path.path_demand[1, w] += data.traffic.demand[v, w]


@folded
def _drop(data: PricingData, path: PartialPath, size: int, place: int) -> None:
    v = path.sites[place]
    path.holds[v] = False
    for i in range(place, size - 1):
        path.sites[i] = path.sites[i + 1]
    for w in range(len(path.holds)):
        path.path_demand[1, w] -= data.traffic.demand[v, w]
