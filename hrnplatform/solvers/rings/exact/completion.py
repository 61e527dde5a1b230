"""Bound the rest of a ring by the cheapest walk, and strike out the places that no cheap walk uses.

A walk may repeat a site, though not at once (a-b-a), so it costs no more than the ring that it stands for.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.jit import folded
from hrnplatform.solvers.rings.exact.columns import Sites
from hrnplatform.solvers.rings.exact.numbers import unsigned, wide
from hrnplatform.solvers.rings.exact.space import Wiring
from hrnplatform.solvers.rings.exact.trail import Labels, Places

_TIE = 1e-13
_CLEAR = 1e-10


class Outlook(NamedTuple):
    """`spent` is the least reduced cost of the path so far, and `per_length` the least capacity cost.

    No site's prize has risen by more than `rise` since the places were last narrowed.
    """

    spent: float
    per_length: float
    rise: float


@folded
def _saving(values: Floats, move: int, a: int, b: int, c: int, w: int, u: int, v: int) -> float:
    """The share that one of three moves saves on the path …a b c…w u v."""
    old, new = values[a, b] + values[u, v], 0.0
    if move == 0:  # Reverse b…u.
        new = values[a, u] + values[b, v]
    elif move == 1:  # Put u between a and b.
        old, new = old + values[w, u], values[a, u] + values[u, b] + values[w, v]
    else:  # Put b between u and v.
        old, new = old + values[b, c], values[a, c] + values[u, b] + values[b, v]
    return (old - new) / (abs(old) + 1e-300)


@folded
def _outdone(wiring: Wiring, path: Sites, v: int) -> bool:
    """True if another order of the same path is cheaper, or as cheap and earlier in the dictionary.

    A tie never changes the second site, since that settles the direction in which a ring is walked.
    """
    u, w = wide(path[-1]), wide(path[-2])
    for i in range(len(path) - 3, -1, -1):
        a, b, c = wide(path[i]), wide(path[i + 1]), wide(path[i + 2])
        for move in range(3):
            saving = _saving(wiring.cost, move, a, b, c, w, u, v)
            better = saving > _CLEAR or (i > 0 and saving >= -_TIE and (c if move == 2 else u) < b)
            if better and not (
                wiring.lengths_differ and _saving(wiring.length, move, a, b, c, w, u, v) < -_TIE
            ):
                return True
    return False


@folded
def _best_two(
    wiring: Wiring, per_length: float, v: int, sources: Sites, best: Floats, step: Sites, other: Floats
) -> tuple[float, int, float]:
    """The two cheapest ways to extend a walk from one of the sources to v, and the source of the first."""
    first, came, second = np.inf, -1, np.inf
    for i in range(len(sources)):
        w = unsigned(sources[i])
        value = (other[w] if step[w] == v else best[w]) + wiring.cost[v, w]
        if per_length:
            value += per_length * wiring.length[v, w]
        larger = first if value < first else value
        second = larger if larger < second else second
        came = wide(w) if value < first else came
        first = value if value < first else first
    return first, came, second


@folded
def sweep_ahead(
    wiring: Wiring, places: Places, ahead: Labels, path: Sites, size: int, outlook: Outlook, limit: float
) -> int:
    """Label the walks from the path's end, but for those that earlier bounds rule out. Returns the work."""
    depth, work = len(path), 0
    earlier, prize, sources = max(depth - 1, 1), places.prize[depth], path[depth - 1 :]
    ahead.best[depth - 1, path[-1]], ahead.step[depth - 1, path[-1]] = outlook.spent, -1
    for t in range(depth, size):
        sites, kept, ceiling = places.sites[depth, t], 0, limit + (size - 1 - t) * outlook.rise
        best, step, other = ahead.best[t - 1], ahead.step[t - 1], ahead.other[t - 1]
        for j in range(places.counts[depth, t]):
            v = wide(sites[j])
            first, came, second = _best_two(wiring, outlook.per_length, v, sources, best, step, other)
            if first - prize[v] + places.rest[earlier, t, v] < ceiling:
                if t == depth and depth > 2 and _outdone(wiring, path, v):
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
def sweep_behind(
    wiring: Wiring,
    places: Places,
    ahead: Labels,
    behind: Labels,
    path: Sites,
    size: int,
    per_length: float,
    limit: float,
) -> int:
    """Label the walks back to the start, and keep a site's place only if a whole walk through it is cheap."""
    depth, work = len(path), 0
    prize, sources = places.prize[depth], path[:1]
    behind.best[size, path[0]], behind.step[size, path[0]] = 0.0, -1
    for t in range(size - 1, depth - 1, -1):
        sites, kept = places.sites[depth, t], 0
        best, step, other = behind.best[t + 1], behind.step[t + 1], behind.other[t + 1]
        for j in range(places.counts[depth, t]):
            v = wide(sites[j])
            first, came, second = _best_two(wiring, per_length, v, sources, best, step, other)
            whole = ahead.best[t, v] + first
            if came == ahead.step[t, v] and size > 2:
                whole = min(ahead.best[t, v] + second, ahead.other[t, v] + first)
            if whole < limit:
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
