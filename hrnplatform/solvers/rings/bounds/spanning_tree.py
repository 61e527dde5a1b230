"""The spanning tree bound, by Prim's algorithm, and the tree's single-linkage clusters."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import kernel
from hrnplatform.solvers.instance.metric import Metric, between


class SpanningTree(NamedTuple):
    """A minimum spanning tree: site i + 1 hangs from `parent[i]` at `length[i]`."""

    parent: Ints
    length: Floats


def spanning_tree(metric: Metric) -> SpanningTree:
    n = len(metric.points)
    parent, length = np.zeros(n, np.int64), np.full(n, np.inf)
    _prim(metric.points, metric.matrix, np.arange(1, n), parent, length)
    return SpanningTree(parent[1:], length[1:])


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


def merges(tree: SpanningTree) -> tuple[Ints, Ints, Floats]:
    """The sites, then the clusters that the tree's links make of them, shortest link first.

    For each: the cluster that it becomes part of, its number of sites, and the length at which it forms.
    """
    n, order = len(tree.length) + 1, np.argsort(tree.length, kind="stable")
    above, size = np.full(2 * n - 1, 2 * n - 2), np.ones(2 * n - 1, np.int64)
    _merge(order + 1, tree.parent[order], np.arange(2 * n - 1), above, size)
    return above, size, np.concatenate([np.zeros(n), tree.length[order]])


@kernel
def _merge(a: Ints, b: Ints, leader: Ints, above: Ints, size: Ints) -> None:
    for k in range(len(a)):
        merged = len(a) + 1 + k
        size[merged] = 0
        for node in (a[k], b[k]):
            top = node
            while leader[top] != top:
                leader[top] = leader[leader[top]]
                top = leader[top]
            above[top] = leader[top] = merged
            size[merged] += size[top]


def two_connected_length(tree: SpanningTree) -> float:
    """No links that leave every set of sites twice are shorter than the tree and its longest link again.

    The sites within distance t of each other form clusters. Each gets a moat that widens by dt / 2 as t
    grows, and is crossed twice. A link crosses moats only for t below its length.
    """
    return float(tree.length.sum() + tree.length.max())
