"""Elimination after each step of the enumeration: which sites can still join the ring, and at what prize."""

import numpy as np

from hrnplatform.solvers.compiled.decorators import folded, inner
from hrnplatform.solvers.compiled.intrinsics import unsigned, wide
from hrnplatform.solvers.instance.changes import moves_of
from hrnplatform.solvers.rings import evaluate
from hrnplatform.solvers.rings.bpc.master.dual_prices import bulk_price, penalties
from hrnplatform.solvers.rings.bpc.pricing.completion import PathBound, label_backward, label_forward
from hrnplatform.solvers.rings.bpc.pricing.data import DemandSplit, PricingData
from hrnplatform.solvers.rings.bpc.pricing.dominance import ELIMINATION_SIZE, eliminate_links
from hrnplatform.solvers.rings.bpc.pricing.memory import Candidates, PartialPath, Positions, PricingMemory
from hrnplatform.solvers.rings.bpc.pricing.round import PricingRound
from hrnplatform.solvers.rings.roles import BARRED, REQUIRED
from hrnplatform.solvers.tolerance import LIMIT_SLACK

_WORTH_ELIMINATING = 5
"""With fewer sites to come, eliminating links takes longer than it saves."""


@folded
def collect_candidates(
    path: PartialPath, positions: Positions, candidates: Candidates, depth: int, size: int, earlier: int
) -> int:
    """Carry the positions over from an earlier depth, list the sites that hold any, and count them."""
    count = 0
    for v in range(len(candidates.marks)):
        candidates.marks[v] = False
    for t in range(depth, size):
        kept = 0
        for j in range(positions.counts[earlier, t]):
            v = unsigned(positions.sites[earlier, t, j])
            if not path.holds[v]:
                positions.sites[depth, t, kept], candidates.sites[count] = v, v
                kept, count = kept + 1, count + (not candidates.marks[v])
                candidates.marks[v] = True
        positions.counts[depth, t] = kept
    return count


@folded
def _drop_unreachable(
    job: PricingRound, path: PartialPath, candidates: Candidates, depth: int, count: int
) -> int:
    """Drop the sites that the path is kept apart from, or cannot reach. Returns how many are left, or 0."""
    restrictions = job.restrictions
    for p in range(len(restrictions.apart)):
        for end in range(2):
            candidates.marks[restrictions.apart[p, end]] &= not path.holds[restrictions.apart[p, 1 - end]]
    for p in range(len(restrictions.together)):
        for end in range(2):
            site, mate = restrictions.together[p, end], restrictions.together[p, 1 - end]
            if not (candidates.marks[mate] or path.holds[mate]):
                if path.holds[site]:
                    return 0
                candidates.marks[site] = False
    spare, reach, kept = (
        job.data.rules.max_ring_length * LIMIT_SLACK - path.length[depth],
        job.data.arcs.reach,
        0,
    )
    for i in range(count):
        v = candidates.sites[i]
        if spare < np.inf and reach[path.sites[depth - 1], v] + reach[path.sites[0], v] > spare:
            candidates.marks[v] = False
        candidates.sites[kept] = v
        kept += candidates.marks[v]
    return kept


@folded
def _residuals(traffic: DemandSplit, candidates: Candidates, v: int, partners: int) -> float:
    """The sum of v's largest residuals with sites that are still candidates."""
    total, i = 0.0, 0
    while partners:
        w = unsigned(candidates.ranked[v, i])
        total += traffic.residual[v, w] if candidates.marks[w] else 0.0
        partners, i = partners - candidates.marks[w], i + 1
    return total


@folded
def _least_load(
    data: PricingData, path: PartialPath, candidates: Candidates, depth: int, left: int, count: int
) -> float:
    """The load of the path and of `left` more of the lightest sites, less the most that hubs can take off."""
    lightest, relief = np.inf, 0.0
    for i in range(count):
        lightest = min(lightest, candidates.added_load[candidates.sites[i]])
    unnamed = data.rules.hubs_per_ring - min(data.hubs, 1)
    for i in range(count + depth if unnamed else 0):
        relief = max(relief, data.traffic.total[candidates.sites[i] if i < count else path.sites[i - count]])
    for i in range(count):
        candidates.added_load[candidates.sites[i]] -= lightest
    return path.load[depth] + left * lightest - unnamed * relief


@folded
def _second_hub(job: PricingRound, memory: PricingMemory, depth: int, count: int) -> float:
    """The most that the ring's other hub can collect."""
    path, most = memory.path, -np.inf
    for i in range(1, depth + count):
        v = path.sites[i] if i < depth else memory.candidates.sites[i - depth]
        if job.restrictions.role[v] != BARRED and job.settings.rank[v] > job.settings.rank[path.sites[0]]:
            collected = (
                job.settings.hub_prize[v]
                - evaluate.load_price(job.data.rules, 0.0) * path.path_demand[depth, v]
            )
            if i < depth and job.restrictions.role[v] == REQUIRED:
                return collected
            most = max(most, collected)
    return most


