"""Rerouting of the links that a step has changed, by negotiated congestion. The others stay where they are.

A duct that several links want grows dearer until all but one give way. A clash that remains is a
violation, which later steps can remove.
"""

import math
from typing import Any

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.random import below, chance, uniform
from hrnplatform.solvers.instance.distances import link_cost
from hrnplatform.solvers.rings.evaluate import length_price
from hrnplatform.solvers.rings.search.routes.a_star import find_route
from hrnplatform.solvers.rings.search.routes.occupancy import (
    occupy_node,
    occupy_route,
    occupy_top,
    rival,
    select_counts,
    site_resource,
    users,
)
from hrnplatform.solvers.rings.search.routes.storage import set_route
from hrnplatform.solvers.rings.search.solution.edit import book_link, measure_link
from hrnplatform.solvers.rings.search.solution.journal import touch_node
from hrnplatform.solvers.rings.search.solution.state import LOOSE, OPEN, SETTLED, SHORT, SearchState
from hrnplatform.solvers.tolerance import LIMIT_SLACK

_ROUNDS = 3
_RETRIED_DETOURS = 6


@inner
def reroute(s: SearchState, number: int, slack: float) -> bool:
    """False if a link has no route that adds at most `slack` to the ring's price. The step is lost then."""
    ring, scalars, height = s.rings[number], s.scalars[0], number // s.n
    ring.unrouted, ring.clashes = 0, 0
    if ring.size < 2:
        if ring.size:
            node = touch_node(s, ring.first)
            node.clash = 0
            set_route(s, node, 0, 0, SETTLED)
        return True
    scalars.visit += 1
    scalars.rerouting, scalars.per_clash = scalars.visit, 2 * scalars.penalty
    scalars.per_cost = max(s.levels[height].weight, 1e-9)
    scalars.per_length = 0.0 if s.stage_one else length_price(s.rules, max(ring.load, 0.0))
    _list_links(s, number)
    scalars.slack = slack + _retry_detours(s, height) if s.arcs.routed else math.inf
    elsewhere = 0 if height == s.depth - 1 else scalars.crowded
    _occupy_ring(s, height, 1)
    _negotiate(s, height, ring)
    # Each clash is a violation of two links.
    ring.clashes = 2 * (scalars.crowded - elsewhere)
    _occupy_ring(s, height, -1)
    return scalars.slack >= 0


@inner
def _negotiate(s: SearchState, height: int, ring: Any) -> None:
    scalars = s.scalars[0]
    _route_links(s, height, ring, OPEN)
    for attempt in range(_ROUNDS + 1):
        _route_links(s, height, ring, LOOSE)
        longest = s.rules.max_ring_length * LIMIT_SLACK
        too_long = height == 0 and s.arcs.lengths_differ and ring.length > longest
        if scalars.slack < 0 or not _review(s, ring, attempt < _ROUNDS, too_long):
            return
        if too_long:
            scalars.per_length *= 4
            scalars.per_length += uniform(s.random) * (ring.cost + scalars.unit) / ring.length
            scalars.slack = math.inf


@inner
def _list_links(s: SearchState, number: int) -> None:
    """The links in play: all of a ring's, or of a long top ring only those that the step touched."""
    ring, scalars = s.rings[number], s.scalars[0]
    scalars.listed = 0
    if ring.size > SHORT and number >= (s.depth - 1) * s.n:
        for k in range(scalars.nodes):
            if s.nodes[s.touched_nodes[k]].ring == number:
                _list(s, s.touched_nodes[k])
        return
    for _ in range(below(s.random, min(ring.size, 8))):
        ring.first = s.nodes[ring.first].next
    for _ in range(ring.size):
        _list(s, ring.first)
        ring.first = s.nodes[ring.first].next


@inner
def _list(s: SearchState, number: int) -> None:
    scalars = s.scalars[0]
    if s.memory.listed_in[number] != scalars.rerouting:
        s.memory.listed[scalars.listed], s.memory.listed_in[number] = number, scalars.rerouting
        scalars.listed += 1


