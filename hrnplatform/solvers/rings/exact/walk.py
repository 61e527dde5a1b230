"""Pricing: a depth-first walk through the rings of each start site and size."""

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.jit import folded, inner, lean
from hrnplatform.solvers.rings.exact.costing import (
    Roads,
    figures_of,
    key_of,
    routed_cable,
    settled_cost,
)
from hrnplatform.solvers.rings.exact.faces import narrow_by_routing
from hrnplatform.solvers.rings.exact.harvest import CUT_SHORT, FIRST, FOUND, WORK, Harvest, store
from hrnplatform.solvers.rings.exact.narrowing import gather, narrow
from hrnplatform.solvers.rings.exact.numbers import unsigned, wide
from hrnplatform.solvers.rings.exact.prices import Prices, earnings
from hrnplatform.solvers.rings.exact.quest import Quest, Round
from hrnplatform.solvers.rings.exact.scope import Scope, admits
from hrnplatform.solvers.rings.exact.space import Space
from hrnplatform.solvers.rings.exact.swapping import swap, take_seed
from hrnplatform.solvers.rings.exact.trail import Path, Places, Trail
from hrnplatform.solvers.rings.rules import REQUIRED

_ROUTING_WORK = 2_000


@folded
def _step(space: Space, reward: float, path: Path, depth: int, v: int) -> None:
    """Put v at place `depth`."""
    traffic, u, bond = space.traffic, path.sites[depth - 1], path.bond[depth, v]
    path.sites[depth], path.numbers[depth], path.holds[v] = v, v, True
    to_hub = traffic.demand[path.sites[0], v] if space.hubs else 0.0
    path.load[depth + 1] = path.load[depth] + traffic.total[v] - bond + to_hub
    path.earned[depth + 1] = path.earned[depth] + path.base[v] + reward * bond
    path.links[depth + 1] = path.links[depth] + space.wiring.cost[u, v]
    path.length[depth + 1] = path.length[depth] + space.wiring.length[u, v]
    before, after, demand = path.bond[depth], path.bond[depth + 1], traffic.demand[v]
    for w in range(len(demand)):
        after[w] = before[w] + demand[w]


@inner
def _begin(space: Space, prices: Prices, scope: Scope, path: Path, start: int) -> None:
    """Start a path, and work out what each site earns in it before the demand that it keeps inside."""
    total, demand, charge = space.traffic.total, space.traffic.demand[start], space.rules.traffic_cost
    for v in range(len(total)):
        carried = 1.5 * total[v] + demand[v] if space.hubs else total[v]
        path.base[v] = prices.member[start, v] - charge * carried
        path.bond[1, v], path.holds[v] = demand[v], v == start
    path.base[start] += prices.hub[start]
    if space.hubs:
        path.base[start] += charge * total[start] - space.hub_cost[start]
    # Sites that are tied may share what they earn, which keeps a walk from taking only the richer.
    for p in range(len(scope.together)):
        a, b = scope.together[p, 0], scope.together[p, 1]
        if a != start and b != start:
            path.base[a] = path.base[b] = (path.base[a] + path.base[b]) / 2
    path.sites[0] = path.numbers[0] = start
    path.earned[1], path.load[1] = path.base[start], 0.0 if space.hubs else total[start]


@folded
def _open_places(space: Space, scope: Scope, quest: Quest, trail: Trail, size: int) -> None:
    """Offer every place to every site that may share a ring with the start."""
    start, places, living, count = trail.path.sites[0], trail.places, trail.living, 0
    living.marks[start], places.load[1] = False, 0.0
    for i in range(quest.near.shape[1]):
        v = quest.near[start, i]
        later = quest.rank[v] > quest.rank[start]
        may = scope.role[v] != REQUIRED or (space.hubs == 2 and later) if space.hubs else later
        living.marks[v] = may and i < quest.width
        if living.marks[v]:
            places.prize[1, v] = 0.0
            for t in range(1, size):
                places.sites[1, t, count], places.rest[1, t, v] = v, -np.inf
            count += 1
    for t in range(1, size):
        places.counts[1, t] = count


@folded
def _rank_living(space: Space, trail: Trail) -> None:
    """Shorten the lists of partners to the sites that are marked."""
    living, ranked = trail.living, space.traffic.ranked
    for v in range(len(ranked)):
        kept = 0
        for i in range(ranked.shape[1] if living.marks[v] else 0):
            living.ranked[v, kept] = ranked[v, i]
            kept += living.marks[unsigned(ranked[v, i])]


@folded
def _order_next(places: Places, depth: int) -> None:
    sites, bound = places.sites[depth, depth], places.bound[depth]
    places.tried[depth] = 0
    for i in range(1, places.counts[depth, depth]):
        j, v = i, sites[i]
        while j and bound[sites[j - 1]] > bound[v]:
            sites[j] = sites[j - 1]
            j -= 1
        sites[j] = v


@inner
def _never_last(places: Places, size: int, v: int) -> None:
    """Once v has been the second site, the rings that end with it have been walked, the other way round."""
    sites, kept = places.sites[1, size - 1], 0
    for j in range(places.counts[1, size - 1]):
        sites[kept] = sites[j]
        kept += sites[j] != v
    places.counts[1, size - 1] = kept


