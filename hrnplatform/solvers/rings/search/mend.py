"""Route the links of a ring that a step has changed, and leave the others where they are.

Links that want the same duct negotiate: what is fought over grows dearer until one of them gives way.
A clash that remains is a flaw of the ring, which later steps can remove.
"""

from typing import Any

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.links import link_cost
from hrnplatform.solvers.rings.search.dice import below, chance, uniform
from hrnplatform.solvers.rings.search.edit import book_link, measure_link
from hrnplatform.solvers.rings.search.guides import set_route
from hrnplatform.solvers.rings.search.journal import touch_node
from hrnplatform.solvers.rings.search.paths import find_route
from hrnplatform.solvers.rings.search.state import LOOSE, OPEN, SETTLED, SHORT, State

_ROUNDS = 3
_RETRIED_DETOURS = 6


@inner
def mend(s: State, number: int) -> None:
    ring, tally, height = s.rings[number], s.tally[0], number // s.n
    ring.unrouted, ring.clashes = 0, 0
    if ring.size < 2:
        if ring.size:
            node = touch_node(s, ring.first)
            node.clash = 0
            set_route(s, node, 0, 0, SETTLED)
        return
    tally.visit += 1
    tally.mending, tally.per_clash = tally.visit, 2 * tally.penalty
    tally.per_cost = max(s.levels[height].weight, 1e-9)
    tally.per_length = 0.0 if s.stage_one else s.rules.capacity_cost * max(ring.load, 0.0)
    for _ in range(below(s, min(ring.size, 8))):
        ring.first = s.nodes[ring.first].next
    _occupy_ring(s, height, ring, 1)
    _reroute(s, height, ring, OPEN)
    for attempt in range(_ROUNDS + 1):
        _reroute(s, height, ring, LOOSE)
        too_long = height == 0 and s.arcs.lengths_differ and ring.length > s.rules.max_ring_length
        if not _review(s, ring, attempt < _ROUNDS, too_long):
            break
        if too_long:
            tally.per_length = 4 * tally.per_length + uniform(s) * (ring.cost + tally.unit) / ring.length
    _occupy_ring(s, height, ring, -1)


@inner
def _occupy_ring(s: State, height: int, ring: Any, sign: int) -> None:
    """On the way in, a few links that make a detour are loosened, as what they avoid may have gone."""
    number, base, sites = ring.first, height * s.n, len(s.arcs.head) >> 1
    for _ in range(ring.size):
        node = s.nodes[number]
        s.maze.users[sites + number - base] += sign * s.arcs.scarce[sites + number - base]
        if node.routing != OPEN:
            _occupy(s, node, sign)
        retry = sign > 0 and node.routing == SETTLED and not s.tally[0].building
        if retry and node.trail > link_cost(s.links, number - base, node.next - base) * (1 + 1e-9):
            touch_node(s, number).routing = LOOSE if chance(s, _RETRIED_DETOURS / ring.size) else SETTLED
        number = node.next


@inner
def _occupy(s: State, node: Any, sign: int) -> None:
    sites = len(s.arcs.head) >> 1
    for k in range(node.hops):
        arc = s.routes[node.route + k]
        s.maze.users[arc >> 1] += sign * s.arcs.scarce[arc >> 1]
        if k + 1 < node.hops:
            s.maze.users[sites + s.arcs.head[arc]] += sign * s.arcs.scarce[sites + s.arcs.head[arc]]


@inner
def _reroute(s: State, height: int, ring: Any, routing: int) -> None:
    """Route, one by one, the links that are in the given state."""
    number, base, tally = ring.first, height * s.n, s.tally[0]
    for _ in range(ring.size):
        if s.nodes[number].routing == routing:
            node = touch_node(s, number)
            if routing != OPEN:
                _occupy(s, node, -1)
            hops = find_route(s, height, number - base, node.next - base)
            set_route(s, node, tally.top, hops, SETTLED)
            tally.top += hops
            _occupy(s, node, 1)
            book_link(ring, node, -1)
            measure_route(s, height, number)
            book_link(ring, node, 1)
        number = s.nodes[number].next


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
    """Count the clashes. With `retry`, loosen those that should try again, and say if any should."""
    number, ring.clashes, again = ring.first, 0, False
    for _ in range(ring.size):
        node = s.nodes[number]
        shared = 0
        for k in range(node.hops):
            arc = s.routes[node.route + k]
            shared += _contest(s, arc >> 1)
            if k + 1 < node.hops:
                shared += _contest(s, (len(s.arcs.head) >> 1) + s.arcs.head[arc])
        # An old clash in a long ring has had its turn.
        changed = node.stamp == s.tally[0].stamp and (ring.size <= SHORT or not s.tally[0].building)
        fresh = shared > 0 and (changed or not node.clash)
        if shared != node.clash:
            touch_node(s, number).clash = shared
        if retry and (fresh or too_long):
            touch_node(s, number).routing, again = LOOSE, True
        ring.clashes += shared
        number = node.next
    return again


@inner
def _contest(s: State, resource: int) -> bool:
    maze, mending = s.maze, s.tally[0].mending
    if maze.users[resource] < 2:
        return False
    fights = maze.contested[resource] if maze.contested_in[resource] == mending else 0.0
    maze.contested[resource], maze.contested_in[resource] = fights + 0.3, mending
    return True
