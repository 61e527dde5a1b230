"""Exact pricing, by depth-first enumeration of the rings of each start site and size."""

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.compiled.decorators import folded, inner, lean
from hrnplatform.solvers.compiled.intrinsics import unsigned, wide
from hrnplatform.solvers.rings.bpc.master.dual_prices import DualPrices, dual_value
from hrnplatform.solvers.rings.bpc.pricing.column_cost import (
    Routed,
    corrected_cost,
    evaluate_column,
    key_of,
    routed_cable,
)
from hrnplatform.solvers.rings.bpc.pricing.data import PricingData
from hrnplatform.solvers.rings.bpc.pricing.elimination import collect_candidates, eliminate
from hrnplatform.solvers.rings.bpc.pricing.memory import PartialPath, Positions, PricingMemory
from hrnplatform.solvers.rings.bpc.pricing.restrictions import BranchingRestrictions, admits
from hrnplatform.solvers.rings.bpc.pricing.round import (
    CUT_SHORT,
    FIRST,
    FOUND,
    WORK,
    ColumnBuffer,
    PricingRound,
    store,
)
from hrnplatform.solvers.rings.bpc.pricing.routed_bounds import eliminate_by_routing
from hrnplatform.solvers.rings.bpc.pricing.tabu import swap, take_seed
from hrnplatform.solvers.rings.evaluate import inside_reward, load_price
from hrnplatform.solvers.rings.roles import REQUIRED

_ROUTING_WORK = 2_000


@folded
def _extend(data: PricingData, reward: float, path: PartialPath, depth: int, v: int) -> None:
    """Put v at position `depth`."""
    traffic, u, path_demand = data.traffic, path.sites[depth - 1], path.path_demand[depth, v]
    path.sites[depth], path.numbers[depth], path.holds[v] = v, v, True
    to_hub = traffic.demand[path.sites[0], v] if data.hubs else 0.0
    path.load[depth + 1] = path.load[depth] + traffic.total[v] - path_demand + to_hub
    path.collected[depth + 1] = path.collected[depth] + path.base[v] + reward * path_demand
    path.links[depth + 1] = path.links[depth] + data.arcs.cost[u, v]
    path.length[depth + 1] = path.length[depth] + data.arcs.length[u, v]
    before, after, demand = path.path_demand[depth], path.path_demand[depth + 1], traffic.demand[v]
    for w in range(len(demand)):
        after[w] = before[w] + demand[w]


@inner
def _begin(
    data: PricingData, prices: DualPrices, restrictions: BranchingRestrictions, path: PartialPath, start: int
) -> None:
    """Start a path, and work out what each site collects in it before the demand that it keeps inside."""
    total, demand, charge = data.traffic.total, data.traffic.demand[start], load_price(data.rules, 0.0)
    for v in range(len(total)):
        carried = 1.5 * total[v] + demand[v] if data.hubs else total[v]
        path.base[v] = prices.member[start, v] - charge * carried
        path.path_demand[1, v], path.holds[v] = demand[v], v == start
    path.base[start] += prices.hub[start]
    if data.hubs:
        path.base[start] += charge * total[start] - data.hub_cost[start]
    # Sites that must be together share their prizes, which keeps a walk from taking only the higher.
    for p in range(len(restrictions.together)):
        a, b = restrictions.together[p, 0], restrictions.together[p, 1]
        if a != start and b != start:
            path.base[a] = path.base[b] = (path.base[a] + path.base[b]) / 2
    path.sites[0] = path.numbers[0] = start
    path.collected[1], path.load[1] = path.base[start], 0.0 if data.hubs else total[start]


@folded
def _open_positions(job: PricingRound, memory: PricingMemory, size: int) -> None:
    """Offer every position to every site that may share a ring with the start."""
    settings = job.settings
    start, positions, candidates, count = (memory.path.sites[0], memory.positions, memory.candidates, 0)
    candidates.marks[start], positions.load[1] = False, 0.0
    for i in range(settings.near.shape[1]):
        v = settings.near[start, i]
        later = settings.rank[v] > settings.rank[start]
        may = (
            job.restrictions.role[v] != REQUIRED or (job.data.hubs == 2 and later) if job.data.hubs else later
        )
        candidates.marks[v] = may and i < settings.width
        if candidates.marks[v]:
            positions.prize[1, v] = 0.0
            for t in range(1, size):
                positions.sites[1, t, count], positions.rest[1, t, v] = v, -np.inf
            count += 1
    for t in range(1, size):
        positions.counts[1, t] = count


@folded
def _rank_candidates(data: PricingData, memory: PricingMemory) -> None:
    """Shorten the lists of partners to the sites that are marked."""
    candidates, ranked = memory.candidates, data.traffic.ranked
    for v in range(len(ranked)):
        kept = 0
        for i in range(ranked.shape[1] if candidates.marks[v] else 0):
            candidates.ranked[v, kept] = ranked[v, i]
            kept += candidates.marks[unsigned(ranked[v, i])]


@folded
def _order_next(positions: Positions, depth: int) -> None:
    sites, bound = positions.sites[depth, depth], positions.bound[depth]
    positions.tried[depth] = 0
    for i in range(1, positions.counts[depth, depth]):
        j, v = i, sites[i]
        while j and bound[sites[j - 1]] > bound[v]:
            sites[j] = sites[j - 1]
            j -= 1
        sites[j] = v


@inner
def _never_last(positions: Positions, size: int, v: int) -> None:
    """Once v has been the second site, the rings that end with it have been walked, the other way round."""
    sites, kept = positions.sites[1, size - 1], 0
    for j in range(positions.counts[1, size - 1]):
        sites[kept] = sites[j]
        kept += sites[j] != v
    positions.counts[1, size - 1] = kept


