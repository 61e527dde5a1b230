"""The changes that a step is made of. Each keeps the sums of its ring up to date."""

import math
from typing import Any

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.instance.changes import change_cost, was_linked
from hrnplatform.solvers.instance.distances import link_cost, link_length
from hrnplatform.solvers.rings.roles import REQUIRED
from hrnplatform.solvers.rings.search.routes.storage import merge_routes, set_route, split_route
from hrnplatform.solvers.rings.search.solution.journal import touch_node, touch_ring
from hrnplatform.solvers.rings.search.solution.state import NEW_LINKS, OPEN, SearchState
from hrnplatform.solvers.rings.search.solution.traffic import share


@inner
def book_link(ring: Any, node: Any, sign: int) -> None:
    ring.cost += sign * node.cost
    ring.length += sign * node.length
    ring.change += sign * node.change
    ring.gaps += sign * node.gap


@inner
def measure_link(s: SearchState, height: int, number: int) -> None:
    """Price the link that leaves a node as if nothing stood in the way of its best route."""
    node = s.nodes[number]
    a, b = number - height * s.n, node.next - height * s.n
    node.cost, node.length, node.change, node.gap = link_cost(s.links, a, b), 0.0, 0.0, 0
    if node.cost == math.inf:
        node.cost, node.gap = 0.0, 1
    else:
        node.length = link_length(s.links, a, b) if s.arcs.lengths_differ else node.cost
    if not s.changes.binds:
        return
    if a == b:
        node.gap = was_linked(s.changes, height, a) and s.changes.frozen[height, a]
        return
    node.change = change_cost(s.changes, height, a, b, False)
    if node.change == math.inf:
        node.change, node.gap = 0.0, 1


@inner
def join(s: SearchState, height: int, a: int, b: int) -> None:
    """Lead the link that leaves node `a` to node `b`."""
    node, level = touch_node(s, a), s.levels[height]
    ring = s.rings[node.ring]
    node.next, touch_node(s, b).prev = b, a
    book_link(ring, node, -1)
    measure_link(s, height, a)
    book_link(ring, node, 1)
    ring.unrouted, ring.clashes = s.arcs.used, 0
    s.new_links[height, level.new_links % NEW_LINKS] = a
    level.new_links += 1


@inner
def count_member(s: SearchState, height: int, number: int, into: int, sign: int) -> None:
    """Count a node in or out of a ring's sums, before its links change."""
    ring, site, scalars = touch_ring(s, into), number - height * s.n, s.scalars[0]
    if height == 0:
        shared = share(s, site, into, sign)
        ring.inside += sign * shared
        ring.leaving += sign * (s.demands.total[site] - 2 * shared)
        scalars.kept += sign * shared
        scalars.moves += sign * (0 <= s.changes.home[site] != into)
    ring.required += sign * (s.roles.role[height, site] == REQUIRED)
    s.levels[height].count += int(ring.size == 0) - int(ring.size + sign == 0)
    ring.size += sign


@inner
def insert(s: SearchState, height: int, number: int, into: int, after: int) -> None:
    """Put a node into a ring behind another; with `after` -1, into an empty ring."""
    count_member(s, height, number, into, 1)
    node = touch_node(s, number)
    node.ring, node.hub, node.clash = into, 0, 0
    node.cost, node.length, node.change, node.gap = 0.0, 0.0, 0.0, 0
    if after < 0:
        ring = s.rings[into]
        ring.first, ring.hub, ring.second_hub, ring.parent, ring.hub_leaving = number, -1, -1, -1, 0.0
        s.levels[height].newest = into
        set_route(s, node, 0, 0, OPEN)
        join(s, height, number, number)
        return
    if s.arcs.used:
        split_route(s, touch_node(s, after), node, number - height * s.n)
    join(s, height, number, s.nodes[after].next)
    join(s, height, after, number)


@inner
def withdraw(s: SearchState, height: int, number: int) -> None:
    """Take a node out of its ring and, as long as it is a hub, its site out of the rings above."""
    while height < s.depth and s.nodes[number].ring >= 0:
        node = touch_node(s, number)
        ring = touch_ring(s, node.ring)
        count_member(s, height, number, node.ring, -1)
        _resign(ring, node, number)
        book_link(ring, node, -1)
        if ring.size:
            if s.arcs.used:
                merge_routes(s, touch_node(s, node.prev), node)
            join(s, height, node.prev, node.next)
        ring.first, node.ring = node.next, -1
        height, number = height + 1, number + s.n


@inner
def demote(s: SearchState, height: int, hub: int) -> None:
    node = touch_node(s, hub)
    _resign(touch_ring(s, node.ring), node, hub)
    withdraw(s, height + 1, hub + s.n)


@inner
def promote(s: SearchState, number: int) -> None:
    node = touch_node(s, number)
    ring = touch_ring(s, node.ring)
    node.hub, ring.hub, ring.second_hub = 1, number, ring.hub


@inner
def _resign(ring: Any, node: Any, number: int) -> None:
    if node.hub:
        node.hub, ring.hub, ring.second_hub = 0, ring.second_hub if ring.hub == number else ring.hub, -1


@inner
def ancestor(s: SearchState, site: int, height: int) -> int:
    """The node of a height that a site's traffic climbs to; -1 if there is none, or it is pinned."""
    number = site
    for _ in range(height):
        node = s.nodes[number]
        if node.ring < 0 or s.rings[node.ring].hub < 0:
            return -1
        number = s.n + (number if node.hub else s.rings[node.ring].hub)
    return -1 if s.pinned[site] or s.nodes[number].ring < 0 else number


@inner
def movable(s: SearchState, site: int) -> bool:
    """False if withdrawing a site would change a link of the top ring that another thread relies on."""
    base = (s.depth - 1) * s.n
    node = s.nodes[base + site]
    return s.sharers == 1 or node.ring < 0 or not (s.pinned[node.prev - base] or s.pinned[node.next - base])
