"""Taking a few neighbouring sites, groups or hubs out of a design."""

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.random import Rng, below, chance, uniform
from hrnplatform.solvers.survivable.search.columns import DEGREE, FIRST, GROUP, HUB, LINKS, NEXT, NONE, SIZE
from hrnplatform.solvers.survivable.search.data import GroupData
from hrnplatform.solvers.survivable.search.insertion import take_out
from hrnplatform.solvers.survivable.search.state import LinkedGroups, copies

_MOST_SITES = 12
_AROUND = 20
_LARGEST_GROUP = 24
"""A larger group is never taken out whole."""


@inner
def ruin(data: GroupData, state: LinkedGroups, faulty: bool, random: Rng) -> None:
    """Afterwards some sites are in no group, and some groups have no hub. A faulty design is mostly
    ruined around one of its faults."""
    n = len(data.hub)
    centre = below(random, n)
    if faulty and chance(random, 0.9):
        centre = data.near[_next_fault(data, state, centre), int(uniform(random) ** 2 * min(n, _AROUND))]
    near, kind = data.near[centre], uniform(random)
    count, skipping = 1 + below(random, min(n, _MOST_SITES)), uniform(random) ** 2 / 2
    wanted = 1 + below(random, 3)
    for rank in range(n):
        site = near[rank]
        group = state.sites[0, site, GROUP]
        if group == NONE or (rank and uniform(random) < skipping):
            continue
        if kind < 0.15:
            wanted -= _demote(data, state, group)
        elif kind < 0.35 and state.groups[group, SIZE] <= _LARGEST_GROUP:
            _dissolve(data, state, group)
            wanted -= 1
        else:
            _remove(data, state, group, site)
            count -= 1
            if kind < 0.6 and state.groups[group, SIZE] < min(data.limits.min_size, _LARGEST_GROUP):
                _dissolve(data, state, group)
        if not wanted or not count:
            return


@inner
def _next_fault(data: GroupData, state: LinkedGroups, site: int) -> int:
    """The first site from here on whose group is too small, or that has a link that does not exist."""
    for _ in range(len(data.hub)):
        site = site + 1 if site + 1 < len(data.hub) else 0
        if state.groups[state.sites[0, site, GROUP], SIZE] < data.limits.min_size:
            return site
        for height in range(2):
            level = state.sites[height]
            for at in range(LINKS, LINKS + level[site, DEGREE]):
                other = level[site, at]
                if data.link[height, copies(level, site, other) - 1, site, other] > data.limits.big_m / 2:
                    return site
    return site


@inner
def _demote(data: GroupData, state: LinkedGroups, group: int) -> bool:
    hub = state.groups[group, HUB]
    if hub == NONE or data.sealed[1, hub] or not take_out(data, state, len(data.hub), hub):
        return False
    state.groups[group, HUB] = NONE
    return True


@inner
def _remove(data: GroupData, state: LinkedGroups, group: int, site: int) -> None:
    if not data.sealed[0, site] and (state.groups[group, HUB] != site or _demote(data, state, group)):
        take_out(data, state, group, site)


@inner
def _dissolve(data: GroupData, state: LinkedGroups, group: int) -> None:
    site = state.groups[group, FIRST]
    while site != NONE:
        following = state.sites[0, site, NEXT]
        _remove(data, state, group, site)
        site = following
