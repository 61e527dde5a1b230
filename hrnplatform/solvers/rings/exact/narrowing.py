"""After each step of a walk: which sites can still join the ring, and the most that each can earn."""

import numpy as np

from hrnplatform.model.cost import SLACK
from hrnplatform.solvers.jit import folded, inner
from hrnplatform.solvers.rings.exact.completion import Outlook, sweep_ahead, sweep_behind
from hrnplatform.solvers.rings.exact.costing import moves_of
from hrnplatform.solvers.rings.exact.numbers import unsigned, wide
from hrnplatform.solvers.rings.exact.prices import bulk_price, penalties
from hrnplatform.solvers.rings.exact.quest import Quest, Round
from hrnplatform.solvers.rings.exact.reordering import STRIKING_SIZE, strike_links
from hrnplatform.solvers.rings.exact.scope import Scope
from hrnplatform.solvers.rings.exact.space import Space, Traffic
from hrnplatform.solvers.rings.exact.trail import Living, Path, Places, Trail
from hrnplatform.solvers.rings.rules import BARRED, REQUIRED

_WORTH_STRIKING = 5
"""With fewer sites to come, striking out links takes longer than it saves."""


@folded
def gather(path: Path, places: Places, living: Living, depth: int, size: int, earlier: int) -> int:
    """Carry the places over from an earlier depth, and list the sites that hold any. Returns their number."""
    count = 0
    for v in range(len(living.marks)):
        living.marks[v] = False
    for t in range(depth, size):
        kept = 0
        for j in range(places.counts[earlier, t]):
            v = unsigned(places.sites[earlier, t, j])
            if not path.holds[v]:
                places.sites[depth, t, kept], living.sites[count] = v, v
                kept, count = kept + 1, count + (not living.marks[v])
                living.marks[v] = True
        places.counts[depth, t] = kept
    return count


@folded
def _strike(space: Space, scope: Scope, path: Path, living: Living, depth: int, count: int) -> int:
    """Drop the sites that the path is kept apart from, or cannot reach. Returns how many are left, or 0."""
    for p in range(len(scope.apart)):
        for end in range(2):
            living.marks[scope.apart[p, end]] &= not path.holds[scope.apart[p, 1 - end]]
    for p in range(len(scope.together)):
        for end in range(2):
            site, mate = scope.together[p, end], scope.together[p, 1 - end]
            if not (living.marks[mate] or path.holds[mate]):
                if path.holds[site]:
                    return 0
                living.marks[site] = False
    spare, reach, kept = space.rules.max_ring_length * SLACK - path.length[depth], space.wiring.reach, 0
    for i in range(count):
        v = living.sites[i]
        if spare < np.inf and reach[path.sites[depth - 1], v] + reach[path.sites[0], v] > spare:
            living.marks[v] = False
        living.sites[kept] = v
        kept += living.marks[v]
    return kept


@folded
def _residuals(traffic: Traffic, living: Living, v: int, partners: int) -> float:
    """The sum of v's largest residuals with sites that are still living."""
    total, i = 0.0, 0
    while partners:
        w = unsigned(living.ranked[v, i])
        total += traffic.residual[v, w] if living.marks[w] else 0.0
        partners, i = partners - living.marks[w], i + 1
    return total


@folded
def _least_load(space: Space, path: Path, living: Living, depth: int, left: int, count: int) -> float:
    """The load of the path and of `left` more of the lightest sites, less the most that hubs can take off."""
    lightest, relief = np.inf, 0.0
    for i in range(count):
        lightest = min(lightest, living.burden[living.sites[i]])
    unnamed = space.rules.hubs_per_ring - min(space.hubs, 1)
    for i in range(count + depth if unnamed else 0):
        relief = max(relief, space.traffic.total[living.sites[i] if i < count else path.sites[i - count]])
    for i in range(count):
        living.burden[living.sites[i]] -= lightest
    return path.load[depth] + left * lightest - unnamed * relief


@folded
def _second_hub(space: Space, scope: Scope, quest: Quest, trail: Trail, depth: int, count: int) -> float:
    """The most that the ring's other hub can earn."""
    path, most = trail.path, -np.inf
    for i in range(1, depth + count):
        v = path.sites[i] if i < depth else trail.living.sites[i - depth]
        if scope.role[v] != BARRED and quest.rank[v] > quest.rank[path.sites[0]]:
            earned = quest.lure[v] - space.rules.traffic_cost * path.bond[depth, v]
            if i < depth and scope.role[v] == REQUIRED:
                return earned
            most = max(most, earned)
    return most


