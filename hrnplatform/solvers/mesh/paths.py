"""Shortest paths inside one group, whose sites are numbered from 0."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner


class ResidualGraph(NamedTuple):
    """The links of site u go to `other[start[u] : start[u + 1]]`. `room[u, v]` is unused capacity."""

    start: Ints
    other: Ints
    length: Floats
    room: Floats
    queue: Ints
    queued: Flags


def empty_graph(size: int) -> ResidualGraph:
    arcs = np.zeros(size + 1, np.int64), np.zeros(size * size, np.int64), np.zeros(size * size)
    return ResidualGraph(*arcs, np.zeros((size, size)), np.zeros(size, np.int64), np.zeros(size, bool))


@inner
def grow_tree(graph: ResidualGraph, size: int, root: int, volume: float, far: Floats, toward: Ints) -> None:
    """For each site, how far it is from the root and its next site on the way, over the links that
    have room for a positive `volume`. Groups are nearly trees, so a plain queue beats a heap."""
    for site in range(size):
        far[site] = np.inf
    far[root], toward[root], graph.queue[0] = 0.0, root, root
    first, waiting = 0, 1
    while waiting:
        u = graph.queue[first]
        first, waiting, graph.queued[u] = first + 1 if first + 1 < size else 0, waiting - 1, False
        for at in range(graph.start[u], graph.start[u + 1]):
            v, through = graph.other[at], far[u] + graph.length[at]
            if through < far[v] and (volume == 0 or graph.room[u, v] >= volume):
                far[v], toward[v] = through, u
                if not graph.queued[v]:
                    last = first + waiting
                    graph.queue[last if last < size else last - size], graph.queued[v] = v, True
                    waiting += 1


@inner
def least_room(room: Floats, toward: Ints, site: int) -> float:
    """The unused capacity of the path from a site to the root."""
    least = np.inf
    while toward[site] != site:
        least, site = min(least, room[site, toward[site]]), toward[site]
    return least


@inner
def carry(room: Floats, toward: Ints, site: int, volume: float) -> None:
    while toward[site] != site:
        room[site, toward[site]] -= volume
        room[toward[site], site] -= volume
        site = toward[site]
