"""What a set of sites costs as a ring, for the compiled pricing of a proof to call."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import kernel
from hrnplatform.solvers.rings.routing.by_blocks import (
    QUICK_STEPS,
    bridge_at,
    price_list,
    ring_ducts,
    stops_by_block,
)
from hrnplatform.solvers.rings.routing.routing_graph import RoutingGraph
from hrnplatform.solvers.rings.routing.trail_search import TrailLimits
from hrnplatform.solvers.rings.routing.trail_table import TrailTable, first_through
from hrnplatform.solvers.tolerance import LIMIT_SLACK

_BITS = 18


class BoundCache(NamedTuple):
    """One thread's bounds, by a 64-bit hash of the sites. A later ring takes over an earlier one's row.

    A row holds the bound, whether it is final, and the terms. `alike` if every duct's cost is its length.
    """

    keys: Ints
    rows: Floats
    table: TrailTable
    alike: bool


def new_cache(ducts: RoutingGraph, table: TrailTable) -> BoundCache:
    alike = bool(np.array_equal(ducts.cost, ducts.length))
    rows = 1 << min(len(table.holds), _BITS)
    cache = BoundCache(np.zeros(rows, np.int64), np.zeros((rows, 5)), table, alike)
    # If a lean kernel were the first to call it, it would be compiled lean too, and could not allocate.
    ring_bound(ducts, cache, np.zeros(1, np.int64), 1.0, 0.0, np.inf, np.inf)
    return cache


@kernel
def _looked_up(ducts: RoutingGraph, table: TrailTable, sites: Ints) -> tuple[float, float, bool]:
    """A lower bound on the ring's cost; and if the table has the ring, its length and True."""
    stops, first, blocks, joined = stops_by_block(ducts.blocks, sites)
    cost, length, whole = 0.0 if joined else np.inf, 0.0, True
    for k, block in enumerate(blocks):
        if ducts.blocks.size[block] == 1:
            e = bridge_at(ducts, block, stops[first[k]])
            cost, length = cost + 2 * ducts.cost[e], length + 2 * ducts.length[e]
            continue
        t = first_through(table.holds, stops[first[k] : first[k + 1]])
        if t >= 0:
            cost, length = cost + table.cost[t], length + table.length[t]
        else:
            cost, whole = cost + table.reach, False
    return cost, length, whole


@kernel
def ring_bound(
    ducts: RoutingGraph, cache: BoundCache, sites: Ints,
    cost_weight: float, length_weight: float, max_length: float, enough: float,
) -> float:  # fmt: skip
    """A lower bound on the value of a ring through the sites, in any order; infinity if there is none.

    It is the value itself, unless that is at least `enough` or the quick search runs out of steps.
    """
    if len(sites) < 2:
        return 0.0
    key = 0
    for v in sites:
        mixed = (v + 1) * 0x2545F4914F6CDD1D
        mixed = (mixed ^ (mixed >> 29)) * 0x5851F42D4C957F2D
        key += mixed ^ (mixed >> 32)
    slot, longest = key & (len(cache.keys) - 1), max_length * LIMIT_SLACK
    row = cache.rows[slot]
    if cache.keys[slot] != key or row[2] != cost_weight or row[3] != length_weight or row[4] != max_length:
        cache.keys[slot], row[2], row[3], row[4] = key, cost_weight, length_weight, max_length
        row[0] = row[1] = 0.0
        if ducts.diverse:
            cost, length, whole = _looked_up(ducts, cache.table, sites)
            if cost == np.inf or (cache.alike and cost > longest * (1 + 1e-12)):
                row[0] = np.inf
            else:
                row[0] = cost * (cost_weight + length_weight * cache.alike)
                row[1] = whole and length <= longest and (cache.alike or length_weight == 0)
    if not row[1] and row[0] < enough:
        limits = TrailLimits(longest, enough, int(QUICK_STEPS))
        bound = ring_ducts(ducts, price_list(ducts, cost_weight, length_weight), sites, limits)[1]
        row[0], row[1] = max(row[0], bound), bound < enough * (1 - 1e-12)
    return row[0]
