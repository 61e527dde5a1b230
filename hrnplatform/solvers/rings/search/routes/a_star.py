"""The best route for one link, given the ducts and sites that the rest of its ring uses."""

import math

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.heap import drop_least, push
from hrnplatform.solvers.instance.distances import MATRIX_SITES, link_cost, link_length
from hrnplatform.solvers.rings.search.routes.occupancy import site_resource, users
from hrnplatform.solvers.rings.search.routes.storage import has_room
from hrnplatform.solvers.rings.search.solution.state import SearchState

_MOST_EXPLORED = 400
_FOUND, _NONE, _GAVE_UP = range(3)


@inner
def find_route(s: SearchState, height: int, a: int, b: int, most: float) -> int:
    """Write a route from site `a` to `b` at the top of `s.routes`. Returns its hops, or 0 for none.

    Routes whose ducts cost more than `most` are not looked for.
    """
    if s.changes.frozen[height, a] or s.changes.frozen[height, b]:
        return _frozen_route(s, height * s.n + a, a, b)
    scalars = s.scalars[0]
    most_expanded = s.n if s.n <= MATRIX_SITES else _MOST_EXPLORED
    outcome = _explore(s, a, b, most, scalars.per_clash, 1.0, most_expanded)
    if outcome == _GAVE_UP:
        # Before it pays for a clash, A* tries all that is cheaper, which in a large network is too much.
        outcome = _explore(s, a, b, most, min(scalars.per_clash, scalars.per_cost * scalars.unit), 1.5, s.n)
    if outcome != _FOUND:
        return 0
    hops, site = 0, b
    while site != a:
        hops, site = hops + 1, s.arcs.head[s.memory.via[site] ^ 1]
    if not has_room(s, hops):
        return 0
    site = b
    for k in range(hops - 1, -1, -1):
        s.routes[s.scalars[0].top + k] = s.memory.via[site]
        site = s.arcs.head[s.memory.via[site] ^ 1]
    return hops


@inner
def _frozen_route(s: SearchState, number: int, a: int, b: int) -> int:
    """A ring of two has two routes between its sites, and each direction takes one."""
    held = s.arcs.held
    if not len(held):
        return 0
    slot = int(held[number, 1, 0] == b and (held[number, 0, 0] != b or a > b))
    start, hops = held[number, slot, 1], held[number, slot, 2]
    if held[number, slot, 0] != b or not has_room(s, hops):
        return 0
    for k in range(hops):
        s.routes[s.scalars[0].top + k] = s.arcs.frozen[start + k]
    return hops


@inner
def _explore(
    s: SearchState, a: int, b: int, most: float, per_clash: float, inflation: float, most_expanded: int
) -> int:
    """A* search: the cost of the best route on empty ducts never overstates what is left.

    With `inflation` above 1 it heads more straight for `b`, and the route may be that many times too dear.
    """
    memory, arcs, scalars = s.memory, s.arcs, s.scalars[0]
    scalars.visit += 1
    memory.reached[a], memory.distance[a], memory.outlay[a] = scalars.visit, 0.0, 0.0
    site, size = a, 0
    for _ in range(most_expanded):
        memory.reached[site] = -scalars.visit
        for k in range(arcs.start[site], arcs.start[site + 1]):
            arc = arcs.leaving[k]
            head = arcs.head[arc]
            if memory.reached[head] == -scalars.visit or not (arcs.routed or head == b):
                continue
            price = scalars.per_cost * arcs.cost[arc] + scalars.per_length * arcs.length[arc]
            distance = memory.distance[site] + price + per_clash * _crowding(s, arc >> 1)
            if head != b:
                distance += per_clash * _crowding(s, site_resource(s, head))
            if memory.reached[head] == scalars.visit and distance >= memory.distance[head]:
                continue
            outlay, ahead = memory.outlay[site] + price, scalars.per_cost * link_cost(s.links, b, head)
            if scalars.per_length:
                ahead += scalars.per_length * link_length(s.links, b, head)
            if outlay + ahead <= most:
                memory.reached[head], memory.via[head] = scalars.visit, arc
                memory.distance[head], memory.outlay[head] = distance, outlay
                push(memory.heap_key, memory.heap_site, size, distance + inflation * ahead, head)
                size += 1
        while memory.reached[site] == -scalars.visit:
            if not size or memory.heap_key[0] == math.inf:
                return _NONE
            site, size = memory.heap_site[0], size - 1
            drop_least(memory.heap_key, memory.heap_site, size)
        if site == b:
            return _FOUND
    return _GAVE_UP


@inner
def _crowding(s: SearchState, resource: int) -> float:
    """How many use a duct or site, plus a little for each time it was contested in this rerouting."""
    memory, scalars = s.memory, s.scalars[0]
    history = memory.contested[resource] if memory.contested_in[resource] == scalars.rerouting else 0.0
    return users(s, resource) + history
