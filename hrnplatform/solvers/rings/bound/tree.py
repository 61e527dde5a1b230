"""What it must cost just to hold the network together."""

from typing import NamedTuple

import numpy as np
from networkx.utils import UnionFind

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.jit import kernel
from hrnplatform.solvers.rings.bound.metric import Metric, between


class Tree(NamedTuple):
    """A minimum spanning tree: site i + 1 hangs from `parent[i]` at `length[i]`."""

    parent: Ints
    length: Floats


def spanning_tree(metric: Metric) -> Tree:
    n = len(metric.points)
    parent, length = np.zeros(n, np.int64), np.full(n, np.inf)
    _prim(metric.points, metric.matrix, np.arange(1, n), parent, length)
    return Tree(parent[1:], length[1:])


@kernel
def _prim(points: Floats, matrix: Floats, outside: Ints, parent: Ints, length: Floats) -> None:
    joined = parent[0]  # The first site, typed like the others.
    for left in range(len(outside), 0, -1):
        best, shortest = 0, np.inf
        for k in range(left):
            site = outside[k]
            apart = between(points, matrix, joined, site)
            if apart < length[site]:
                parent[site], length[site] = joined, apart
            if length[site] < shortest:
                best, shortest = k, length[site]
        joined, outside[best] = outside[best], outside[left - 1]


def moats(tree: Tree, beyond: float, least_sites: int) -> float:
    """A bound on the part above `beyond` of the lengths of any links that leave each cluster twice.

    The sites within distance t of each other form clusters. Each cluster with at least `least_sites`
    inside it and outside it gets a moat that widens by dt / 2 as t grows, and is crossed twice.
    A link crosses moats only while its ends are in different clusters, so for t below its length.
    """
    n = len(tree.length) + 1

    def counts(size: int) -> bool:
        return least_sites <= size <= n - least_sites

    clusters, total, level = UnionFind(range(n)), 0.0, beyond
    moated = n * counts(1)
    for k in np.argsort(tree.length).tolist():
        if tree.length[k] > level:
            total, level = total + moated * (tree.length[k] - level), tree.length[k]
        ends = k + 1, int(tree.parent[k])
        a, b = (clusters.weights[clusters[end]] for end in ends)
        moated += counts(a + b) - counts(a) - counts(b)
        clusters.union(*ends)
    return float(total)
