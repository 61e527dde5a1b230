"""Threads work on one large design at once, each on the sites under its own stretch of the map."""

from collections.abc import Sequence

import numpy as np

from hrnplatform.model.distance import Floats
from hrnplatform.solvers.rings.links import Ints
from hrnplatform.solvers.rings.search.draft import Draft
from hrnplatform.solvers.rings.search.shapes import Level, Shape
from hrnplatform.solvers.rings.search.state import Records


def divide(nodes: Records, points: Floats, lanes: int, rng: np.random.Generator) -> Ints | None:
    """The thread that owns each site, or None if the design is too small to share.

    The map is cut across a random direction, and never through a ring below the top one.
    """
    n = len(points)
    branch = _branches(nodes, n)
    sizes = np.bincount(branch)
    middle = np.bincount(branch, points @ rng.normal(size=points.shape[1])) / sizes
    order = np.argsort(middle)
    owner = np.empty(len(sizes), np.int64)
    owner[order] = (np.cumsum(sizes[order]) - sizes[order] / 2) * lanes // n
    owners = owner[branch]
    # Each thread needs a link of the top ring to itself, where a new hub can go.
    top = np.flatnonzero(nodes["ring"][-n:] >= 0)
    ends = owners[top], owners[nodes["next"][-n:][top] % n]
    served = ends[0][ends[0] == ends[1]] if len(top) else owners
    return owners if len(np.unique(served)) == lanes else None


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
        least, most = nearer(count, level.least, count - level.least), nearer(count, level.most, level.most - count)
        levels.append(Level(least, most, level.min_size, level.max_size))
    if size:
        smallest, largest = nearer(size, 2, size - 2), nearer(size, level.max_size, level.max_size - size)
        levels[-1] = Level(1, 1, smallest, largest)
    return tuple(levels)


def merge(parts: Sequence[Records], owners: Ints) -> Draft:
    nodes = parts[0].copy()
    for lane, part in enumerate(parts[1:], 1):
        np.copyto(nodes, part, where=np.tile(owners == lane, len(nodes) // len(owners)))
    return Draft(nodes, np.zeros(0, np.int32))
