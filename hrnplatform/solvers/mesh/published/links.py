"""Phase two: the links of one group, from a spanning tree that is relieved and then improved."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, kernel
from hrnplatform.solvers.mesh.paths import ResidualGraph, carry, grow_tree, least_room


class GroupLinkProblem(NamedTuple):
    """One group. `queue` lists its bundles' ends, largest bundle first, and `linked` holds a spanning tree.

    If `paths` has rows, each routing leaves there the tree that each bundle follows to its first end.
    """

    setup: Floats
    flow: Floats
    bundle: Floats
    capacity: float
    queue: Ints
    linked: Flags
    graph: ResidualGraph
    far: Floats
    trees: Ints
    blocked: Ints
    paths: Ints


@kernel
def build_links(job: GroupLinkProblem, steepest: bool, halt: Bytes) -> float:
    """The group's cost with the links now in `job.linked`, or infinity if none were found."""
    cost = _route(job)
    while cost == np.inf:
        if halt[0] or not _relieve(job):
            return np.inf
        cost = _route(job)
    size, improved = len(job.setup), True
    while improved and not halt[0]:
        improved, best_u, best_v = False, 0, 0
        for u in range(size):
            for v in range(u):
                if job.setup[u, v] == np.inf or halt[0]:
                    continue
                _toggle(job.linked, u, v)
                tried = _route(job)
                better = tried < cost * (1 - 1e-12)
                if better:
                    cost, improved, best_u, best_v = tried, True, u, v
                if steepest or not better:
                    _toggle(job.linked, u, v)
        if steepest and improved:
            _toggle(job.linked, best_u, best_v)
    return _route(job)


@inner
def _toggle(linked: Flags, u: int, v: int) -> None:
    linked[u, v] = linked[v, u] = not linked[u, v]


@inner
def _route(job: GroupLinkProblem) -> float:
    """Bundles with a link of their own take it, and the others the shortest path that has room."""
    graph, size, count, cost = job.graph, len(job.setup), 0, 0.0
    for u in range(size):
        graph.start[u] = count
        for v in range(size):
            if job.linked[u, v]:
                graph.other[count], graph.length[count] = v, job.flow[u, v]
                graph.room[u, v] = job.capacity - job.bundle[u, v]
                cost += (job.setup[u, v] + job.flow[u, v] * job.bundle[u, v]) / 2
                count += 1
    graph.start[size] = count
    for u in range(size):
        grow_tree(graph, size, u, 0.0, job.far[u], job.trees[u])
    for k in range(len(job.queue)):
        u, v = job.queue[k, 0], job.queue[k, 1]
        if job.linked[u, v]:
            continue
        tree, volume = u, job.bundle[u, v]
        if job.far[u, v] < np.inf and volume and least_room(graph.room, job.trees[u], v) < volume:
            tree = size
            grow_tree(graph, size, u, volume, job.far[tree], job.trees[tree])
        if job.far[tree, v] == np.inf:
            job.blocked[0] = k
            return np.inf
        carry(graph.room, job.trees[tree], v, volume)
        cost += volume * job.far[tree, v]
        for site in range(size if len(job.paths) else 0):
            job.paths[k, site] = job.trees[tree, site]
    return cost


@inner
def _relieve(job: GroupLinkProblem) -> bool:
    """Add the cheapest link that gives the blocked bundle a way, or failing that, takes it further."""
    size, (u, v) = len(job.setup), (job.queue[job.blocked[0], 0], job.queue[job.blocked[0], 1])
    for end in (u, v):
        grow_tree(job.graph, size, end, job.bundle[u, v], job.far[end], job.trees[end])
    for closes in (True, False):
        least, best_a, best_b = np.inf, 0, 0
        for a in range(size):
            for b in range(size if job.far[u, a] < np.inf else 0):
                helps = job.far[v, b] < np.inf if closes else job.far[u, b] == np.inf
                if helps and not job.linked[a, b] and job.setup[a, b] < least:
                    least, best_a, best_b = job.setup[a, b], a, b
        if least < np.inf:
            _toggle(job.linked, best_a, best_b)
            return True
    return False