@inner
def _close(
    job: PricingRound, routing: Routed, path: PartialPath, size: int, found: ColumnBuffer, limit: float
) -> float:
    """Price the finished ring with each choice of its other hub. Returns the limit from here on."""
    data, rank, sites = job.data, job.settings.rank, path.sites[:size]
    for i in range(1 if data.hubs == 2 else 0, size if data.hubs == 2 else 1):
        second = wide(sites[i]) if i else -1
        if (i and rank[second] < rank[sites[0]]) or not admits(job.restrictions, sites, second, path.holds):
            continue
        cost, cable, inside, load = evaluate_column(data, sites, second)
        collected, key = dual_value(job.prices, data.home, sites, second, inside), 0
        found.counts[WORK] += 100 + 2 * size * size
        if cost - collected < limit:
            key = key_of(data.keys, sites, data.hubs, second)
            enough = cable + limit - (cost - collected)
            cost += max(routed_cable(data, routing, path.numbers[:size], load, enough) - cable, 0.0)
            cost = max(cost, corrected_cost(job.corrections, key))
            found.counts[WORK] += 0 if routing is None else _ROUTING_WORK * routing.choice
        if cost - collected < limit:
            found.least[sites[0], size] = min(found.least[sites[0], size], cost - collected)
            figures = cost - collected, cost, inside
            limit = min(limit, store(found, job.settings.keep, sites, second, key, figures))
    return limit


@folded
def _over(job: PricingRound, found: ColumnBuffer) -> bool:
    return job.halt[0] != 0 or found.counts[WORK] > job.settings.work


@inner
def _look_ahead(
    job: PricingRound, routing: Routed, memory: PricingMemory, depth: int, size: int, limit: float
) -> int:
    work, other_costs = eliminate(job, memory, depth, size, limit)
    return work + eliminate_by_routing(job.data, routing, memory, depth, size, limit - other_costs)


@inner
def _enumerate(
    job: PricingRound, routing: Routed, memory: PricingMemory, size: int, found: ColumnBuffer, limit: float
) -> float:
    """Visit the rings of one size from the path's start, the most promising first. Returns the new limit."""
    data, path, positions, counts = job.data, memory.path, memory.positions, found.counts
    start, reward = path.sites[0], inside_reward(data.rules) + job.prices.inside
    _open_positions(job, memory, size)
    # Fewer candidates mean lower prizes, so a second look at the start rules out more.
    for _ in range(2):
        _rank_candidates(data, memory)
        counts[WORK] += _look_ahead(job, routing, memory, 1, size, limit)
        if not positions.counts[1, 1]:
            return limit
        collect_candidates(path, positions, memory.candidates, 1, size, 1)
    depth, steps = wide(1), job.settings.steps
    _order_next(positions, depth)
    while depth:
        tried = positions.tried[depth]
        v = wide(positions.sites[depth, depth, tried]) if tried < positions.counts[depth, depth] else -1
        if v >= 0 and positions.bound[depth, v] < limit and (steps <= 0 or _over(job, found)):
            found.least[start, size] = min(found.least[start, size], positions.bound[depth, v])
            counts[CUT_SHORT], v = counts[CUT_SHORT] + 1, -1
        if v < 0 or positions.bound[depth, v] >= limit:
            depth -= 1
            path.holds[path.sites[depth]] = depth == 0
            continue
        positions.tried[depth], steps = tried + 1, steps - 1
        if depth == 1 and size > 2:
            _never_last(positions, size, v)
        _extend(data, reward, path, depth, v)
        if depth + 1 == size:
            limit, path.holds[v] = _close(job, routing, path, size, found, limit), False
            continue
        depth += 1
        counts[WORK] += _look_ahead(job, routing, memory, depth, size, limit)
        _order_next(positions, depth)
    return limit


@inner
def _tabu_search(job: PricingRound, routing: Routed, memory: PricingMemory, found: ColumnBuffer) -> None:
    """Visit the rings that swaps lead to from the start's seed."""
    data, path, limit = job.data, memory.path, job.settings.limit
    size = take_seed(data, job.restrictions, memory, job.settings.seeds[path.sites[0]])
    for step in range(job.settings.steps if size > 2 else 0):
        size = swap(job, memory, size, step)
        if not size:
            return
        limit = _close(job, routing, path, size, found, limit)
        found.counts[WORK] += 2 * size * len(path.holds)


@lean
def price_starts(
    job: PricingRound, routing: Routed, memory: PricingMemory, starts: Ints, found: ColumnBuffer
) -> None:
    for start in starts:
        limit, found.counts[FIRST] = job.settings.limit, found.counts[FOUND]
        _begin(job.data, job.prices, job.restrictions, memory.path, start)
        if len(job.settings.seeds):
            _tabu_search(job, routing, memory, found)
            continue
        for size in range(len(job.restrictions.sizes) - 1, 0, -1):
            if _over(job, found) or limit == -np.inf:
                found.least[start, size] = -np.inf
                found.counts[CUT_SHORT] += 1
            elif job.restrictions.sizes[size]:
                if size == 1:
                    limit = _close(job, routing, memory.path, size, found, limit)
                else:
                    limit = _enumerate(job, routing, memory, size, found, limit)
                found.least[start, size] = min(found.least[start, size], limit)
        if found.counts[FOUND] == len(found.reduced) and found.counts[CUT_SHORT] and not job.settings.keep:
            return
