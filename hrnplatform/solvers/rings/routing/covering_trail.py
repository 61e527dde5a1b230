"""Sets up the annealing of a trail that must pass given sites, and reads the result."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.random import random_state
from hrnplatform.solvers.rings.routing.cycles import Cycles
from hrnplatform.solvers.rings.routing.routing_graph import RoutingGraph
from hrnplatform.solvers.rings.routing.trail_annealing import (
    MISSED,
    PASSED,
    AnnealedTrail,
    TrailWorkspace,
    anneal,
    flip,
)

_SWEEPS = 100
_HOT, _WARM, _COLD = 0.4, 0.15, 0.01
"""Temperatures, as shares of a typical cycle's price. A trail that is only to be improved starts warm."""


def covering_trail(
    ducts: RoutingGraph, ends: Ints, cycles: Cycles, price: Floats, sites: Sequence[int], start: Sequence[int]
) -> list[int]:
    """The ducts of the best trail found through the sites, if any, in no order. `start` may hold one."""
    m, n = len(ends), len(price) - len(ends)
    if cycles.at[sites[0]] == cycles.at[sites[0] + 1]:
        return []
    lane_price = np.tile(price[:m], 2)
    values = np.add.reduceat(lane_price[cycles.lanes], cycles.first[:-1])
    scale = float(np.median(values[values > 0])) if values.any() else 1.0
    penalty, sums, most = np.zeros(n), np.zeros(4), np.where(ducts.shared[m:], 2 * m, 2).astype(np.int64)
    penalty[list(sites)], sums[MISSED] = scale, len(sites)
    trail = AnnealedTrail(
        np.zeros(2 * m, bool), lane_price, np.r_[ends, ends], np.zeros(n, np.int64), most, penalty, sums
    )
    workspace = TrailWorkspace(
        np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(1, np.int64), random_state(0)
    )
    flip(trail, _lanes_of(start, m) if start else _first_cycle(cycles, sites[0]))
    best, record, passed = trail.on.copy(), sums.copy(), 0.0
    # From a trail that passes all it can, the annealing has only to shrink; growing has no slope to follow.
    while sums[MISSED] and sums[PASSED] > passed:
        passed = sums[PASSED]
        anneal(ducts.graph, cycles, trail, workspace, np.full(6, np.inf), best, record)
    cooling = scale * np.geomspace(_WARM if start else _HOT, _COLD, _SWEEPS)
    anneal(ducts.graph, cycles, trail, workspace, cooling, best, record)
    return [] if record[MISSED] else (np.flatnonzero(best) % m).tolist()


def _lanes_of(walk: Sequence[int], m: int) -> Ints:
    """Of a duct that is taken three times or more, two can go."""
    uses = Counter(walk)
    return np.array([*uses, *(m + e for e, count in uses.items() if count % 2 == 0)], np.int64)


def _first_cycle(cycles: Cycles, site: int) -> Ints:
    c = cycles.through[cycles.at[site]]
    return cycles.lanes[cycles.first[c] : cycles.first[c + 1]]
