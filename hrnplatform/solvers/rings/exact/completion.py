"""Bound the rest of a ring by the cheapest walk, and strike out the places that no cheap walk uses.

A walk may repeat a site, though not at once (a-b-a), so it costs no more than the ring that it stands for.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.jit import folded
from hrnplatform.solvers.rings.exact.columns import Sites
from hrnplatform.solvers.rings.exact.numbers import unsigned, wide
from hrnplatform.solvers.rings.exact.reordering import STRIKING_SIZE, outdone
from hrnplatform.solvers.rings.exact.space import Wiring
from hrnplatform.solvers.rings.exact.trail import Labels, Trail


class Outlook(NamedTuple):
    """`spent` is the least reduced cost of the path so far, and `per_length` the least capacity cost.

    No site's prize has risen by more than `rise` since the places were last narrowed. A walk is cheap
    if it stays below `limit`.
    """

    spent: float
    per_length: float
    rise: float
    limit: float


@folded
def _best_two(
    wiring: Wiring, links: Floats, per_length: float, labels: Labels, t: int, sources: Sites, v: int
) -> tuple[float, int, float]:
    """The two cheapest ways to extend a walk from a source at place t to v, and the source of the first."""
    first, came, second = np.inf, -1, np.inf
    best, step, other = labels.best[t], labels.step[t], labels.other[t]
    for i in range(len(sources)):
        w = unsigned(sources[i])
        value = (other[w] if step[w] == v else best[w]) + links[v, w]
        if per_length:
            value += per_length * wiring.length[v, w]
        larger = first if value < first else value
        second = larger if larger < second else second
        came = wide(w) if value < first else came
        first = value if value < first else first
    return first, came, second


@folded
def sweep_ahead(wiring: Wiring, trail: Trail, depth: int, size: int, outlook: Outlook) -> int:
    """Label the walks from the path's end, but for those that earlier bounds rule out. Returns the work."""
    path, places, ahead, work = trail.path.sites[:depth], trail.places, trail.ahead, 0
    links, per_length = trail.onward.into if size >= STRIKING_SIZE else wiring.cost, outlook.per_length
    earlier, prize, sources = max(depth - 1, 1), places.prize[depth], path[depth - 1 :]
    ahead.best[depth - 1, path[-1]], ahead.step[depth - 1, path[-1]] = outlook.spent, -1
    for t in range(depth, size):
        sites, kept, ceiling = places.sites[depth, t], 0, outlook.limit + (size - 1 - t) * outlook.rise
        for j in range(places.counts[depth, t]):
            v = wide(sites[j])
            first, came, second = _best_two(wiring, links, per_length, ahead, t - 1, sources, v)
            if first - prize[v] + places.rest[earlier, t, v] < ceiling:
                if t == depth and depth > 2 and outdone(wiring, path, v):
                    continue
                ahead.best[t, v], ahead.step[t, v], ahead.other[t, v] = (
                    first - prize[v],
                    came,
                    second - prize[v],
                )
                sites[kept] = v
                kept += 1
        work += (len(sources) + 4) * places.counts[depth, t]
        places.counts[depth, t], sources = kept, sites[:kept]
        if not kept:
            places.counts[depth, depth] = 0
            break
    return work


@folded
def sweep_behind(wiring: Wiring, trail: Trail, depth: int, size: int, outlook: Outlook) -> int:
    """Label the walks back to the start, and keep a site's place only if a whole walk through it is cheap."""
    path, places, ahead, behind = trail.path.sites, trail.places, trail.ahead, trail.behind
    links = trail.onward.out_of if size >= STRIKING_SIZE else wiring.cost
    per_length, work = outlook.per_length, 0
    prize, sources = places.prize[depth], path[:1]
    behind.best[size, path[0]], behind.step[size, path[0]] = 0.0, -1
    for t in range(size - 1, depth - 1, -1):
        sites, kept = places.sites[depth, t], 0
        for j in range(places.counts[depth, t]):
            v = wide(sites[j])
            first, came, second = _best_two(wiring, links, per_length, behind, t + 1, sources, v)
            whole = ahead.best[t, v] + first
            if came == ahead.step[t, v] and size > 2:
                whole = min(ahead.best[t, v] + second, ahead.other[t, v] + first)
            if whole < outlook.limit:
                behind.best[t, v], behind.other[t, v] = first - prize[v], second - prize[v]
                behind.step[t, v], places.rest[depth, t, v], places.bound[depth, v] = came, first, whole
                sites[kept] = v
                kept += 1
        work += (len(sources) + 4) * places.counts[depth, t]
        places.counts[depth, t], sources = kept, sites[:kept]
        if not kept:
            places.counts[depth, depth] = 0
            break
    return work