@folded
def _set_prizes(job: PricingRound, memory: PricingMemory, depth: int, left: int, count: int) -> PathBound:
    """Give each candidate its prize: its demand with the path, and half the most with the sites to come."""
    data, reward = job.data, evaluate.inside_reward(job.data.rules) + job.prices.inside
    rules, traffic, path, candidates = data.rules, data.traffic, memory.path, memory.candidates
    prize, before = memory.positions.prize[depth], memory.positions.prize[max(depth - 1, 1)]
    start = path.sites[0]
    loaded, rise = evaluate.prices_length(rules) or evaluate.limits_load(rules), -np.inf
    for i in range(count):
        v = wide(candidates.sites[i])
        shared = path.path_demand[depth, v] + (left - 1) * traffic.mean[v]
        if reward or loaded:
            shared += job.settings.bound_factor * _residuals(traffic, candidates, v, left - 1) / 2
        to_hub = traffic.demand[start, v] if data.hubs else 0.0
        candidates.added_load[v] = traffic.total[v] - shared + to_hub
        candidates.best_prize[v] = path.base[v] + reward * shared
    # These loads are differences, so they bound the true ones only after a margin for rounding.
    load = _least_load(data, path, candidates, depth, left, count) if loaded else 0.0
    load -= 1e-12 * rules.total_demand
    room = rules.ring_capacity * LIMIT_SLACK - load
    # (load − least load) × (length − least length) ≥ 0 makes the capacity cost linear in both.
    least_load = memory.positions.load[depth] = max(load, memory.positions.load[max(depth - 1, 1)])
    least_length = path.length[depth] + data.arcs.reach[path.sites[depth - 1], start]
    per_load = (
        evaluate.length_price(rules, least_length) if evaluate.prices_length(rules) else 0.0
    )  # The product is symmetric.
    for i in range(count):
        v = wide(candidates.sites[i])
        best_prize = candidates.best_prize[v] - per_load * candidates.added_load[v]
        if candidates.added_load[v] > room:
            candidates.marks[v] = False
        else:
            rise, prize[v] = max(rise, best_prize - before[v]), best_prize
    per_length = evaluate.length_price(rules, least_load)
    capacity_cost = per_length * path.length[depth] + per_load * (load - least_load)
    return PathBound(path.links[depth] - path.collected[depth] + capacity_cost, per_length, rise, np.inf)


@inner
def eliminate(
    job: PricingRound, memory: PricingMemory, depth: int, size: int, limit: float
) -> tuple[int, float]:
    """Leave in each later position only the sites with which the ring's reduced cost may be below the limit.

    Returns the work done, and the least reduced cost of such a ring apart from its links and later prizes.
    """
    data, prices = job.data, job.prices
    path, positions, candidates, left = (memory.path, memory.positions, memory.candidates, size - depth)
    sites = path.sites[:depth]
    listed = collect_candidates(path, positions, candidates, depth, size, max(depth - 1, 1))
    count = _drop_unreachable(job, path, candidates, depth, listed)
    if count < left or (data.max_moves < depth and moves_of(data.home, sites) > data.max_moves):
        positions.counts[depth, depth] = 0
        return 100, np.inf
    spent, per_length, rise, _ = _set_prizes(job, memory, depth, left, count)
    extra = penalties(prices, data.home, sites) + bulk_price(prices, size)
    if data.hubs == 2:
        extra -= _second_hub(job, memory, depth, count)
    if count < listed or evaluate.limits_load(data.rules):
        drop_eliminated(positions, candidates, depth, size)
    path_bound = PathBound(spent + extra, per_length, rise, limit)
    work = 100 + 4 * count * left
    if size >= ELIMINATION_SIZE and left >= _WORTH_ELIMINATING:
        eliminate_links(data.arcs, memory.reduced_arcs, sites, candidates.sites[: count + 2])
        work += count * count
    work += label_forward(data.arcs, memory, depth, size, path_bound)
    if not positions.counts[depth, depth]:
        return work, np.inf
    work += label_backward(data.arcs, memory, depth, size, path_bound)
    return work, path_bound.spent - path.links[depth]


@folded
def drop_eliminated(positions: Positions, candidates: Candidates, depth: int, size: int) -> None:
    """Take the sites that have lost their marks out of their positions."""
    for t in range(depth, size):
        kept = 0
        for j in range(positions.counts[depth, t]):
            v = positions.sites[depth, t, j]
            positions.sites[depth, t, kept] = v
            kept += candidates.marks[v]
        positions.counts[depth, t] = kept
