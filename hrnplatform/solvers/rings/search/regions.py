"""Threads work on one large design at once, each on the sites under its own stretch of the map."""

from collections.abc import Sequence

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.rings.search.draft import Draft
from hrnplatform.solvers.rings.search.shapes import Level, Shape
from hrnplatform.solvers.rings.search.state import Records

_LEAST_REGION = 100


def divide(nodes: Records, points: Floats, threads: int, rng: np.random.Generator) -> tuple[int, Ints]:
    """How many threads can share the design, and the one that owns each site.

    The map is cut across a random direction, and never through a ring below the top one.
    """
    n = len(points)
    branch = _branches(nodes, n)
    sizes = np.bincount(branch)
    order = np.argsort(np.bincount(branch, points @ rng.normal(size=points.shape[1])) / sizes)
    position = np.empty(len(sizes))
    position[order] = (np.cumsum(sizes[order]) - sizes[order] / 2) / n
    top = np.flatnonzero(nodes["ring"][-n:] >= 0)
    for lanes in range(min(threads, n // _LEAST_REGION), 1, -1):
        owners = (position[branch] * lanes).astype(np.int64)
        # Each thread needs a link of the top ring to itself, where a new hub can go.
        ends = owners[top], owners[nodes["next"][-n:][top] % n]
        if len(np.unique(ends[0][ends[0] == ends[1]] if len(top) else owners)) == lanes:
            return lanes, owners
    return 1, np.zeros(n, np.int64)


def _branches(nodes: Records, n: int) -> Ints:
    """For each site, the ring just below the top that it comes under, numbered from 0."""
    rings = nodes["ring"][:n]
    for height in range(1, len(nodes) // n - 1):
        hubs = np.flatnonzero(nodes["ring"][height * n : (height + 1) * n] >= 0) + (height - 1) * n
        parent = np.zeros(len(nodes), np.int64)
        parent[nodes["ring"][hubs]] = nodes["ring"][hubs + n]
        rings = parent[rings]
    return np.unique(rings, return_inverse=True)[1]


def rationed(shape: Shape, nodes: Records, lane: int, lanes: int) -> Shape:
    """Limits for one thread, such that the changes of all threads together keep those of the shape."""

    def nearer(value: int, limit: int, room: int) -> int:
        return value + (room + lane) // lanes * (1 if limit > value else -1) if room >= 0 else limit

    levels = []
    for level, rings in zip(shape, nodes["ring"].reshape(len(shape), -1), strict=True):
        size, count = int((rings >= 0).sum()), len(np.unique(rings[rings >= 0]))
        least, most = (
            nearer(count, level.least, count - level.least),
            nearer(count, level.most, level.most - count),
        )
        levels.append(Level(least, most, level.min_size, level.max_size))
    if size:
        smallest, largest = nearer(size, 2, size - 2), nearer(size, level.max_size, level.max_size - size)
        levels[-1] = Level(1, 1, smallest, largest)
    return tuple(levels)


def merge(parts: Sequence[Draft], owners: Ints) -> Draft:
    """Each thread's own nodes. Should two have routed the top ring over one duct, the search mends that."""
    nodes, offset = parts[0].nodes.copy(), 0
    for lane, part in enumerate(parts):
        own = np.tile(owners == lane, len(nodes) // len(owners))
        np.copyto(nodes, part.nodes, where=own)
        nodes["route"][own] += offset
        offset += len(part.routes)
    return Draft(nodes, np.concatenate([part.routes for part in parts]))
