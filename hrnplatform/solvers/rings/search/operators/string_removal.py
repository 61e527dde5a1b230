"""Ruin by string removal, as in SISR (Christiaens and Vanden Berghe, 2020). Some steps are 2-opt instead."""

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.random import below, chance, uniform
from hrnplatform.solvers.rings.search.operators.insertion_positions import pick
from hrnplatform.solvers.rings.search.operators.two_opt import two_opt
from hrnplatform.solvers.rings.search.solution.edit import ancestor, demote, movable, withdraw
from hrnplatform.solvers.rings.search.solution.state import SHORT, SearchState

_LOOKS = 40
_MOST_STRINGS = 7
_STRING = 8
_LONGEST_STRING = 3 * SHORT

_TWO_OPT, _TWO_OPT_AND_RUIN = 0.1, 0.3
_ANOTHER_STRING, _SAME_RING_AGAIN, _DEMAND_PARTNER, _SECOND_PLACE = 0.35, 0.1, 0.05, 0.02
_NEW_RING, _WHOLE_RING = 0.12, 0.07


@inner
def perturb(s: SearchState, focus: Ints, allowance: float) -> float:
    """Disturb the design near one of the `focus` sites. Returns how much dearer it may become."""
    scalars, height = s.scalars[0], int(s.fixed)
    while height + 1 < s.depth and not s.stage_one and chance(s.random, s.levels[height].climb):
        height += 1
    allowance *= s.levels[height].heat
    scalars.height, scalars.opening_rate = height, uniform(s.random)
    if chance(s.random, 3 * _TWO_OPT if height else _TWO_OPT) and _try_two_opt(s, height, focus, allowance):
        return allowance
    site = pick(s, focus)
    if scalars.violated and chance(s.random, 0.5):
        scalars.height, site = _find_violation(s, focus, height, site)
    scalars.opening = chance(s.random, _NEW_RING)
    _ruin_near(s, scalars.height, site)
    if chance(s.random, _SECOND_PLACE):
        _ruin_near(s, scalars.height, focus[below(s.random, len(focus))])
    return allowance


@inner
def _try_two_opt(s: SearchState, height: int, focus: Ints, allowance: float) -> bool:
    """A 2-opt move that is too dear as it stands may pay once the nodes at its ends have found new places."""
    rework = chance(s.random, _TWO_OPT_AND_RUIN)
    if rework:
        allowance += 3 * s.levels[height].weight * s.scalars[0].unit * uniform(s.random)
    ends = two_opt(s, height, focus, allowance)
    for end in ends:
        if rework and end >= 0 and s.nodes[end].ring >= 0:
            _remove_string(s, height, end, 1 + below(s.random, 2))
    return ends[0] >= 0


@inner
def _find_violation(s: SearchState, focus: Ints, height: int, site: int) -> tuple[int, int]:
    """A height and a site at a violation, if a few looks find one."""
    for look in range(_LOOKS):
        suspect, at = focus[below(s.random, len(focus))], max(below(s.random, s.depth), int(s.fixed))
        # Among many sites, random looks would seldom find the only violation.
        if look == _LOOKS - 1 and len(focus) > 4 * _LOOKS and chance(s.random, 0.5):
            suspect = s.scalars[0].last_violation % s.n
            at = max(s.scalars[0].last_violation // s.n, int(s.fixed))
        number = ancestor(s, suspect, at)
        if number >= 0:
            node = s.nodes[number]
            ring = s.rings[node.ring]
            if node.gap or node.clash or s.nodes[node.prev].clash or (ring.violation and ring.size <= SHORT):
                return at if s.fixed or chance(s.random, 0.5) else 0, suspect
    return height, site


@inner
def _ruin_near(s: SearchState, height: int, site: int) -> None:
    """Remove a string from each of a few rings near a site, or all of those rings, to regroup their sites."""
    level = s.levels[height]
    strings, whole = 1 + (level.count > 1), chance(s.random, _WHOLE_RING)
    while strings < _MOST_STRINGS and chance(s.random, _ANOTHER_STRING):
        strings += 1
    if whole:
        s.scalars[0].opening = chance(s.random, 0.7)
    longest = 1 + below(s.random, _STRING)
    begin, end = s.demands.start[site], s.demands.start[site + 1]
    for k in range(-1, s.near.shape[2]):
        other = site if k < 0 else s.near[height, site, k]
        if k >= 0 and begin < end and chance(s.random, _DEMAND_PARTNER):
            other = s.demands.other[begin + below(s.random, end - begin)]
        number = ancestor(s, other, height)
        if number < 0:
            continue
        ring = s.rings[s.nodes[number].ring]
        if ring.stamp == s.scalars[0].stamp and level.count > 1 and not chance(s.random, _SAME_RING_AGAIN):
            continue
        length = 1 + below(s.random, min(longest, ring.size))
        if whole and ring.size <= longest + level.min_size:
            length = ring.size
        elif chance(s.random, _WHOLE_RING):
            length = ring.size if chance(s.random, 0.5) else 1 + below(s.random, ring.size)
            length = min(_LONGEST_STRING, length)
        _remove_string(s, height, number, length)
        strings -= 1
        if not strings:
            return


@inner
def _remove_string(s: SearchState, height: int, number: int, length: int) -> None:
    """Above the local level, a node goes by ceasing to be a hub. Frozen sites mostly stay."""
    for _ in range(below(s.random, length)):
        number = s.nodes[number].prev
    for _ in range(length):
        site, following = number - height * s.n, s.nodes[number].next
        stays = s.pinned[site] or (s.changes.frozen[height, site] and chance(s.random, 0.9))
        if s.nodes[number].ring >= 0 and not stays and movable(s, site):
            if height:
                demote(s, height - 1, number - s.n)
            else:
                withdraw(s, 0, site)
                s.queue[s.scalars[0].queued] = site
                s.scalars[0].queued += 1
        number = following
