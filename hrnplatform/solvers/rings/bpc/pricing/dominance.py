"""Dominance between paths: only the cheapest order of a ring matters, so 2-opt and or-opt prune the rest."""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.compiled.decorators import folded
from hrnplatform.solvers.compiled.intrinsics import unsigned, wide
from hrnplatform.solvers.rings.bpc.master.columns import Sites
from hrnplatform.solvers.rings.bpc.pricing.data import ArcData
from hrnplatform.solvers.rings.bpc.pricing.memory import ReducedArcs

ELIMINATION_SIZE = 8
"""Smaller rings are walked over all links, since eliminating some takes longer than it saves."""

_TIE = 1e-13
_CLEAR = 1e-10
_NEVER = 2**15 - 1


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
def is_dominated(arcs: ArcData, path: Sites, v: int) -> bool:
    """True if another order of the same path is cheaper, or as cheap and earlier in the dictionary.

    A tie never changes the second site, since that settles the direction in which a ring is walked.
    """
    u, w = wide(path[-1]), wide(path[-2])
    for i in range(len(path) - 3, -1, -1):
        a, b, c = wide(path[i]), wide(path[i + 1]), wide(path[i + 2])
        for move in range(3):
            saving = _saving(arcs.cost, move, a, b, c, w, u, v)
            better = saving > _CLEAR or (i > 0 and saving >= -_TIE and (c if move == 2 else u) < b)
            if better and not (arcs.lengths_differ and _saving(arcs.length, move, a, b, c, w, u, v) < -_TIE):
                return True
    return False


@folded
def eliminate_links(arcs: ArcData, reduced_arcs: ReducedArcs, path: Sites, candidates: Sites) -> None:
    """Rule out each later link x-y that the end of the path …a b c makes a detour.

    It is one if b-x and c-y are cheaper than b-c and x-y, or if b is cheaper between x and y than where
    it is. `candidates` has two spare positions at its end, for the ends of the path.
    """
    depth, cost, count = len(path), arcs.cost, len(candidates) - 2
    a, b, c = wide(path[max(depth - 3, 0)]), wide(path[max(depth - 2, 0)]), wide(path[-1])
    last, spared, since = -np.inf, -np.inf, reduced_arcs.eliminated_at
    if depth > 1 and not arcs.lengths_differ:
        last = cost[b, c] - arcs.noise
        if depth > 2:
            spared = last + cost[a, b] - cost[a, c]
    candidates[count], candidates[count + 1] = c, path[0]
    for j in range(count + 2):
        y = unsigned(candidates[j])
        most = max(last - cost[c, y], spared - cost[b, y])
        for i in range(count + 1):
            x = unsigned(candidates[i])
            earlier = since[y, x] < depth if depth > 1 else False
            out = earlier | (cost[y, x] + most > cost[b, x])
            since[y, x] = since[y, x] if earlier else (depth if out else _NEVER)
            reduced_arcs.into[y, x] = reduced_arcs.out_of[x, y] = np.inf if out else cost[y, x]
