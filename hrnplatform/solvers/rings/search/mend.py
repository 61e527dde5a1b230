"""Route the links of a ring that a step has changed, and leave the others where they are.

Links that want the same duct negotiate: what is fought over grows dearer until one of them gives way.
A clash that remains is a flaw of the ring, which later steps can remove.
"""

import math
from typing import Any

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.links import link_cost
from hrnplatform.solvers.rings.search.dice import below, chance, uniform
from hrnplatform.solvers.rings.search.edit import book_link, measure_link
from hrnplatform.solvers.rings.search.guides import set_route
from hrnplatform.solvers.rings.search.journal import touch_node
from hrnplatform.solvers.rings.search.occupancy import (
    occupy_node,
    occupy_route,
    occupy_top,
    open_shelf,
    rival,
    site_resource,
    users,
)
from hrnplatform.solvers.rings.search.paths import find_route
from hrnplatform.solvers.rings.search.state import LOOSE, OPEN, SETTLED, SHORT, State

_ROUNDS = 3
_RETRIED_DETOURS = 6


@inner
def mend(s: State, number: int, slack: float) -> bool:
    """False if a link has no route that adds at most `slack` to the ring's price. The step is lost then."""
    ring, tally, height = s.rings[number], s.tally[0], number // s.n
    ring.unrouted, ring.clashes = 0, 0
    if ring.size < 2:
        if ring.size:
            node = touch_node(s, ring.first)
            node.clash = 0
            set_route(s, node, 0, 0, SETTLED)
        return True
    tally.visit += 1
    tally.mending, tally.per_clash = tally.visit, 2 * tally.penalty
    tally.per_cost = max(s.levels[height].weight, 1e-9)
    tally.per_length = 0.0 if s.stage_one else s.rules.capacity_cost * max(ring.load, 0.0)
    _list_links(s, number)
    tally.slack = slack + _retry_detours(s, height) if s.arcs.routed else math.inf
    elsewhere = 0 if height == s.depth - 1 else tally.crowded
    _occupy_ring(s, height, 1)
    _negotiate(s, height, ring)
    # Each clash is a flaw of two links.
    ring.clashes = 2 * (tally.crowded - elsewhere)
    _occupy_ring(s, height, -1)
    return tally.slack >= 0


@inner
def _negotiate(s: State, height: int, ring: Any) -> None:
    tally = s.tally[0]
    _reroute(s, height, ring, OPEN)
    for attempt in range(_ROUNDS + 1):
        _reroute(s, height, ring, LOOSE)
        too_long = height == 0 and s.arcs.lengths_differ and ring.length > s.rules.max_ring_length
        if tally.slack < 0 or not _review(s, ring, attempt < _ROUNDS, too_long):
            return
        if too_long:
            tally.per_length = 4 * tally.per_length + uniform(s) * (ring.cost + tally.unit) / ring.length
            tally.slack = math.inf


@inner
def _list_links(s: State, number: int) -> None:
    """The links in play: all of a ring's, or of a long top ring only those that the step touched."""
    ring, tally = s.rings[number], s.tally[0]
    tally.listed = 0
    if ring.size > SHORT and number >= (s.depth - 1) * s.n:
        for k in range(tally.nodes):
            if s.nodes[s.touched_nodes[k]].ring == number:
                _list(s, s.touched_nodes[k])
        return
    for _ in range(below(s, min(ring.size, 8))):
        ring.first = s.nodes[ring.first].next
    for _ in range(ring.size):
        _list(s, ring.first)
        ring.first = s.nodes[ring.first].next


@inner
def _list(s: State, number: int) -> None:
    tally = s.tally[0]
    if s.maze.listed_in[number] != tally.mending:
        s.maze.listed[tally.listed], s.maze.listed_in[number] = number, tally.mending
        tally.listed += 1


