"""The first half of a step: take strings of neighbours out of their rings, or turn part of a ring round."""

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.search.dice import below, chance, pick, uniform
from hrnplatform.solvers.rings.search.edit import ancestor, demote, movable, withdraw
from hrnplatform.solvers.rings.search.flip import flip_somewhere
from hrnplatform.solvers.rings.search.state import SHORT, State

_LOOKS = 40
_MOST_STRINGS = 7
_STRING = 8
_LONGEST_STRING = 3 * SHORT

_FLIP, _FLIP_AND_RUIN = 0.1, 0.3
_ANOTHER_STRING, _SAME_RING_AGAIN, _DEMAND_PARTNER, _SECOND_PLACE = 0.35, 0.1, 0.05, 0.02
_NEW_RING, _WHOLE_RING = 0.12, 0.07


@inner
def perturb(s: State, focus: Ints, allowance: float) -> float:
    """Disturb the design near one of the `focus` sites. Returns how much dearer it may become."""
    tally, height = s.tally[0], int(s.fixed)
    while height + 1 < s.depth and not s.stage_one and chance(s, s.levels[height].climb):
        height += 1
    allowance *= s.levels[height].heat
    tally.height, tally.zeal = height, uniform(s)
    if chance(s, 3 * _FLIP if height else _FLIP) and _flip(s, height, focus, allowance):
        return allowance
    site = pick(s, focus)
    if tally.flawed and chance(s, 0.5):
        tally.height, site = _find_trouble(s, focus, height, site)
    tally.founding = chance(s, _NEW_RING)
    _ruin_near(s, tally.height, site)
    if chance(s, _SECOND_PLACE):
        _ruin_near(s, tally.height, focus[below(s, len(focus))])
    return allowance


@inner
def _flip(s: State, height: int, focus: Ints, allowance: float) -> bool:
    """A flip that is too dear as it stands may pay once the nodes at its ends have found new places."""
    rework = chance(s, _FLIP_AND_RUIN)
    if rework:
        allowance += 3 * s.levels[height].weight * s.tally[0].unit * uniform(s)
    ends = flip_somewhere(s, height, focus, allowance)
    for end in ends:
        if rework and end >= 0 and s.nodes[end].ring >= 0:
            _remove_string(s, height, end, 1 + below(s, 2))
    return ends[0] >= 0


@inner
def _find_trouble(s: State, focus: Ints, height: int, site: int) -> tuple[int, int]:
    """A height and a site at a flaw, if a few looks find one."""
    for look in range(_LOOKS):
        suspect, at = focus[below(s, len(focus))], max(below(s, s.depth), int(s.fixed))
        # Among many sites, random looks would seldom find the only flaw.
        if look == _LOOKS - 1 and len(focus) > 4 * _LOOKS and chance(s, 0.5):
            suspect, at = s.tally[0].trouble % s.n, max(s.tally[0].trouble // s.n, int(s.fixed))
        number = ancestor(s, suspect, at)
        if number >= 0:
            node = s.nodes[number]
            ring = s.rings[node.ring]
            if node.gap or node.clash or s.nodes[node.prev].clash or (ring.flaw and ring.size <= SHORT):
                return at if s.fixed or chance(s, 0.5) else 0, suspect
    return height, site


@inner
def _ruin_near(s: State, height: int, site: int) -> None:
    """Remove a string from each of a few rings near a site, or all of those rings, to regroup their sites."""
    level = s.levels[height]
    strings, whole = 1 + (level.count > 1), chance(s, _WHOLE_RING)
    while strings < _MOST_STRINGS and chance(s, _ANOTHER_STRING):
        strings += 1
    if whole:
        s.tally[0].founding = chance(s, 0.7)
    longest = 1 + below(s, _STRING)
    begin, end = s.demands.start[site], s.demands.start[site + 1]
    for k in range(-1, s.near.shape[2]):
        other = site if k < 0 else s.near[height, site, k]
        if k >= 0 and begin < end and chance(s, _DEMAND_PARTNER):
            other = s.demands.other[begin + below(s, end - begin)]
        number = ancestor(s, other, height)
        if number < 0:
            continue
        ring = s.rings[s.nodes[number].ring]
        if ring.stamp == s.tally[0].stamp and level.count > 1 and not chance(s, _SAME_RING_AGAIN):
            continue
        length = 1 + below(s, min(longest, ring.size))
        if whole and ring.size <= longest + level.min_size:
            length = ring.size
        elif chance(s, _WHOLE_RING):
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
