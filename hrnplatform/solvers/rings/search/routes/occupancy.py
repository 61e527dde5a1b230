"""How often a ring uses each duct and site that it may use once only.

A ring below the top is counted in while it is rerouted, and out again afterwards. The top ring can be too
long for that, so its counts last from step to step, and a step enters only the nodes that it touched.
"""

from typing import Any

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.rings.search.solution.state import OPEN, SearchState

NOBODY = -1


@inner
def select_counts(s: SearchState, height: int) -> None:
    """Choose the counts that the other functions work on."""
    s.scalars[0].counts_row = int(height == s.depth - 1)


@inner
def site_resource(s: SearchState, site: int) -> int:
    return (len(s.arcs.head) >> 1) + site


@inner
def occupy_route(s: SearchState, number: int, node: Any, sign: int) -> None:
    """Count a link's ducts, and the sites between them, in or out."""
    for k in range(node.hops):
        arc = s.routes[node.route + k]
        _use(s, arc >> 1, number, sign)
        if k + 1 < node.hops:
            _use(s, site_resource(s, s.arcs.head[arc]), number, sign)


@inner
def occupy_node(s: SearchState, number: int, node: Any, sign: int) -> None:
    if node.ring >= 0:
        _use(s, site_resource(s, number % s.n), number, sign)
        if node.routing != OPEN:
            occupy_route(s, number, node, sign)


@inner
def occupy_top(s: SearchState, sign: int) -> None:
    """Bring the top ring's counts from the start of the step to the present, or back."""
    select_counts(s, s.depth - 1)
    for k in range(s.scalars[0].nodes):
        number = s.touched_nodes[k]
        if number >= (s.depth - 1) * s.n:
            occupy_node(s, number, s.old_nodes[k], -sign)
            occupy_node(s, number, s.nodes[number], sign)


@inner
def reserve_foreign(s: SearchState) -> None:
    """Count as taken what is free in other threads' regions, so that no two route the top ring over it."""
    ducts = len(s.arcs.head) >> 1
    select_counts(s, s.depth - 1)
    for resource in range(len(s.arcs.scarce)):
        site = s.arcs.head[2 * resource] if resource < ducts else resource - ducts
        if s.pinned[site] and not users(s, resource):
            _use(s, resource, NOBODY, 1)


@inner
def users(s: SearchState, resource: int) -> int:
    return s.memory.users[s.scalars[0].counts_row, resource, 0]


@inner
def rival(s: SearchState, resource: int, number: int) -> int:
    """The one other node that uses a resource, if there is just one."""
    both = s.memory.users[s.scalars[0].counts_row, resource, 1]
    return both - number if users(s, resource) == 2 else NOBODY


@inner
def _use(s: SearchState, resource: int, number: int, sign: int) -> None:
    if s.arcs.scarce[resource]:
        scalars, table = s.scalars[0], s.memory.users
        before = table[scalars.counts_row, resource, 0]
        scalars.crowded += max(before + sign, 1) - max(before, 1)
        table[scalars.counts_row, resource, 0] = before + sign
        table[scalars.counts_row, resource, 1] += sign * number
