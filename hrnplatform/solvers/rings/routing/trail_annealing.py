"""A long ring on a sparse map, by annealing its trail and not its order.

Adding a cycle to a closed trail, and dropping the ducts that they have in common, leaves an even
number of ducts at every site. So every step that keeps the trail in one piece gives a diverse
routing, and the order of the sites is whatever the map allows. The penalty for missing one of
the ring's sites rises for as long as it is missed.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, lean
from hrnplatform.solvers.compiled.random import RandomState, below, chance, metropolis_threshold
from hrnplatform.solvers.graph.shortest_paths import Graph
from hrnplatform.solvers.rings.routing.cycles import Cycles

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


class TrailWorkspace(NamedTuple):
    seen: Ints
    queue: Ints
    stamp: Ints
    random: RandomState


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
def _part(graph: Graph, trail: AnnealedTrail, workspace: TrailWorkspace, one: Ints, other: Ints) -> int:
    """0 if the trail joins all of its sites on two cycles. Otherwise the size of one part, left in the queue.

    If the trail was in one piece before the cycles changed it, every piece now has a site on them.
    """
    (seen, queue, stamp, _), on, m = workspace, trail.on, len(trail.on) // 2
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
def _cycle_at(cycles: Cycles, random: RandomState, v: int) -> tuple[Ints, Ints]:
    count = cycles.at[v + 1] - cycles.at[v]
    c = cycles.through[cycles.at[v] + below(random, count)] if count else 0
    return cycles.lanes[cycles.first[c] : cycles.first[c + 1]], cycles.sites[
        cycles.first[c] : cycles.first[c + 1]
    ]


@inner
def _step(
    graph: Graph, cycles: Cycles, trail: AnnealedTrail, workspace: TrailWorkspace, c: int, allowed: float
) -> None:
    """Flip cycle `c`, with a neighbour now and then, or with a cycle that repairs the trail if it breaks."""
    random, sums, passed = workspace.random, trail.sums, trail.sums[PASSED]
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
        part = _part(graph, trail, workspace, sites, sites[:0])
        if not part:
            return
    for _ in range(0 if growing else _REPAIRS if part else int(paired)):
        v = workspace.queue[below(random, part)] if part else sites[below(random, len(sites))]
        more, others = _cycle_at(cycles, random, v)
        if change + flip(trail, more) <= allowed and not sums[CROWDED]:
            part = _part(graph, trail, workspace, sites, others)
            if not part:
                return
        flip(trail, more)
    flip(trail, lanes)


@lean
def anneal(
    graph: Graph, cycles: Cycles, trail: AnnealedTrail, workspace: TrailWorkspace,
    temperatures: Floats, best: Flags, record: Floats,
) -> None:  # fmt: skip
    """One sweep over the cycles at each temperature; at infinity the trail only grows.

    `best` keeps the lanes of the best trail, and `record` its value and the sites that it misses.
    """
    sums, count = trail.sums, len(cycles.first) - 1
    for temperature in temperatures:
        for _ in range(count):
            allowed = metropolis_threshold(workspace.random, temperature) if temperature < np.inf else np.inf
            _step(graph, cycles, trail, workspace, below(workspace.random, count), allowed)
            if sums[MISSED] < record[MISSED] or (
                sums[MISSED] == record[MISSED] and sums[VALUE] < record[VALUE] * (1 - 1e-9)
            ):
                record[MISSED], record[VALUE] = sums[MISSED], sums[VALUE]
                for lane in range(len(best)):
                    best[lane] = trail.on[lane]
        for v in range(len(trail.penalty) if temperature < np.inf else 0):
            if not trail.degree[v]:
                trail.penalty[v] *= _PENALTY_GROWTH