@inner
def _close(job: Round, roads: Roads | None, path: Path, size: int, harvest: Harvest, limit: float) -> float:
    """Price the finished ring with each choice of its other hub. Returns the limit from here on."""
    space, rank, sites = job.space, job.quest.rank, path.sites[:size]
    for i in range(1 if space.hubs == 2 else 0, size if space.hubs == 2 else 1):
        second = wide(sites[i]) if i else -1
        if (i and rank[second] < rank[sites[0]]) or not admits(job.scope, sites, second, path.holds):
            continue
        cost, cable, inside, load = figures_of(space, sites, second)
        earned, key = earnings(job.prices, space.home, sites, second, inside), 0
        harvest.tally[WORK] += 100 + 2 * size * size
        if cost - earned < limit:
            key = key_of(space.keys, sites, space.hubs, second)
            enough = cable + limit - (cost - earned)
            cost += max(routed_cable(space, roads, path.numbers[:size], load, enough) - cable, 0.0)
            cost = max(cost, settled_cost(job.settled, key))
            harvest.tally[WORK] += 0 if roads is None else _ROUTING_WORK * roads.choice
        if cost - earned < limit:
            harvest.least[sites[0], size] = min(harvest.least[sites[0], size], cost - earned)
            limit = min(
                limit, store(harvest, job.quest.keep, sites, second, key, (cost - earned, cost, inside))
            )
    return limit


@folded
def _over(job: Round, harvest: Harvest) -> bool:
    return job.halt[0] != 0 or harvest.tally[WORK] > job.quest.work


@inner
def _look_ahead(job: Round, roads: Roads | None, trail: Trail, depth: int, size: int, limit: float) -> int:
    work, uncabled = narrow(job, trail, depth, size, limit)
    return work + narrow_by_routing(job.space, roads, trail, depth, size, limit - uncabled)


@inner
def _walk(job: Round, roads: Roads | None, trail: Trail, size: int, harvest: Harvest, limit: float) -> float:
    """Visit the rings of one size from the path's start, the most promising first. Returns the new limit."""
    space, path, places, tally = job.space, trail.path, trail.places, harvest.tally
    start, reward = path.sites[0], 2 * space.rules.traffic_cost + job.prices.inside
    _open_places(space, job.scope, job.quest, trail, size)
    # Fewer living sites mean lower prizes, so a second look at the start rules out more.
    for _ in range(2):
        _rank_living(space, trail)
        tally[WORK] += _look_ahead(job, roads, trail, 1, size, limit)
        if not places.counts[1, 1]:
            return limit
        gather(path, places, trail.living, 1, size, 1)
    depth, steps = wide(1), job.quest.steps
    _order_next(places, depth)
    while depth:
        tried = places.tried[depth]
        v = wide(places.sites[depth, depth, tried]) if tried < places.counts[depth, depth] else -1
        if v >= 0 and places.bound[depth, v] < limit and (steps <= 0 or _over(job, harvest)):
            harvest.least[start, size] = min(harvest.least[start, size], places.bound[depth, v])
            tally[CUT_SHORT], v = tally[CUT_SHORT] + 1, -1
        if v < 0 or places.bound[depth, v] >= limit:
            depth -= 1
            path.holds[path.sites[depth]] = depth == 0
            continue
        places.tried[depth], steps = tried + 1, steps - 1
        if depth == 1 and size > 2:
            _never_last(places, size, v)
        _step(space, reward, path, depth, v)
        if depth + 1 == size:
            limit, path.holds[v] = _close(job, roads, path, size, harvest, limit), False
            continue
        depth += 1
        tally[WORK] += _look_ahead(job, roads, trail, depth, size, limit)
        _order_next(places, depth)
    return limit


@inner
def _wander(job: Round, roads: Roads | None, trail: Trail, harvest: Harvest) -> None:
    """Visit the rings that swaps lead to from the start's seed."""
    space, path, limit = job.space, trail.path, job.quest.limit
    size = take_seed(space, job.scope, trail, job.quest.seeds[path.sites[0]])
    for step in range(job.quest.steps if size > 2 else 0):
        size = swap(space, job.prices, job.scope, trail, size, step)
        if not size:
            return
        limit = _close(job, roads, path, size, harvest, limit)
        harvest.tally[WORK] += 2 * size * len(path.holds)


@lean
def price_starts(job: Round, roads: Roads | None, trail: Trail, starts: Ints, harvest: Harvest) -> None:
    for start in starts:
        limit, harvest.tally[FIRST] = job.quest.limit, harvest.tally[FOUND]
        _begin(job.space, job.prices, job.scope, trail.path, start)
        if len(job.quest.seeds):
            _wander(job, roads, trail, harvest)
            continue
        for size in range(len(job.scope.sizes) - 1, 0, -1):
            if _over(job, harvest) or limit == -np.inf:
                harvest.least[start, size] = -np.inf
                harvest.tally[CUT_SHORT] += 1
            elif job.scope.sizes[size]:
                if size == 1:
                    limit = _close(job, roads, trail.path, size, harvest, limit)
                else:
                    limit = _walk(job, roads, trail, size, harvest, limit)
                harvest.least[start, size] = min(harvest.least[start, size], limit)
        if harvest.tally[FOUND] == len(harvest.reduced) and harvest.tally[CUT_SHORT] and not job.quest.keep:
            return
