"""The parts that cuts are made of, and the choice of the most violated."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import kernel
from hrnplatform.solvers.graph.max_flow import minimum_cuts
from hrnplatform.solvers.mip.program import Cut

VIOLATION = 0.02
_PER_FAMILY = 40
_ALL_PAIRS = 40
"""Up to this many sites, cuts that name two sites are tried for every pair."""

Terms = tuple[Ints, Floats]


class LevelVariables(NamedTuple):
    """The ends and column of each link variable of a height, and the column of each site's degree."""

    a: Ints
    b: Ints
    links: Ints
    degrees: Ints

    def matrix(self, values: Floats) -> Floats:
        n = len(self.degrees)
        half = np.bincount(self.a * n + self.b, values[self.links], n * n).reshape(n, n)
        return (half + half.T).astype(float)

    def crossing(self, side: Flags, weight: float = 1.0) -> list[Terms]:
        """The links that leave S, or the same as degrees less inner links, whichever is shorter."""
        small = side if 2 * side.sum() <= len(side) else ~side
        leaving, inner = self.links[small[self.a] != small[self.b]], self.links[small[self.a] & small[self.b]]
        if len(leaving) <= len(inner) + small.sum():
            return [terms(leaving, weight)]
        return [terms(self.degrees[small], weight), terms(inner, -2 * weight)]


def terms(columns: Ints, weight: float) -> Terms:
    columns = columns[columns >= 0]
    return columns, np.full(len(columns), weight)


def cut(least: float, *parts: Terms) -> Cut:
    return Cut(np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts]), float(least))


def worst(shortfall: Floats) -> Ints:
    violated = np.flatnonzero(shortfall > VIOLATION)
    return violated[np.argsort(-shortfall[violated], kind="stable")[:_PER_FAMILY]]


def violated_sides(
    capacity: Floats, inside: Floats, outside: Floats, least: Floats | float
) -> Iterator[tuple[int, Flags]]:
    """The rows whose minimum cut is below `least`, worst first, and no set twice."""
    sides, values = minimum_cuts(capacity, inside, outside, least)
    shortfall, seen = least - values, set[bytes]()
    violated = np.flatnonzero(shortfall > VIOLATION)
    for row in violated[np.argsort(-shortfall[violated], kind="stable")].tolist():
        if (key := sides[row].tobytes()) not in seen and len(seen) < _PER_FAMILY:
            seen.add(key)
            yield row, sides[row]


def pairs_to_try(support: Floats) -> tuple[Ints, Ints]:
    a, b = np.nonzero(np.triu(support + (len(support) <= _ALL_PAIRS), 1) > 1e-6)
    return a, b


def warm_up() -> None:
    """Compile now, since SCIP's clock would run on while Numba did it."""
    one = np.zeros((1, 1))
    list(violated_sides(one, one, one, 0.0))
    grow_sets(one, np.zeros(1), np.zeros((1, 1), np.int64))


@kernel
def grow_sets(capacity: Floats, hub_share: Floats, order: Ints) -> None:
    """From each site, the order in which to add the others so that few links leave and few hubs enter."""
    n = len(capacity)
    gain = np.empty(n)
    for seed in range(n):
        for u in range(n):
            gain[u] = -2 * hub_share[u]
            for v in range(n):
                gain[u] -= capacity[u, v]
        best = seed
        for step in range(n):
            added = order[seed, step] = best
            gain[added] = -np.inf
            for u in range(n):
                gain[u] += 2 * capacity[added, u]
            for u in range(n):
                if gain[u] > gain[best]:
                    best = u