@inner
def _retry_detours(s: State, height: int) -> float:
    """Loosen a few links that make a detour, as what they avoid may have gone. Returns what they may save."""
    tally, base, saving = s.tally[0], height * s.n, 0.0
    for k in range(0 if tally.building else tally.listed):
        number = s.maze.listed[k]
        node = s.nodes[number]
        if node.routing == SETTLED and not s.pinned[number - base]:
            detour = node.trail - link_cost(s.links, number - base, node.next - base)
            if detour > 1e-9 * node.trail and chance(s, _RETRIED_DETOURS / tally.listed):
                touch_node(s, number).routing = LOOSE
                saving += tally.per_cost * detour
    return saving


@inner
def _occupy_ring(s: State, height: int, sign: int) -> None:
    if height == s.depth - 1:
        occupy_top(s, sign)
        return
    open_shelf(s, height)
    for k in range(s.tally[0].listed):
        occupy_node(s, s.maze.listed[k], s.nodes[s.maze.listed[k]], sign)


@inner
def _reroute(s: State, height: int, ring: Any, routing: int) -> None:
    """Route, one by one, the links that are in the given state."""
    base, tally = height * s.n, s.tally[0]
    for k in range(tally.listed):
        number = s.maze.listed[k]
        if s.nodes[number].routing != routing or tally.slack < 0:
            continue
        node = touch_node(s, number)
        if routing != OPEN:
            occupy_route(s, number, node, -1)
        most = tally.slack + (tally.per_cost * node.cost + tally.per_length * node.length) * (1 + 1e-9)
        hops = find_route(s, height, number - base, node.next - base, most)
        if not hops and most < math.inf and not s.changes.binds:
            tally.slack = -1.0
        set_route(s, node, tally.top, hops, SETTLED)
        tally.top += hops
        occupy_route(s, number, node, 1)
        book_link(ring, node, -1)
        measure_route(s, height, number)
        book_link(ring, node, 1)


@inner
def measure_route(s: State, height: int, number: int) -> None:
    """Price the link that leaves a node by its route, if that is settled."""
    measure_link(s, height, number)
    node = s.nodes[number]
    if s.arcs.used and node.routing == SETTLED and node.next != number:
        node.gap |= node.hops == 0
        node.cost, node.length = node.trail, 0.0
        for k in range(node.route, node.route + node.hops):
            node.length += s.arcs.length[s.routes[k]]


@inner
def _review(s: State, ring: Any, retry: bool, too_long: bool) -> bool:
    """Mark the links that clash. With `retry`, loosen those that should try again, and say if any should."""
    tally, again, at = s.tally[0], False, 0
    while at < tally.listed:
        number, at = s.maze.listed[at], at + 1
        node, shared = s.nodes[number], 0
        if users(s, site_resource(s, number % s.n)) > 1:
            _list_rival(s, site_resource(s, number % s.n), number)
        for k in range(node.hops):
            arc = s.routes[node.route + k]
            shared += _contest(s, arc >> 1, number)
            if k + 1 < node.hops:
                shared += _contest(s, site_resource(s, s.arcs.head[arc]), number)
        # An old clash in a long ring has had its turn.
        changed = node.stamp == tally.stamp and (ring.size <= SHORT or not tally.building)
        fresh = shared > 0 and (changed or not node.clash)
        if shared != node.clash:
            touch_node(s, number).clash = shared
        if retry and (fresh or too_long) and not s.pinned[number % s.n]:
            touch_node(s, number).routing, again = LOOSE, True
    return again


@inner
def _contest(s: State, resource: int, number: int) -> bool:
    maze, mending = s.maze, s.tally[0].mending
    if users(s, resource) < 2:
        return False
    fights = maze.contested[resource] if maze.contested_in[resource] == mending else 0.0
    maze.contested[resource], maze.contested_in[resource] = fights + 0.3, mending
    _list_rival(s, resource, number)
    return True


@inner
def _list_rival(s: State, resource: int, number: int) -> None:
    other = rival(s, resource, number)
    if other >= 0:
        _list(s, other)
