"""Completion bounds: the rest of a ring costs at least the cheapest walk of as many steps.

A walk may repeat a site, though not at once (a-b-a), as in the q-route relaxation. A site is eliminated
from each position at which no cheap walk visits it.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.compiled.decorators import folded
from hrnplatform.solvers.compiled.intrinsics import unsigned, wide
from hrnplatform.solvers.rings.bpc.master.columns import Sites
from hrnplatform.solvers.rings.bpc.pricing.data import ArcData
from hrnplatform.solvers.rings.bpc.pricing.dominance import ELIMINATION_SIZE, is_dominated
from hrnplatform.solvers.rings.bpc.pricing.memory import Labels, PricingMemory


class PathBound(NamedTuple):
    """Bounds on a path: `spent` on its reduced cost so far, and `per_length` on its capacity cost.

    No site's prize has risen by more than `rise` since the positions were last reduced. A walk is cheap
    if it stays below `limit`.
    """

    spent: float
    per_length: float
    rise: float
    limit: float


@folded
def _best_two(
    arcs: ArcData, links: Floats, per_length: float, labels: Labels, t: int, sources: Sites, v: int
) -> tuple[float, int, float]:
    """The two cheapest ways to extend a walk from a source at position t to v, and the first's source."""
    first, came, second = np.inf, -1, np.inf
    best, step, other = labels.best[t], labels.step[t], labels.other[t]
    for i in range(len(sources)):
        w = unsigned(sources[i])
        value = (other[w] if step[w] == v else best[w]) + links[v, w]
        if per_length:
            value += per_length * arcs.length[v, w]
        larger = first if value < first else value
        second = larger if larger < second else second
        came = wide(w) if value < first else came
        first = value if value < first else first
    return first, came, second


@folded
def label_forward(arcs: ArcData, memory: PricingMemory, depth: int, size: int, path_bound: PathBound) -> int:
    """Label the walks from the path's end, but for those that earlier bounds rule out. Returns the work."""
    path, positions, forward, work = memory.path.sites[:depth], memory.positions, memory.forward, 0
    links = memory.reduced_arcs.into if size >= ELIMINATION_SIZE else arcs.cost
    per_length = path_bound.per_length
    earlier, prize, sources = max(depth - 1, 1), positions.prize[depth], path[depth - 1 :]
    forward.best[depth - 1, path[-1]], forward.step[depth - 1, path[-1]] = path_bound.spent, -1
    for t in range(depth, size):
        sites, kept = positions.sites[depth, t], 0
        ceiling = path_bound.limit + (size - 1 - t) * path_bound.rise
        for j in range(positions.counts[depth, t]):
            v = wide(sites[j])
            first, came, second = _best_two(arcs, links, per_length, forward, t - 1, sources, v)
            if first - prize[v] + positions.rest[earlier, t, v] < ceiling:
                if t == depth and depth > 2 and is_dominated(arcs, path, v):
                    continue
                forward.best[t, v], forward.step[t, v] = first - prize[v], came
                forward.other[t, v] = second - prize[v]
                sites[kept] = v
                kept += 1
        work += (len(sources) + 4) * positions.counts[depth, t]
        positions.counts[depth, t], sources = kept, sites[:kept]
        if not kept:
            positions.counts[depth, depth] = 0
            break
    return work


@folded
def label_backward(arcs: ArcData, memory: PricingMemory, depth: int, size: int, path_bound: PathBound) -> int:
    """Label the walks back to the start, and keep only the positions that a cheap walk visits."""
    path, positions, forward, backward = memory.path.sites, memory.positions, memory.forward, memory.backward
    links = memory.reduced_arcs.out_of if size >= ELIMINATION_SIZE else arcs.cost
    per_length, work = path_bound.per_length, 0
    prize, sources = positions.prize[depth], path[:1]
    backward.best[size, path[0]], backward.step[size, path[0]] = 0.0, -1
    for t in range(size - 1, depth - 1, -1):
        sites, kept = positions.sites[depth, t], 0
        for j in range(positions.counts[depth, t]):
            v = wide(sites[j])
            first, came, second = _best_two(arcs, links, per_length, backward, t + 1, sources, v)
            whole = forward.best[t, v] + first
            if came == forward.step[t, v] and size > 2:
                whole = min(forward.best[t, v] + second, forward.other[t, v] + first)
            if whole < path_bound.limit:
                backward.best[t, v], backward.other[t, v] = first - prize[v], second - prize[v]
                backward.step[t, v], positions.rest[depth, t, v] = came, first
                positions.bound[depth, v] = whole
                sites[kept] = v
                kept += 1
        work += (len(sources) + 4) * positions.counts[depth, t]
        positions.counts[depth, t], sources = kept, sites[:kept]
        if not kept:
            positions.counts[depth, depth] = 0
            break
    return work
