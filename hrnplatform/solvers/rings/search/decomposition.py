"""Decomposition of a large design into regions, which threads anneal at the same time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Flags, Floats, Ints
from hrnplatform.solvers.compiled.records import Records
from hrnplatform.solvers.rings.search.shapes import LevelLimits, Shape
from hrnplatform.solvers.rings.search.solution.snapshot import Snapshot, copied, words

_LEAST_REGION = 100


class Region(NamedTuple):
    """One thread's part of a design: all but the `foreign` sites, within the limits of `shape`."""

    thread: int
    sharers: int
    foreign: Flags
    shape: Shape
    finished: Bytes


def divide(
    nodes: Records, shape: Shape, points: Floats, threads: int, rng: np.random.Generator
) -> list[Region]:
    """A region for each thread that can share the design, or none. No ring below the top is divided.

    The cuts go across the map in a random direction, or through the top ring from a random place.
    """
    n = len(points)
    branch, top = _branches(nodes, n), np.flatnonzero(nodes["ring"][-n:] >= 0)
    following, sizes = nodes["next"][-n:] % n, np.bincount(branch)
    if len(top) and rng.random() < 0.5:
        key = np.zeros(len(sizes))
        key[branch[_around(following, int(rng.choice(top)), len(top))]] = np.arange(len(top))
    else:
        key = np.bincount(branch, points @ rng.normal(size=points.shape[1])) / np.maximum(sizes, 1)
    order, position = np.argsort(key), np.empty(len(sizes))
    position[order] = (np.cumsum(sizes[order]) - sizes[order] / 2) / n
    for sharers in range(min(threads, n // _LEAST_REGION), 1, -1):
        owners = (position[branch] * sharers).astype(np.int64)
        # Each thread needs a link of the top ring to itself, where a new hub can go.
        linked = owners[top][owners[top] == owners[following[top]]] if len(top) else owners
        if np.bincount(linked, minlength=sharers).all():
            finished, counts, turn = np.zeros(1, np.int8), _counts(nodes, n), int(rng.integers(sharers))
            shapes = [
                _rationed(shape, counts, len(top), (k + turn) % sharers, sharers) for k in range(sharers)
            ]
            return [Region(k, sharers, owners != k, shapes[k], finished) for k in range(sharers)]
    return []


def _around(following: Ints, site: int, count: int) -> list[int]:
    step = following.item
    return [site := step(site) for _ in range(count)]


def _counts(nodes: Records, n: int) -> list[int]:
    """The rings of each height."""
    used = np.zeros(len(nodes) + 1, bool)
    used[nodes["ring"]] = True
    return used[:-1].reshape(-1, n).sum(axis=1).tolist()


def _branches(nodes: Records, n: int) -> Ints:
    """For each site, the ring just below the top that it comes under."""
    rings = nodes["ring"][:n]
    for height in range(1, len(nodes) // n - 1):
        hubs = np.flatnonzero(nodes["ring"][height * n : (height + 1) * n] >= 0) + (height - 1) * n
        parent = np.zeros(len(nodes), np.int64)
        parent[nodes["ring"][hubs]] = nodes["ring"][hubs + n]
        rings = parent[rings]
    return rings % n


def _rationed(shape: Shape, counts: Sequence[int], size: int, thread: int, sharers: int) -> Shape:
    """Limits for one thread, such that the changes of all threads together keep those of the shape.

    The design has `counts` rings at each height, and `size` nodes in its top ring.
    """

    def nearer(value: int, limit: int, room: int) -> int:
        return value + (room + thread) // sharers * (1 if limit > value else -1) if room >= 0 else limit

    levels = []
    for level, count in zip(shape, counts, strict=True):
        least = nearer(count, level.least, count - level.least)
        most = nearer(count, level.most, level.most - count)
        levels.append(LevelLimits(least, most, level.min_size, level.max_size))
    if size:
        smallest, largest = nearer(size, 2, size - 2), nearer(size, level.max_size, level.max_size - size)
        levels[-1] = LevelLimits(1, 1, smallest, largest)
    return tuple(levels)


def merge(parts: Sequence[Snapshot], regions: Sequence[Region]) -> Snapshot:
    """Each thread's own nodes, with their routes."""
    nodes, offset = copied(parts[0].nodes), len(parts[0].routes)
    for part, region in zip(parts[1:], regions[1:], strict=True):
        own = np.flatnonzero(~np.tile(region.foreign, len(nodes) // len(region.foreign)))
        words(nodes)[own] = words(part.nodes)[own]
        nodes["route"][own] += offset
        offset += len(part.routes)
    return Snapshot(nodes, np.concatenate([part.routes for part in parts]))
