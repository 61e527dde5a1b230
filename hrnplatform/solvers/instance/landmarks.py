"""Shortest paths over ducts where a table of all pairs would be too large: exact nearby, by landmarks beyond.

A site's row holds its paths to a few landmarks, then a radius, then a hash table of the sites within it.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, lean

_LANDMARKS = 16
_RADIUS, _TABLE = _LANDMARKS, _LANDMARKS + 2
_NEARBY, _SLOT_BITS = 112, 8
_SLOTS = 1 << _SLOT_BITS
_EMPTY = -1.0


def landmark_paths(graph: csr_array) -> Floats:
    """Shortest paths from landmarks, each the site farthest from those before it."""
    columns, nearest = [], dijkstra(graph, indices=0)
    for _ in range(_LANDMARKS):
        columns.append(dijkstra(graph, indices=int(nearest.argmax())))
        nearest = np.min(columns, axis=0)
    return np.nan_to_num(np.column_stack(columns), posinf=0.0)


def path_table(graph: csr_array) -> Floats:
    n = graph.shape[0]
    rows = np.full((n, _TABLE + 2 * _SLOTS), _EMPTY)
    rows[:, :_LANDMARKS] = landmark_paths(graph)
    start, other = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    _list_nearby(start, other, graph.data, rows, np.full(n, np.inf), np.zeros(n, np.int64))
    return rows


def nearest_by_path(rows: Floats, count: int) -> Ints:
    """For each site, the `count` that are nearest. Where fewer can be reached, the site itself fills in."""
    sites, paths = rows[:, _TABLE::2], rows[:, _TABLE + 1 :: 2]
    order = np.argsort(np.where(sites == _EMPTY, np.inf, paths), axis=1)[:, :count]
    found = np.take_along_axis(sites, order, axis=1).astype(np.int64)
    return np.where(found < 0, np.arange(len(rows))[:, None], found)


@inner
def look_up_path(rows: Floats, a: int, b: int) -> float:
    """The shortest path if `b` is near `a`, and otherwise a lower bound on it."""
    at = _slot(rows, a, b)
    if rows[a, at] != _EMPTY:
        return rows[a, at + 1]
    # By the triangle inequality, no path is shorter than the difference of two paths to a landmark.
    most = rows[a, _RADIUS]
    for k in range(_LANDMARKS):
        most = max(most, abs(rows[a, k] - rows[b, k]))
    return most


@inner
def _slot(rows: Floats, a: int, b: int) -> int:
    """Where `b` stands in the row of `a`, or would."""
    slot = (b * 2654435761) >> (32 - _SLOT_BITS)
    while True:
        at = _TABLE + 2 * (slot & (_SLOTS - 1))
        if rows[a, at] == b or rows[a, at] == _EMPTY:
            return at
        slot += 1


@lean
def _list_nearby(start: Ints, other: Ints, price: Floats, rows: Floats, path: Floats, met: Ints) -> None:
    """Dijkstra's algorithm from each site, cut short. Its frontier stays too small to need a heap."""
    for source in range(len(rows)):
        met[0], path[source], done, count = source, 0.0, 0, 1
        while done < min(count, _NEARBY):
            for k in range(done + 1, count):
                if path[met[k]] < path[met[done]]:
                    met[done], met[k] = met[k], met[done]
            site, done = met[done], done + 1
            at = _slot(rows, source, site)
            rows[source, at], rows[source, at + 1], rows[source, _RADIUS] = site, path[site], path[site]
            for k in range(start[site], start[site + 1]):
                if path[other[k]] == np.inf:
                    met[count], count = other[k], count + 1
                path[other[k]] = min(path[other[k]], path[site] + price[k])
        for k in range(count):
            path[met[k]] = np.inf
