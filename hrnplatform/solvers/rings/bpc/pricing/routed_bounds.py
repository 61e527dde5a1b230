"""Routed pricing: what diversity adds to a ring, long before the ring is complete.

On a sparse map a ring must go round a whole face, which three of its sites usually settle. No ring
costs less than the best routing through any three of its sites, and those are worked out when first needed.
"""

import numpy as np

from hrnplatform.solvers.compiled.decorators import folded, inner
from hrnplatform.solvers.compiled.intrinsics import wide
from hrnplatform.solvers.rings.bpc.pricing.column_cost import Routed, RoutingData, routed_cable
from hrnplatform.solvers.rings.bpc.pricing.data import PricingData
from hrnplatform.solvers.rings.bpc.pricing.elimination import collect_candidates, drop_eliminated
from hrnplatform.solvers.rings.bpc.pricing.memory import PricingMemory
from hrnplatform.solvers.rings.routing.ring_bound import ring_bound

_ROUNDED_DOWN = 1 - 2e-7


@inner
def _triple(data: PricingData, routing: RoutingData, a: int, b: int, c: int) -> float:
    """`a` may be `b`. Threads share the table, and would write the same value."""
    sites = routing.three
    sites[0], sites[1], sites[2] = a, c, b
    longest = data.rules.max_ring_length
    bound = ring_bound(routing.ducts, routing.cache, sites[: 2 + (a != b)], 1.0, 0.0, longest, np.inf)
    value = np.float32(max(bound * _ROUNDED_DOWN, 1e-37))
    for i in range(3):
        x, y, z = sites[i], sites[i - 1], sites[i - 2]
        routing.triples[x, y, z] = routing.triples[y, x, z] = value
    return float(value)


@inner
def _raise_floors(
    data: PricingData, routing: RoutingData, memory: PricingMemory, depth: int, count: int
) -> None:
    """Sort the candidates by the least link cost of a ring through the path and them."""
    path, floor, sites = memory.path, memory.positions.floor, memory.candidates.sites
    last = wide(path.sites[depth - 1])
    for i in range(count):
        v = wide(sites[i])
        least = max(floor[depth - 1, v], floor[depth - 1, last]) if depth > 1 else 0.0
        for p in range(max(depth - 1, 1)):
            known = routing.triples[path.sites[p], last, v]
            least = max(least, known if known else _triple(data, routing, path.numbers[p], last, v))
        floor[depth, v], j = least, i
        while j and floor[depth, sites[j - 1]] > least:
            sites[j] = sites[j - 1]
            j -= 1
        sites[j] = v


@folded
def _eliminate_dear(memory: PricingMemory, depth: int, left: int, count: int, room: float) -> float:
    """Take each floor in turn as the ring's cost. It then collects at most the best prizes under it.

    Returns the most that the sites to come can collect in a ring that is cheap enough.
    """
    candidates, floor, prize = memory.candidates, memory.positions.floor[depth], memory.positions.prize[depth]
    best, net, most_prize = candidates.best_prize, candidates.added_load, -np.inf
    for i in range(count):
        v, j = candidates.sites[i], min(i, left)
        while j and best[j - 1] < prize[v]:
            best[j] = best[j - 1]
            j -= 1
        best[j], net[i], others = prize[v], np.inf, 0.0
        if i + 1 >= left:
            for j in range(left - 1):
                others += best[j]
            if floor[v] - others - best[left - 1] < room:
                net[i], most_prize = floor[v] - others, others + best[left - 1]
    cheapest = np.inf
    for i in range(count - 1, -1, -1):
        cheapest = min(cheapest, net[i])
        candidates.marks[candidates.sites[i]] = cheapest - prize[candidates.sites[i]] < room
    return most_prize


@inner
def eliminate_by_routing(
    data: PricingData, routing: Routed, memory: PricingMemory, depth: int, size: int, room: float
) -> int:
    """Eliminate the sites that need more cable than `room` and the prizes to come. Returns the work done."""
    if routing is None:
        return 0
    positions, left = memory.positions, size - depth
    if not routing.monotone or not positions.counts[depth, depth]:
        return 0
    count = collect_candidates(memory.path, positions, memory.candidates, depth, size, depth)
    room = room + size * data.arcs.change
    _raise_floors(data, routing, memory, depth, count)
    most_prize, work = _eliminate_dear(memory, depth, left, count, room), 200 + 20 * count
    if depth > 3 and left > 1 and most_prize > -np.inf:
        refund = depth * data.arcs.change
        whole = routed_cable(data, routing, memory.path.numbers[:depth], 0.0, room + most_prize - refund)
        for v in memory.candidates.sites[:count]:
            positions.floor[depth, v] = max(positions.floor[depth, v], whole + refund)
        _eliminate_dear(memory, depth, left, count, room)
        work += 2000
    drop_eliminated(positions, memory.candidates, depth, size)
    return work