@folded
def _appraise(
    space: Space, reward: float, optimism: float, trail: Trail, depth: int, left: int, count: int
) -> Outlook:
    """Give each living site its prize: its demand with the path, and half the most with the sites to come."""
    rules, traffic, path, living = space.rules, space.traffic, trail.path, trail.living
    prize, before, start = trail.places.prize[depth], trail.places.prize[max(depth - 1, 1)], path.sites[0]
    loaded, rise = rules.capacity_cost > 0 or rules.ring_capacity < np.inf, -np.inf
    for i in range(count):
        v = wide(living.sites[i])
        shared = path.bond[depth, v] + (left - 1) * traffic.mean[v]
        if reward or loaded:
            shared += optimism * _residuals(traffic, living, v, left - 1) / 2
        living.burden[v] = traffic.total[v] - shared + (traffic.demand[start, v] if space.hubs else 0.0)
        living.hope[v] = path.base[v] + reward * shared
    load = _least_load(space, path, living, depth, left, count) if loaded else 0.0
    room = rules.ring_capacity * SLACK + 1e-12 * rules.total_demand - load
    # (load − least load) × (length − least length) ≥ 0 makes the capacity cost linear in both.
    least_load = trail.places.load[depth] = max(load, trail.places.load[max(depth - 1, 1)])
    least_length = path.length[depth] + space.wiring.reach[path.sites[depth - 1], start]
    per_load = rules.capacity_cost * least_length if rules.capacity_cost else 0.0
    for i in range(count):
        v = wide(living.sites[i])
        hope = living.hope[v] - per_load * living.burden[v]
        if living.burden[v] > room:
            living.marks[v] = False
        else:
            rise, prize[v] = max(rise, hope - before[v]), hope
    per_length = rules.capacity_cost * least_load
    capacity_cost = per_length * path.length[depth] + per_load * (load - least_load)
    return Outlook(path.links[depth] - path.earned[depth] + capacity_cost, per_length, rise, np.inf)


@inner
def narrow(job: Round, trail: Trail, depth: int, size: int, limit: float) -> tuple[int, float]:
    """Leave in each later place only the sites with which the ring's reduced cost may be below the limit.

    Returns the work done, and the least reduced cost of such a ring apart from its links and later prizes.
    """
    space, prices, scope, quest = job.space, job.prices, job.scope, job.quest
    path, places, living, left = trail.path, trail.places, trail.living, size - depth
    sites = path.sites[:depth]
    listed = gather(path, places, living, depth, size, max(depth - 1, 1))
    count = _strike(space, scope, path, living, depth, listed)
    if count < left or (space.max_moves < depth and moves_of(space.home, sites) > space.max_moves):
        places.counts[depth, depth] = 0
        return 100, np.inf
    reward = 2 * space.rules.traffic_cost + prices.inside
    spent, per_length, rise, _ = _appraise(space, reward, quest.optimism, trail, depth, left, count)
    extra = penalties(prices, space.home, sites) + bulk_price(prices, size)
    if space.hubs == 2:
        extra -= _second_hub(space, scope, quest, trail, depth, count)
    if count < listed or space.rules.ring_capacity < np.inf:
        bury(places, living, depth, size)
    outlook = Outlook(spent + extra, per_length, rise, limit)
    work = 100 + 4 * count * left
    if size >= STRIKING_SIZE and left >= _WORTH_STRIKING:
        strike_links(space.wiring, trail.onward, sites, living.sites[: count + 2])
        work += count * count
    work += sweep_ahead(space.wiring, trail, depth, size, outlook)
    if not places.counts[depth, depth]:
        return work, np.inf
    work += sweep_behind(space.wiring, trail, depth, size, outlook)
    return work, outlook.spent - path.links[depth]


@folded
def bury(places: Places, living: Living, depth: int, size: int) -> None:
    """Take the sites that have lost their marks out of their places."""
    for t in range(depth, size):
        kept = 0
        for j in range(places.counts[depth, t]):
            v = places.sites[depth, t, j]
            places.sites[depth, t, kept] = v
            kept += living.marks[v]
        places.counts[depth, t] = kept
