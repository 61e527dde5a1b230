"""Shortest paths under a price list."""

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.jit import inner, kernel
from hrnplatform.solvers.rings.routing.ducts import Graph
from hrnplatform.solvers.rings.routing.heap import drop_least, push


@kernel
def spread(graph: Graph, price: Floats, source: int, targets: Ints, least: int) -> tuple[Floats, Ints]:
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
    _, via = spread(graph, price, source, goal, len(goal))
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
