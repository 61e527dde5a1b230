"""Minimum cuts by maximum flow along shortest augmenting paths (Edmonds and Karp, 1972).

Every site also pays for the side that it takes, which stands for its arcs from the source and to the sink.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, kernel

_TINY = 1e-9
_UNSEEN, _SOURCE = -2, -1


class _Flow(NamedTuple):
    """The links of site u go to `other[start[u] : start[u + 1]]`. `excess` is what a site has left to give.

    A search leaves the sites that it reached in `queue`, and the way to each in `parent`.
    """

    start: Ints
    other: Ints
    residual: Floats
    excess: Floats
    parent: Ints
    queue: Ints


def minimum_cuts(
    capacity: Floats, inside: Floats, outside: Floats, enough: Floats | float
) -> tuple[Flags, Floats]:
    """For each row k, the least set S that minimises capacity(δ(S)) + Σ inside[k, S] + Σ outside[k, not S].

    Returns the sets and their values. The flow of a row stops at `enough`, and its set then means nothing.

    >>> path = np.array([[0, 3, 0], [3, 0, 1], [0, 1, 0]], float)
    >>> minimum_cuts(path, np.array([[0.0, 0, 9]]), np.array([[9.0, 0, 0]]), np.inf)
    (array([[ True,  True, False]]), array([1.]))
    """
    sides, values = np.zeros(inside.shape, bool), np.zeros(len(inside)) + enough
    capacity, inside, outside = map(np.ascontiguousarray, (capacity, inside, outside))
    _cut_each(capacity, inside, outside, sides, values)
    return sides, values


@kernel
def _cut_each(capacity: Floats, inside: Floats, outside: Floats, sides: Flags, values: Floats) -> None:
    n = len(capacity)
    start, other = _adjacency(capacity)
    residual, excess = np.empty((n, n)), np.empty(n)
    parent, queue = np.empty(n, np.int64), np.empty(n, np.int64)
    flow = _Flow(start, other, residual, excess, parent, queue)
    for k in range(len(values)):
        value = 0.0
        for u in range(n):
            value += min(inside[k, u], outside[k, u])
            excess[u] = outside[k, u] - inside[k, u]
            for at in range(start[u], start[u + 1]):
                residual[u, other[at]] = capacity[u, other[at]]
        while value < values[k]:
            pushed = 0.0
            for at in range(_reach(flow)):
                if excess[queue[at]] < -_TINY:
                    pushed += _push(flow, queue[at])
            value += pushed
            if pushed == 0:
                break
        values[k] = value
        for u in range(n):
            sides[k, u] = parent[u] != _UNSEEN


@kernel
def _adjacency(capacity: Floats) -> tuple[Ints, Ints]:
    n = len(capacity)
    start, other, count = np.empty(n + 1, np.int64), np.empty(n * n, np.int64), 0
    for u in range(n):
        start[u] = count
        for v in range(n):
            if capacity[u, v] > _TINY:
                other[count] = v
                count += 1
    start[n] = count
    return start, other


@inner
def _reach(flow: _Flow) -> int:
    """Breadth-first search from every site with flow to give. Returns how many sites it reached."""
    start, other, residual, excess, parent, queue = flow
    count = 0
    for u in range(len(excess)):
        parent[u] = _UNSEEN
        if excess[u] > _TINY:
            parent[u], queue[count] = _SOURCE, u
            count += 1
    done = 0
    while done < count:
        u = queue[done]
        done += 1
        for at in range(start[u], start[u + 1]):
            v = other[at]
            if parent[v] == _UNSEEN and residual[u, v] > _TINY:
                parent[v], queue[count] = u, v
                count += 1
    return count


@inner
def _push(flow: _Flow, sink: int) -> float:
    """Send what fits along the way that the search found to a site. Returns the amount."""
    residual, excess, parent = flow.residual, flow.excess, flow.parent
    amount, u = -excess[sink], sink
    while parent[u] != _SOURCE:
        amount, u = min(amount, residual[parent[u], u]), parent[u]
    amount = min(amount, excess[u])
    excess[u] -= amount
    excess[sink] += amount
    u = sink
    while parent[u] != _SOURCE:
        residual[parent[u], u] -= amount
        residual[u, parent[u]] += amount
        u = parent[u]
    return amount
