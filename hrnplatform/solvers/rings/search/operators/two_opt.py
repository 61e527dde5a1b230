"""The 2-opt move: two links of a ring are exchanged, and the stretch between them is turned round."""

import math

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.intrinsics import copy_record
from hrnplatform.solvers.compiled.random import below, chance
from hrnplatform.solvers.instance.distances import link_cost
from hrnplatform.solvers.rings.search.operators.insertion_positions import pick
from hrnplatform.solvers.rings.search.routes.storage import append, has_room, set_route
from hrnplatform.solvers.rings.search.solution.edit import ancestor, join
from hrnplatform.solvers.rings.search.solution.journal import touch_node, touch_ring
from hrnplatform.solvers.rings.search.solution.state import OPEN, SearchState

_TRIES = 12


@inner
def two_opt(s: SearchState, height: int, focus: Ints, allowance: float) -> tuple[int, int, int, int]:
    """Look for a move between neighbours that the allowance covers, and make it. Returns its ends, or -1."""
    base, weight = height * s.n, s.levels[height].weight
    for _ in range(_TRIES):
        site = pick(s, focus)
        a = ancestor(s, site, height)
        c = ancestor(s, s.near[height, site, below(s.random, s.near.shape[2])], height)
        if min(a, c) < 0 or a == c or s.nodes[a].ring != s.nodes[c].ring:
            continue
        if chance(s.random, 0.5):
            a, c = s.nodes[a].prev, s.nodes[c].prev
        b, d = s.nodes[a].next, s.nodes[c].next
        built = link_cost(s.links, a - base, c - base) + link_cost(s.links, b - base, d - base)
        if b == c or d == a or built == math.inf:
            continue
        faults = s.nodes[a].gap + s.nodes[c].gap + s.nodes[a].clash + s.nodes[c].clash
        added = weight * (built - s.nodes[a].cost - s.nodes[c].cost) - s.scalars[0].penalty * faults
        if added < allowance and _exchange(s, height, a, c):
            return a, b, c, d
    return -1, -1, -1, -1


@inner
def _exchange(s: SearchState, height: int, a: int, c: int) -> bool:
    """Link `a` to `c` and their successors to each other, by turning round the shorter stretch between."""
    base, one, other = height * s.n, a, c
    while one != c and other != a:
        one, other = s.nodes[one].next, s.nodes[other].next
    if one != c:
        a, c = c, a
    b, d, hops = s.nodes[a].next, s.nodes[c].next, 0
    member = a
    while member != d:
        if s.pinned[member - base]:
            return False
        hops, member = hops + s.nodes[member].hops, s.nodes[member].next
    if s.pinned[d - base] or not has_room(s, hops):
        return False
    touch_ring(s, s.nodes[a].ring)
    _reverse(s, b, c)
    set_route(s, touch_node(s, a), 0, 0, OPEN)
    set_route(s, s.nodes[b], 0, 0, OPEN)
    join(s, height, a, c)
    join(s, height, b, d)
    return True


@inner
def _reverse(s: SearchState, first: int, last: int) -> None:
    """Each link of the stretch passes to its other end, and the link that left `last` passes to `first`."""
    spare = len(s.old_nodes) - 2
    copy_record(s.old_nodes[spare], s.nodes[last])
    number = first
    while True:
        node, link = touch_node(s, number), s.old_nodes[spare]
        copy_record(s.old_nodes[spare + 1], node)
        node.cost, node.length, node.change, node.gap = link.cost, link.length, link.change, link.gap
        node.hops, node.routing, node.trail, node.clash = link.hops, link.routing, link.trail, link.clash
        node.route = append(s, link.route, link.hops, True)
        node.prev, node.next = node.next, node.prev
        copy_record(s.old_nodes[spare], s.old_nodes[spare + 1])
        if number == last:
            return
        number = node.prev
