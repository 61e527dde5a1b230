"""The cheapest two diverse paths between two sites, by Suurballe's algorithm."""

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import kernel
from hrnplatform.solvers.graph.shortest_paths import Graph, dijkstra, graph_of_arcs, path


def split_sites(n: int, a: Ints, b: Ints) -> Graph:
    """Site `v` is entered at `v` and left at `n + v`. Of 2m + n arcs, `r + 2m + n` undoes arc `r`."""
    tail, head = np.r_[n + a, n + b, np.arange(n)], np.r_[b, a, n + np.arange(n)]
    return graph_of_arcs(2 * n, np.r_[tail, head], np.r_[head, tail], np.arange(2 * len(tail)))


@kernel
def diverse_pair(split: Graph, price: Floats, shared: Flags, a: int, b: int) -> Ints:
    """The ducts of both paths, in no order; empty if there are no two.

    This is a least-cost flow of two units. The second path may undo part of the first, and prices
    reduced by the first search's distances keep every arc from being negative.
    """
    n = (len(split.first) - 1) // 2
    m = len(price) - n
    forward = 2 * m + n
    reduced, goal = np.empty(2 * forward + 2 * n), np.empty(1, np.int64)
    for r in range(forward):
        reduced[r], reduced[forward + r] = price[r if r < m else r - m], np.inf
    for v in range(2 * n):
        reduced[2 * forward + v] = 0.0
    goal[0] = b
    distance, via = dijkstra(split, reduced, n + a, goal, len(goal))
    for arc in range(len(split.head)):
        r, near, far = split.resource[arc], distance[split.tail[arc]], distance[split.head[arc]]
        if near < np.inf and reduced[r] < np.inf:
            reduced[r] = max(0.0, reduced[r] + near - far)
    uses, v = np.zeros(m, np.int64), b
    while via[v] >= 0:
        r, v = split.resource[via[v]], split.tail[via[v]]
        reduced[r], reduced[forward + r] = 0.0 if shared[r if r < m else r - m] else np.inf, 0.0
        if r < 2 * m:
            uses[r % m] += 1
    second = path(split, reduced, n + a, b)
    for r in second:
        if r < 2 * forward and r % forward < 2 * m:
            uses[r % forward % m] += 1 if r < forward else -1
    both, count = np.empty(2 * m, np.int64), 0
    for e in range(m if len(second) else 0):
        # Two paths that cross a free duct in opposite ways can swap tails and leave it out.
        for _ in range(uses[e] if shared[e] else uses[e] % 2):
            both[count] = e
            count += 1
    return both[:count]
