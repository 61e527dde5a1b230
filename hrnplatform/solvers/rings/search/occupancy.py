"""How often a ring uses each duct and site that it may use once only.

A ring below the top is counted in while it is mended, and out again afterwards. The top ring can be too long
for that, so its counts last from step to step, and a step enters only the nodes that it touched.
"""

from typing import Any

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.search.state import OPEN, State

NOBODY = -1


@inner
def open_shelf(s: State, height: int) -> None:
    """Choose the counts that the other functions work on."""
    s.tally[0].shelf = int(height == s.depth - 1)


@inner
def site_resource(s: State, site: int) -> int:
    return (len(s.arcs.head) >> 1) + site


@inner
def occupy_route(s: State, number: int, node: Any, sign: int) -> None:
    """Count a link's ducts, and the sites between them, in or out."""
    for k in range(node.hops):
        arc = s.routes[node.route + k]
        _use(s, arc >> 1, number, sign)
        if k + 1 < node.hops:
            _use(s, site_resource(s, s.arcs.head[arc]), number, sign)


@inner
def occupy_node(s: State, number: int, node: Any, sign: int) -> None:
    if node.ring >= 0:
        _use(s, site_resource(s, number % s.n), number, sign)
        if node.routing != OPEN:
            occupy_route(s, number, node, sign)


@inner
def occupy_top(s: State, sign: int) -> None:
    """Bring the top ring's counts from the start of the step to the present, or back."""
    open_shelf(s, s.depth - 1)
    for k in range(s.tally[0].nodes):
        number = s.touched_nodes[k]
        if number >= (s.depth - 1) * s.n:
            occupy_node(s, number, s.old_nodes[k], -sign)
            occupy_node(s, number, s.nodes[number], sign)


@inner
def reserve_foreign(s: State) -> None:
    """Count as taken what is free in other threads' regions, so that no two route the top ring over it."""
    ducts = len(s.arcs.head) >> 1
    open_shelf(s, s.depth - 1)
    for resource in range(len(s.arcs.scarce)):
        site = s.arcs.head[2 * resource] if resource < ducts else resource - ducts
        if s.pinned[site] and not users(s, resource):
            _use(s, resource, NOBODY, 1)


@inner
def users(s: State, resource: int) -> int:
    return s.maze.users[s.tally[0].shelf, resource, 0]


@inner
def rival(s: State, resource: int, number: int) -> int:
    """The one other node that uses a resource, if there is just one."""
    return s.maze.users[s.tally[0].shelf, resource, 1] - number if users(s, resource) == 2 else NOBODY


@inner
def _use(s: State, resource: int, number: int, sign: int) -> None:
    if s.arcs.scarce[resource]:
        tally, table = s.tally[0], s.maze.users
        before = table[tally.shelf, resource, 0]
        tally.crowded += max(before + sign, 1) - max(before, 1)
        table[tally.shelf, resource, 0] = before + sign
        table[tally.shelf, resource, 1] += sign * number
