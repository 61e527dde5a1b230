"""The rings that each demand crosses, cut into segments at the places where it enters and leaves."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.model.design import Design


class Crossing(NamedTuple):
    """One ring for each of many demands, and a row of `stops`: positions in ring order, rising.

    Segment s runs from stop s to the next, and the last one round to the first.
    """

    ring: Ints
    stops: Ints

    def take(self, rows: Ints | slice) -> "Crossing":
        return Crossing(self.ring[rows], self.stops[rows])


class Journey(NamedTuple):
    """Demands that cross their rings in the same way.

    The first crossing is the highest. If single-homed, each has two stops. If dual-homed, `hub_stops` says
    which stop of the backbone each of the four hubs is, and the local rings stop at site, hub and other hub.
    """

    demands: Ints
    crossings: list[Crossing]
    hub_stops: tuple[int, ...] = ()


class _Level(NamedTuple):
    """By site number: its ring at this level, its position there, and that ring's size and hubs."""

    ring: Ints
    position: Ints
    size: Ints
    hubs: Ints

    def crossing(self, *sites: Ints) -> tuple[Crossing, Ints]:
        """The crossing that starts at the first of the sites, and for each stop, which of them it is."""
        start, size = self.position[sites[0], None], self.size[sites[0], None]
        ahead = (self.position[np.column_stack(sites)] - start) % size
        order = ahead.argsort(axis=1, kind="stable")
        return Crossing(self.ring[sites[0]], start + np.take_along_axis(ahead, order, 1)), order


def journeys(design: Design) -> Iterator[Journey]:
    """Every demand is in exactly one journey."""
    a, b, _ = design.network.demand_arrays
    demands, climbed = np.arange(len(a)), list[Crossing]()
    for depth in range(design.layout.depth, 0, -1):
        level = _level(design, depth)
        met, apart = (
            np.flatnonzero(level.ring[a] == level.ring[b]),
            np.flatnonzero(level.ring[a] != level.ring[b]),
        )
        yield Journey(demands[met], [level.crossing(a[met], b[met])[0], *(x.take(met) for x in climbed)])
        demands, a, b, climbed = demands[apart], a[apart], b[apart], [x.take(apart) for x in climbed]
        if design.options.homing == "dual" and depth > 1:
            yield from _dual_homed(level, _level(design, 1), demands, a, b)
            return
        climbed += [level.crossing(end, level.hubs[end, 0])[0] for end in (a, b)]
        a, b = level.hubs[a, 0], level.hubs[b, 0]


def _dual_homed(local: _Level, top: _Level, demands: Ints, a: Ints, b: Ints) -> Iterator[Journey]:
    crossings, hubs = [], []
    for end in (a, b):
        crossing, order = local.crossing(end, *local.hubs[end].T)
        crossings.append(crossing)
        hubs += list(np.take_along_axis(local.hubs[end], order[:, 1:] - 1, 1).T)
    backbone, order = top.crossing(*hubs)
    patterns, which = np.unique(order.argsort(axis=1), axis=0, return_inverse=True)
    for k, pattern in enumerate(patterns):
        rows = np.flatnonzero(which.ravel() == k)
        yield Journey(demands[rows], [x.take(rows) for x in (backbone, *crossings)], tuple(pattern.tolist()))


def _level(design: Design, depth: int) -> _Level:
    index = design.network.index
    ring, position, size = np.zeros((3, len(index)), np.int64)
    hubs = np.zeros((len(index), design.problem.hubs_per_group), np.int64)
    for k, group in enumerate(design.groups):
        if group.level == depth:
            sites = [index[site] for site in group.sites]
            ring[sites], position[sites], size[sites] = k, range(len(sites)), len(sites)
            hubs[sites] = [index[hub] for hub in group.hubs] or 0
    return _Level(ring, position, size, hubs)
