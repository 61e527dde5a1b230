"""Shortest paths by Dijkstra's algorithm.

Links and sites are both *resources* that a path takes: of m links, link `e` is resource `e`, and site `v`
is resource `m + v`. A price list over the resources says what each costs, and infinity closes it.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, kernel
from hrnplatform.solvers.compiled.heap import drop_least, push


class Graph(NamedTuple):
    """A directed graph. Arcs `first[v]` to `first[v + 1]` leave site `v`, and each takes one resource."""

    first: Ints
    tail: Ints
    head: Ints
    resource: Ints


def graph_of_arcs(n: int, tail: Ints, head: Ints, resource: Ints) -> Graph:
    order = np.argsort(tail, kind="stable")
    first = np.searchsorted(tail[order], np.arange(n + 1))
    return Graph(*(x.astype(np.int64) for x in (first, tail[order], head[order], resource[order])))


def all_shortest_paths(links: Floats) -> Floats:
    """The shortest path between each two sites, given a matrix in which a missing link is infinite.

    >>> all_shortest_paths(np.array([[0, 1, np.inf], [1, 0, 2], [np.inf, 2, 0]]))[0]
    array([0., 1., 3.])
    """
    return np.ascontiguousarray(shortest_path(csgraph_from_dense(links, null_value=np.inf), directed=False))


@kernel
def dijkstra(graph: Graph, price: Floats, source: int, targets: Ints, least: int) -> tuple[Floats, Ints]:
    """Dijkstra's algorithm, until it has reached the targets and at least `least` sites.

    Returns the distances, and the arc into each site that was reached, or -1. A site beyond the
    search gets the distance at which the search ended, which is a lower bound on its own.
    """
    first, head, resource = graph.first, graph.head, graph.resource
    n = len(first) - 1
    m = len(price) - n
    distance, via = np.empty(n), np.empty(n, np.int64)
    for v in range(n):
        distance[v], via[v] = np.inf, -1
    keys, items = np.empty(len(head) + 1), np.empty(len(head) + 1, np.int64)
    keys[0], items[0], distance[source] = 0.0, source, 0.0
    size, reached, found = 1, 0, 0
    while size:
        radius, v = keys[0], items[0]
        size -= 1
        drop_least(keys, items, size)
        if radius > distance[v]:
            continue
        reached += 1
        while found < len(targets) and distance[targets[found]] <= radius:
            found += 1
        if found == len(targets) and reached >= least:
            for w in range(n):
                if distance[w] > radius:
                    distance[w], via[w] = radius, -1
            break
        leaving = radius if v == source else radius + price[m + v]
        for arc in range(first[v], first[v + 1]):
            through = leaving + price[resource[arc]]
            if through < distance[head[arc]]:
                distance[head[arc]], via[head[arc]] = through, arc
                push(keys, items, size, through, head[arc])
                size += 1
    return distance, via


@kernel
def path(graph: Graph, price: Floats, source: int, target: int) -> Ints:
    """The resources on a shortest path: a duct, a site, a duct, and so on. Empty if there is none."""
    goal = np.empty(1, np.int64)
    goal[0] = target
    _, via = dijkstra(graph, price, source, goal, len(goal))
    count, v = 0, target
    while via[v] >= 0:
        count, v = count + 2, graph.tail[via[v]]
    taken, v = np.empty(count, np.int64), target
    for at in range(count - 2, -1, -2):
        taken[at], taken[at + 1] = graph.resource[via[v]], len(price) - len(via) + v
        v = graph.tail[via[v]]
    return taken[: max(count - 1, 0)]


@inner
def total(price: Floats, taken: Ints) -> float:
    value = 0.0
    for resource in taken:
        value += price[resource]
    return value


@kernel
def joined(walk: Ints, more: Ints, m: int) -> Ints:
    """`walk` followed by the ducts among `more`."""
    both, count = np.empty(len(walk) + len(more), np.int64), 0
    for part in (walk, more):
        for resource in part:
            if resource < m:
                both[count] = resource
                count += 1
    return both[:count]
