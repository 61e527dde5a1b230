"""Routed pricing: what diversity adds to a ring, long before the ring is complete.

On a sparse map a ring must go round a whole face, which three of its sites usually settle. No ring
costs less than the best routing through any three of its sites, and those are worked out when first needed.
"""

import numpy as np

from hrnplatform.solvers.jit import folded, inner
from hrnplatform.solvers.rings.exact.costing import Roads, routed_cable
from hrnplatform.solvers.rings.exact.narrowing import bury, gather
from hrnplatform.solvers.rings.exact.numbers import wide
from hrnplatform.solvers.rings.exact.space import Space
from hrnplatform.solvers.rings.exact.trail import Trail
from hrnplatform.solvers.rings.routing.pricing import ring_bound

_ROUNDED_DOWN = 1 - 2e-7


@inner
def _triple(space: Space, roads: Roads, a: int, b: int, c: int) -> float:
    """`a` may be `b`. Threads share the table, and would write the same value."""
    sites = roads.three
    sites[0], sites[1], sites[2] = a, c, b
    bound = ring_bound(
        roads.ducts, roads.memo, sites[: 2 + (a != b)], 1.0, 0.0, space.rules.max_ring_length, np.inf
    )
    value = np.float32(max(bound * _ROUNDED_DOWN, 1e-37))
    for i in range(3):
        x, y, z = sites[i], sites[i - 1], sites[i - 2]
        roads.triples[x, y, z] = roads.triples[y, x, z] = value
    return float(value)


@inner
def _raise_floors(space: Space, roads: Roads, trail: Trail, depth: int, count: int) -> None:
    """Sort the living sites by the least link cost of a ring through the path and them."""
    path, floor, sites = trail.path, trail.places.floor, trail.living.sites
    last = wide(path.sites[depth - 1])
    for i in range(count):
        v = wide(sites[i])
        least = max(floor[depth - 1, v], floor[depth - 1, last]) if depth > 1 else 0.0
        for p in range(max(depth - 1, 1)):
            known = roads.triples[path.sites[p], last, v]
            least = max(least, known if known else _triple(space, roads, path.numbers[p], last, v))
        floor[depth, v], j = least, i
        while j and floor[depth, sites[j - 1]] > least:
            sites[j] = sites[j - 1]
            j -= 1
        sites[j] = v


@folded
def _strike_dear(trail: Trail, depth: int, left: int, count: int, room: float) -> float:
    """Each floor in turn may be the ring's cost, and then it earns at most the best prizes under that floor.

    Returns the most that the sites to come can earn in a ring that is cheap enough.
    """
    living, floor, prize = trail.living, trail.places.floor[depth], trail.places.prize[depth]
    best, net, richest = living.hope, living.burden, -np.inf
    for i in range(count):
        v, j = living.sites[i], min(i, left)
        while j and best[j - 1] < prize[v]:
            best[j] = best[j - 1]
            j -= 1
        best[j], net[i], others = prize[v], np.inf, 0.0
        if i + 1 >= left:
            for j in range(left - 1):
                others += best[j]
            if floor[v] - others - best[left - 1] < room:
                net[i], richest = floor[v] - others, others + best[left - 1]
    cheapest = np.inf
    for i in range(count - 1, -1, -1):
        cheapest = min(cheapest, net[i])
        living.marks[living.sites[i]] = cheapest - prize[living.sites[i]] < room
    return richest


@inner
def narrow_by_routing(
    space: Space, roads: Roads | None, trail: Trail, depth: int, size: int, room: float
) -> int:
    """Strike out the sites that need more cable than `room` and the prizes to come. Returns the work done."""
    if roads is None:
        return 0
    places, left = trail.places, size - depth
    if not roads.monotone or not places.counts[depth, depth]:
        return 0
    count, room = (
        gather(trail.path, places, trail.living, depth, size, depth),
        room + size * space.wiring.toll,
    )
    _raise_floors(space, roads, trail, depth, count)
    richest, work = _strike_dear(trail, depth, left, count, room), 200 + 20 * count
    if depth > 3 and left > 1 and richest > -np.inf:
        whole = (
            routed_cable(
                space, roads, trail.path.numbers[:depth], 0.0, room + richest - depth * space.wiring.toll
            )
            + depth * space.wiring.toll
        )
        for i in range(count):
            places.floor[depth, trail.living.sites[i]] = max(
                places.floor[depth, trail.living.sites[i]], whole
            )
        _strike_dear(trail, depth, left, count, room)
        work += 2000
    bury(places, trail.living, depth, size)
    return work
