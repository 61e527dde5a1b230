"""A long ring on a sparse map, by annealing its trail and not its order.

Adding a cycle to a closed trail, and dropping the ducts that they have in common, leaves an even
number of ducts at every site. So every step that keeps the trail in one piece gives a diverse
routing, and the order of the sites is whatever the map allows. The penalty for missing one of
the ring's sites rises for as long as it is missed.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, lean
from hrnplatform.solvers.compiled.random import Rng, below, chance, metropolis_threshold, random_state
from hrnplatform.solvers.graph.shortest_paths import Graph
from hrnplatform.solvers.rings.routing.cycles import Cycles
from hrnplatform.solvers.rings.routing.routing_graph import RoutingGraph

_SWEEPS = 100
_HOT, _WARM, _COLD = 0.4, 0.15, 0.01
"""Temperatures, as shares of a typical cycle's price. A trail that is only to be improved starts warm."""
_REPAIRS = 8
_PENALTY_GROWTH = 1.2
_TWO_AT_ONCE = 0.3
VALUE, MISSED, CROWDED, PASSED = range(4)
"""The sums: the lanes' price, and the sites that are missed, passed too often, and passed."""


class AnnealedTrail(NamedTuple):
    """The lanes in use and their `price`; each site's lanes, the `most` allowed and its `penalty`."""

    on: Flags
    price: Floats
    ends: Ints
    degree: Ints
    most: Ints
    penalty: Floats
    sums: Floats


class TrailMemory(NamedTuple):
    seen: Ints
    queue: Ints
    stamp: Ints
    random: Rng


@lean
def flip(trail: AnnealedTrail, lanes: Ints) -> float:
    """Turn lanes on or off. Returns the change in value, penalties included."""
    on, degree, sums = trail.on, trail.degree, trail.sums
    before, penalties = sums[VALUE], 0.0
    for lane in lanes:
        step = -1 if on[lane] else 1
        on[lane] = step > 0
        sums[VALUE] += step * trail.price[lane]
        for end in range(2):
            v = trail.ends[lane, end]
            sums[CROWDED] += int(degree[v] + step > trail.most[v]) - int(degree[v] > trail.most[v])
            if degree[v] == 0 or degree[v] + step == 0:
                sums[PASSED] += step
                sums[MISSED] -= step * (trail.penalty[v] > 0)
                penalties -= step * trail.penalty[v]
            degree[v] += step
    return sums[VALUE] - before + penalties


@inner
def _part(graph: Graph, trail: AnnealedTrail, memory: TrailMemory, one: Ints, other: Ints) -> int:
    """0 if the trail joins all of its sites on two cycles. Otherwise the size of one part, left in the queue.

    If the trail was in one piece before the cycles changed it, every piece now has a site on them.
    """
    (seen, queue, stamp, _), on, m = memory, trail.on, len(trail.on) // 2
    stamp[0] += 2
    wanted, found, missing = stamp[0], stamp[0] + 1, -1
    for sites in (one, other):
        for v in sites:
            if trail.degree[v] and seen[v] != wanted:
                seen[v], queue[0], missing = wanted, v, missing + 1
    if missing < 0:
        return 1
    seen[queue[0]], done, count = found, 0, 1
    while missing and done < count:
        for arc in range(graph.first[queue[done]], graph.first[queue[done] + 1]):
            e, w = graph.resource[arc], graph.head[arc]
            if (on[e] or on[m + e]) and seen[w] != found:
                missing -= seen[w] == wanted
                seen[w], queue[count] = found, w
                count += 1
        done += 1
    return count if missing else 0


@inner
def _cycle_at(cycles: Cycles, random: Rng, v: int) -> tuple[Ints, Ints]:
    count = cycles.at[v + 1] - cycles.at[v]
    c = cycles.through[cycles.at[v] + below(random, count)] if count else 0
    begin, end = cycles.first[c], cycles.first[c + 1]
    return cycles.lanes[begin:end], cycles.sites[begin:end]


