"""The best route for one link, given the ducts and sites that the rest of its ring uses."""

import math

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.links import MATRIX_SITES, link_cost, link_length
from hrnplatform.solvers.rings.routing.heap import drop_least, push
from hrnplatform.solvers.rings.search.guides import has_room
from hrnplatform.solvers.rings.search.occupancy import site_resource, users
from hrnplatform.solvers.rings.search.state import State

_MOST_EXPLORED = 400
_FOUND, _NONE, _TIRED = range(3)


@inner
def find_route(s: State, height: int, a: int, b: int, most: float) -> int:
    """Write a route from site `a` to `b` at the top of `s.routes`. Returns its hops, or 0 for none.

    Routes whose ducts cost more than `most` are not looked for.
    """
    if s.changes.frozen[height, a] or s.changes.frozen[height, b]:
        return _frozen_route(s, height * s.n + a, a, b)
    tally = s.tally[0]
    patience = s.n if s.n <= MATRIX_SITES else _MOST_EXPLORED
    outcome = _explore(s, a, b, most, tally.per_clash, 1.0, patience)
    if outcome == _TIRED:
        # Before it pays for a clash, A* tries all that is cheaper, which in a large network is too much.
        outcome = _explore(s, a, b, most, min(tally.per_clash, tally.per_cost * tally.unit), 1.5, s.n)
    if outcome != _FOUND:
        return 0
    hops, site = 0, b
    while site != a:
        hops, site = hops + 1, s.arcs.head[s.maze.via[site] ^ 1]
    if not has_room(s, hops):
        return 0
    site = b
    for k in range(hops - 1, -1, -1):
        s.routes[s.tally[0].top + k] = s.maze.via[site]
        site = s.arcs.head[s.maze.via[site] ^ 1]
    return hops


@inner
def _frozen_route(s: State, number: int, a: int, b: int) -> int:
    """A ring of two has two routes between its sites, and each direction takes one."""
    held = s.arcs.held
    if not len(held):
        return 0
    slot = int(held[number, 1, 0] == b and (held[number, 0, 0] != b or a > b))
    start, hops = held[number, slot, 1], held[number, slot, 2]
    if held[number, slot, 0] != b or not has_room(s, hops):
        return 0
    for k in range(hops):
        s.routes[s.tally[0].top + k] = s.arcs.frozen[start + k]
    return hops


@inner
def _explore(s: State, a: int, b: int, most: float, per_clash: float, haste: float, patience: int) -> int:
    """A* search: the cost of the best route on empty ducts never overstates what is left.

    With `haste` above 1 it heads more straight for `b`, and the route may be that many times too dear.
    """
    maze, arcs, tally = s.maze, s.arcs, s.tally[0]
    tally.visit += 1
    maze.reached[a], maze.distance[a], maze.outlay[a] = tally.visit, 0.0, 0.0
    site, size = a, 0
    for _ in range(patience):
        maze.reached[site] = -tally.visit
        for k in range(arcs.start[site], arcs.start[site + 1]):
            arc = arcs.leaving[k]
            head = arcs.head[arc]
            if maze.reached[head] == -tally.visit or not (arcs.routed or head == b):
                continue
            price = tally.per_cost * arcs.cost[arc] + tally.per_length * arcs.length[arc]
            distance = maze.distance[site] + price + per_clash * _crowding(s, arc >> 1)
            if head != b:
                distance += per_clash * _crowding(s, site_resource(s, head))
            if maze.reached[head] == tally.visit and distance >= maze.distance[head]:
                continue
            outlay, ahead = maze.outlay[site] + price, tally.per_cost * link_cost(s.links, b, head)
            if tally.per_length:
                ahead += tally.per_length * link_length(s.links, b, head)
            if outlay + ahead <= most:
                maze.reached[head], maze.via[head] = tally.visit, arc
                maze.distance[head], maze.outlay[head] = distance, outlay
                push(maze.heap_key, maze.heap_site, size, distance + haste * ahead, head)
                size += 1
        while maze.reached[site] == -tally.visit:
            if not size or maze.heap_key[0] == math.inf:
                return _NONE
            site, size = maze.heap_site[0], size - 1
            drop_least(maze.heap_key, maze.heap_site, size)
        if site == b:
            return _FOUND
    return _TIRED


@inner
def _crowding(s: State, resource: int) -> float:
    """How many use a duct or site, plus a little for each time it was fought over in this mending."""
    maze, tally = s.maze, s.tally[0]
    fights = maze.contested[resource] if maze.contested_in[resource] == tally.mending else 0.0
    return users(s, resource) + fights