@inner
def _retry_detours(s: SearchState, height: int) -> float:
    """Loosen a few links that make a detour, as what they avoid may have gone. Returns what they may save."""
    scalars, base, saving = s.scalars[0], height * s.n, 0.0
    for k in range(0 if scalars.building else scalars.listed):
        number = s.memory.listed[k]
        node = s.nodes[number]
        if node.routing == SETTLED and not s.pinned[number - base]:
            detour = node.trail - link_cost(s.links, number - base, node.next - base)
            if detour > 1e-9 * node.trail and chance(s.random, _RETRIED_DETOURS / scalars.listed):
                touch_node(s, number).routing = LOOSE
                saving += scalars.per_cost * detour
    return saving


@inner
def _occupy_ring(s: SearchState, height: int, sign: int) -> None:
    if height == s.depth - 1:
        occupy_top(s, sign)
        return
    select_counts(s, height)
    for k in range(s.scalars[0].listed):
        occupy_node(s, s.memory.listed[k], s.nodes[s.memory.listed[k]], sign)


@inner
def _route_links(s: SearchState, height: int, ring: Any, routing: int) -> None:
    """Route, one by one, the links that are in the given state."""
    base, scalars = height * s.n, s.scalars[0]
    for k in range(scalars.listed):
        number = s.memory.listed[k]
        if s.nodes[number].routing != routing or scalars.slack < 0:
            continue
        node = touch_node(s, number)
        if routing != OPEN:
            occupy_route(s, number, node, -1)
        most = scalars.slack + (scalars.per_cost * node.cost + scalars.per_length * node.length) * (1 + 1e-9)
        hops = find_route(s, height, number - base, node.next - base, most)
        if not hops and most < math.inf and not s.changes.binds:
            scalars.slack = -1.0
        set_route(s, node, scalars.top, hops, SETTLED)
        scalars.top += hops
        occupy_route(s, number, node, 1)
        book_link(ring, node, -1)
        measure_route(s, height, number)
        book_link(ring, node, 1)


@inner
def measure_route(s: SearchState, height: int, number: int) -> None:
    """Price the link that leaves a node by its route, if that is settled."""
    measure_link(s, height, number)
    node = s.nodes[number]
    if s.arcs.used and node.routing == SETTLED and node.next != number:
        node.gap |= node.hops == 0
        node.cost, node.length = node.trail, 0.0
        for k in range(node.route, node.route + node.hops):
            node.length += s.arcs.length[s.routes[k]]


@inner
def _review(s: SearchState, ring: Any, retry: bool, too_long: bool) -> bool:
    """Mark the links that clash. With `retry`, loosen those that should try again, and say if any should."""
    scalars, again, at = s.scalars[0], False, 0
    while at < scalars.listed:
        number, at = s.memory.listed[at], at + 1
        node, shared = s.nodes[number], 0
        if users(s, site_resource(s, number % s.n)) > 1:
            _list_rival(s, site_resource(s, number % s.n), number)
        for k in range(node.hops):
            arc = s.routes[node.route + k]
            shared += _contest(s, arc >> 1, number)
            if k + 1 < node.hops:
                shared += _contest(s, site_resource(s, s.arcs.head[arc]), number)
        # An old clash in a long ring has had its turn.
        changed = node.stamp == scalars.stamp and (ring.size <= SHORT or not scalars.building)
        fresh = shared > 0 and (changed or not node.clash)
        if shared != node.clash:
            touch_node(s, number).clash = shared
        if retry and (fresh or too_long) and not s.pinned[number % s.n]:
            touch_node(s, number).routing, again = LOOSE, True
    return again


@inner
def _contest(s: SearchState, resource: int, number: int) -> bool:
    memory, rerouting = s.memory, s.scalars[0].rerouting
    if users(s, resource) < 2:
        return False
    history = memory.contested[resource] if memory.contested_in[resource] == rerouting else 0.0
    memory.contested[resource], memory.contested_in[resource] = history + 0.3, rerouting
    _list_rival(s, resource, number)
    return True


@inner
def _list_rival(s: SearchState, resource: int, number: int) -> None:
    other = rival(s, resource, number)
    if other >= 0:
        _list(s, other)