@inner
def _step(
    graph: Graph, cycles: Cycles, trail: AnnealedTrail, memory: TrailMemory, c: int, allowed: float
) -> None:
    """Flip cycle `c`, with a neighbour now and then, or with a cycle that repairs the trail if it breaks."""
    random, sums, passed = memory.random, trail.sums, trail.sums[PASSED]
    lanes = cycles.lanes[cycles.first[c] : cycles.first[c + 1]]
    sites = cycles.sites[cycles.first[c] : cycles.first[c + 1]]
    touching = passed == 0
    for v in sites:
        touching |= trail.degree[v] > 0
    if not touching:
        return
    growing, paired = allowed == np.inf, chance(random, _TWO_AT_ONCE)
    change, part = flip(trail, lanes), 0
    if not paired and change <= allowed and not sums[CROWDED] and (not growing or sums[PASSED] > passed):
        part = _part(graph, trail, memory, sites, sites[:0])
        if not part:
            return
    for _ in range(0 if growing else _REPAIRS if part else int(paired)):
        v = memory.queue[below(random, part)] if part else sites[below(random, len(sites))]
        more, others = _cycle_at(cycles, random, v)
        if change + flip(trail, more) <= allowed and not sums[CROWDED]:
            part = _part(graph, trail, memory, sites, others)
            if not part:
                return
        flip(trail, more)
    flip(trail, lanes)


@lean
def anneal(
    graph: Graph, cycles: Cycles, trail: AnnealedTrail, memory: TrailMemory,
    temperatures: Floats, best: Flags, record: Floats,
) -> None:  # fmt: skip
    """One sweep over the cycles at each temperature; at infinity the trail only grows.

    `best` keeps the lanes of the best trail, and `record` its value and the sites that it misses.
    """
    sums, count = trail.sums, len(cycles.first) - 1
    for temperature in temperatures:
        for _ in range(count):
            allowed = metropolis_threshold(memory.random, temperature) if temperature < np.inf else np.inf
            _step(graph, cycles, trail, memory, below(memory.random, count), allowed)
            cheaper = sums[MISSED] == record[MISSED] and sums[VALUE] < record[VALUE] * (1 - 1e-9)
            if sums[MISSED] < record[MISSED] or cheaper:
                record[MISSED], record[VALUE] = sums[MISSED], sums[VALUE]
                for lane in range(len(best)):
                    best[lane] = trail.on[lane]
        for v in range(len(trail.penalty) if temperature < np.inf else 0):
            if not trail.degree[v]:
                trail.penalty[v] *= _PENALTY_GROWTH


def covering_trail(
    ducts: RoutingGraph, ends: Ints, cycles: Cycles, price: Floats, sites: Sequence[int], start: Sequence[int]
) -> list[int]:
    """The ducts of the best trail found through the sites, if any, in no order. `start` may hold one."""
    m, n = len(ends), len(price) - len(ends)
    if cycles.at[sites[0]] == cycles.at[sites[0] + 1]:
        return []
    lane_price = np.tile(price[:m], 2)
    values = np.add.reduceat(lane_price[cycles.lanes], cycles.first[:-1])
    scale = float(np.median(values[values > 0])) if values.any() else 1.0
    penalty, sums, most = np.zeros(n), np.zeros(4), np.where(ducts.shared[m:], 2 * m, 2).astype(np.int64)
    penalty[list(sites)], sums[MISSED] = scale, len(sites)
    on, degree = np.zeros(2 * m, bool), np.zeros(n, np.int64)
    trail = AnnealedTrail(on, lane_price, np.r_[ends, ends], degree, most, penalty, sums)
    memory = TrailMemory(np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(1, np.int64), random_state(0))
    flip(trail, _lanes_of(start, m) if start else _first_cycle(cycles, sites[0]))
    best, record, passed = trail.on.copy(), sums.copy(), 0.0
    # From a trail that passes all it can, the annealing has only to shrink; growing has no slope to follow.
    while sums[MISSED] and sums[PASSED] > passed:
        passed = sums[PASSED]
        anneal(ducts.graph, cycles, trail, memory, np.full(6, np.inf), best, record)
    cooling = scale * np.geomspace(_WARM if start else _HOT, _COLD, _SWEEPS)
    anneal(ducts.graph, cycles, trail, memory, cooling, best, record)
    return [] if record[MISSED] else (np.flatnonzero(best) % m).tolist()


def _lanes_of(walk: Sequence[int], m: int) -> Ints:
    """Of a duct that is taken three times or more, two can go."""
    uses = Counter(walk)
    return np.array([*uses, *(m + e for e, count in uses.items() if count % 2 == 0)], np.int64)


def _first_cycle(cycles: Cycles, site: int) -> Ints:
    c = cycles.through[cycles.at[site]]
    return cycles.lanes[cycles.first[c] : cycles.first[c + 1]]
