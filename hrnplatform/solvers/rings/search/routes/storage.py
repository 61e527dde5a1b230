"""The routes of links while their rings change.

A ring's trail survives the loss of a site, and a site that the trail passes can join for nothing. So routes
are joined and split along with their links, and say where a site fits better than shortest paths do.
New routes are written at the top of `SearchState.routes`, so that undoing a step only lowers the top.
"""

import math
from typing import Any

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.instance.distances import link_cost
from hrnplatform.solvers.rings.search.solution.state import LOOSE, OPEN, SearchState


@inner
def has_room(s: SearchState, hops: int) -> bool:
    """The upper half is kept free for `compact`."""
    return 2 * (s.scalars[0].top + hops) <= len(s.routes)


@inner
def set_route(s: SearchState, node: Any, route: int, hops: int, routing: int) -> None:
    node.route, node.hops, node.routing, node.trail = route, hops, routing, 0.0
    for k in range(route, route + hops):
        node.trail += s.arcs.cost[s.routes[k]]


@inner
def append(s: SearchState, route: int, hops: int, backwards: bool) -> int:
    """Copy a route to the top, and return where it starts."""
    start = s.scalars[0].top
    for k in range(hops):
        s.routes[start + k] = s.routes[route + hops - 1 - k] ^ 1 if backwards else s.routes[route + k]
    s.scalars[0].top += hops
    return start


@inner
def merge_routes(s: SearchState, first: Any, second: Any) -> None:
    """Let `first` run on along the route of `second`, the node that follows it and is about to go."""
    hops = first.hops + second.hops
    if s.arcs.routed and s.scalars[0].following and has_room(s, hops):
        start = append(s, first.route, first.hops, False)
        append(s, second.route, second.hops, False)
        set_route(s, first, start, hops, max(LOOSE, first.routing, second.routing))
    else:
        set_route(s, first, 0, 0, OPEN)


@inner
def nearest_hop(s: SearchState, node: Any, site: int) -> tuple[float, int]:
    """The least cost of bending a link's route through a site, and the hop where it bends."""
    least, where = math.inf, 0
    for k in range(node.hops):
        arc = s.routes[node.route + k]
        a, b = s.arcs.head[arc ^ 1], s.arcs.head[arc]
        if b == site:
            return 0.0, k
        extra = link_cost(s.links, site, a) + link_cost(s.links, site, b) - link_cost(s.links, a, b)
        if extra < least:
            least, where = extra, k
    return least, where


@inner
def split_route(s: SearchState, first: Any, second: Any, site: int) -> None:
    """Share the route of `first` with `second`, which is the node of `site` and comes to follow it."""
    route, hops = first.route, first.hops if s.arcs.routed else 0
    where = nearest_hop(s, first, site)[1] if hops else -1
    passes = hops > 0 and s.arcs.head[s.routes[route + where]] == site
    routing = max(LOOSE, first.routing) if passes and where + 1 < hops else OPEN
    set_route(s, first, route, max(0, where + passes), routing)
    set_route(s, second, route + where + 1, hops - where - 1, routing)


@inner
def compact(s: SearchState) -> None:
    """Drop the routes that no link uses any longer. Only between steps."""
    waste = s.scalars[0].top
    for node in s.nodes:
        if node.ring >= 0:
            node.route = append(s, node.route, node.hops, False) - waste
    live, s.scalars[0].top = s.scalars[0].top - waste, 0
    append(s, waste, live, False)
