"""The first half of a step: take strings of neighbours out of their rings, or turn part of a ring round."""

import math

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.links import Ints, link_cost
from hrnplatform.solvers.rings.search.dice import below, chance, uniform
from hrnplatform.solvers.rings.search.edit import ancestor, demote, join, movable, withdraw
from hrnplatform.solvers.rings.search.guides import append, has_room, set_route
from hrnplatform.solvers.rings.search.journal import touch_node, touch_ring
from hrnplatform.solvers.rings.search.native import copy_record
from hrnplatform.solvers.rings.search.state import OPEN, SHORT, State

_LOOKS = 40
_MOST_STRINGS = 7
_FLIP_TRIES = 12
_LONGEST_STRING = 3 * SHORT


@inner
def perturb(s: State, focus: Ints, allowance: float) -> float:
    """Disturb the design near one of the `focus` sites. `allowance` is how much dearer it may become."""
    tuning, tally = s.tuning[0], s.tally[0]
    height = 0
    while height + 1 < s.depth and not s.stage_one and chance(s, tuning.upper + 0.2 * height):
        height += 1
    height = max(height, int(s.fixed))
    allowance *= tuning.lift if height else 1.0
    if chance(s, tuning.flip * (1 + 2 * (height > 0))) and _flip_somewhere(s, height, focus, allowance):
        return allowance
    site = focus[below(s, len(focus))]
    if tally.flawed and chance(s, 0.5):
        height, site = _find_trouble(s, focus, height, site)
    tally.founding = height if chance(s, tuning.founding) else -1
    tally.zeal = uniform(s)
    _ruin_near(s, height, site)
    if chance(s, tuning.far):
        _ruin_near(s, height, focus[below(s, len(focus))])
    return allowance


@inner
def _find_trouble(s: State, focus: Ints, height: int, site: int) -> tuple[int, int]:
    for _ in range(_LOOKS):
        suspect, at = focus[below(s, len(focus))], max(below(s, s.depth), int(s.fixed))
        number = ancestor(s, suspect, at)
        if number >= 0:
            node = s.nodes[number]
            ring = s.rings[node.ring]
            if node.gap or node.clash or s.nodes[node.prev].clash or (ring.flaw and ring.size <= SHORT):
                return at if s.fixed or chance(s, 0.5) else 0, suspect
    return height, site


@inner
def _ruin_near(s: State, height: int, site: int) -> None:
    tuning, level = s.tuning[0], s.levels[height]
    strings, whole = 1 + (level.count > 1), chance(s, tuning.whole)
    while strings < _MOST_STRINGS and chance(s, tuning.strings):
        strings += 1
    if whole:
        s.tally[0].founding = height if chance(s, 0.7) else -1
    longest = 1 + below(s, tuning.string)
    begin, end = s.demands.start[site], s.demands.start[site + 1]
    for k in range(-1, s.near.shape[2]):
        other = site if k < 0 else s.near[height, site, k]
        if k >= 0 and begin < end and chance(s, tuning.partner):
            other = s.demands.other[begin + below(s, end - begin)]
        number = ancestor(s, other, height)
        if number < 0:
            continue
        ring = s.rings[s.nodes[number].ring]
        if ring.stamp == s.tally[0].stamp and level.count > 1 and not chance(s, tuning.revisit):
            continue
        length = 1 + below(s, min(longest, ring.size))
        if whole and ring.size <= longest + level.min_size:
            length = ring.size
        elif chance(s, tuning.whole):
            length = min(_LONGEST_STRING, ring.size if chance(s, 0.5) else 1 + below(s, ring.size))
        _remove_string(s, height, number, length)
        strings -= 1
        if not strings:
            return


@inner
def _remove_string(s: State, height: int, number: int, length: int) -> None:
    """Above the local level, a node goes by ceasing to be a hub. Frozen sites mostly stay."""
    for _ in range(below(s, length)):
        number = s.nodes[number].prev
    for _ in range(length):
        site, following = number - height * s.n, s.nodes[number].next
        stays = s.pinned[site] or (s.changes.frozen[height, site] and chance(s, 0.9))
        if s.nodes[number].ring >= 0 and not stays and movable(s, site):
            if height:
                demote(s, height - 1, number - s.n)
            else:
                withdraw(s, 0, site)
                s.queue[s.tally[0].queued] = site
                s.tally[0].queued += 1
        number = following


@inner
def _flip_somewhere(s: State, height: int, focus: Ints, allowance: float) -> bool:
    """Look for a 2-opt move between neighbours that the allowance covers, and make it."""
    base, weight = height * s.n, s.levels[height].weight
    rework = chance(s, s.tuning[0].rework)
    if rework:
        allowance += 3 * weight * s.tally[0].unit * uniform(s)
    for _ in range(_FLIP_TRIES):
        site = focus[below(s, len(focus))]
        a = ancestor(s, site, height)
        c = ancestor(s, s.near[height, site, below(s, s.near.shape[2])], height)
        if min(a, c) < 0 or a == c or s.nodes[a].ring != s.nodes[c].ring:
            continue
        if chance(s, 0.5):
            a, c = s.nodes[a].prev, s.nodes[c].prev
        b, d = s.nodes[a].next, s.nodes[c].next
        built = link_cost(s.links, a - base, c - base) + link_cost(s.links, b - base, d - base)
        if b == c or d == a or built == math.inf:
            continue
        mended = s.tally[0].penalty * (s.nodes[a].gap + s.nodes[c].gap + s.nodes[a].clash + s.nodes[c].clash)
        if weight * (built - s.nodes[a].cost - s.nodes[c].cost) - mended < allowance and _flip(s, height, a, c):
            for end in (a, b, c, d):
                if rework and s.nodes[end].ring >= 0:
                    _remove_string(s, height, end, 1 + below(s, 2))
            return True
    return False


@inner
def _flip(s: State, height: int, a: int, c: int) -> bool:
    """Link `a` to `c` and their successors to each other, by turning round the shorter stretch between."""
    base, one, other, hops = height * s.n, a, c, 0
    while one != c and other != a:
        hops += s.nodes[one].hops + s.nodes[other].hops
        one, other = s.nodes[one].next, s.nodes[other].next
        if s.pinned[one - base] or s.pinned[other - base]:
            return False
    if one != c:
        a, c = c, a
    b, d = s.nodes[a].next, s.nodes[c].next
    if s.pinned[a - base] or s.pinned[d - base] or not has_room(s, hops):
        return False
    touch_ring(s, s.nodes[a].ring)
    _reverse(s, b, c)
    set_route(s, touch_node(s, a), 0, 0, OPEN)
    set_route(s, s.nodes[b], 0, 0, OPEN)
    join(s, height, a, c)
    join(s, height, b, d)
    return True


@inner
def _reverse(s: State, first: int, last: int) -> None:
    """Each link of the stretch passes to its other end, and the link that left `last` passes to `first`."""
    spare = len(s.old_nodes) - 2
    copy_record(s.old_nodes[spare], s.nodes[last])
    number = first
    while True:
        node, link = touch_node(s, number), s.old_nodes[spare]
        copy_record(s.old_nodes[spare + 1], node)
        node.cost, node.length, node.toll, node.gap = link.cost, link.length, link.toll, link.gap
        node.hops, node.routing, node.trail, node.clash = link.hops, link.routing, link.trail, link.clash
        node.route = append(s, link.route, link.hops, True)
        node.prev, node.next = node.next, node.prev
        copy_record(s.old_nodes[spare], s.old_nodes[spare + 1])
        if number == last:
            return
        number = node.prev
