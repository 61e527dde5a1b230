"""Taking a few neighbouring sites, groups or hubs out of a design."""

from hrnplatform.solvers.grouping.chance import Chance, between, uniform
from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.survivable.search.prices import Prices
from hrnplatform.solvers.survivable.search.splice import take_out
from hrnplatform.solvers.survivable.search.state import (
    DEGREE,
    FIRST,
    GROUP,
    HUB,
    LINKS,
    NEXT,
    NONE,
    SIZE,
    State,
    copies,
)

_MOST_SITES = 12
_AROUND = 20
_LARGEST_GROUP = 24
"""A larger group is never taken out whole."""


@inner
def ruin(prices: Prices, state: State, faulty: bool, chance: Chance) -> None:
    """Afterwards some sites are in no group, and some groups have no hub. A faulty design is mostly
    ruined around one of its faults."""
    n = len(prices.hub)
    centre = int(uniform(chance) * n)
    if faulty and uniform(chance) < 0.9:
        centre = prices.near[_next_fault(prices, state, centre), int(uniform(chance) ** 2 * min(n, _AROUND))]
    near, kind = prices.near[centre], uniform(chance)
    count, skipping = 1 + int(uniform(chance) * min(n, _MOST_SITES)), uniform(chance) ** 2 / 2
    wanted = between(chance, 1, 3)
    for rank in range(n):
        site = near[rank]
        group = state.sites[0, site, GROUP]
        if group == NONE or (rank and uniform(chance) < skipping):
            continue
        if kind < 0.15:
            wanted -= _demote(prices, state, group)
        elif kind < 0.35 and state.groups[group, SIZE] <= _LARGEST_GROUP:
            _dissolve(prices, state, group)
            wanted -= 1
        else:
            _remove(prices, state, group, site)
            count -= 1
            if kind < 0.6 and state.groups[group, SIZE] < min(prices.limits.min_size, _LARGEST_GROUP):
                _dissolve(prices, state, group)
        if not wanted or not count:
            return


@inner
def _next_fault(prices: Prices, state: State, site: int) -> int:
    """The first site from here on whose group is too small, or that has a link that does not exist."""
    for _ in range(len(prices.hub)):
        site = site + 1 if site + 1 < len(prices.hub) else 0
        if state.groups[state.sites[0, site, GROUP], SIZE] < prices.limits.min_size:
            return site
        for height in range(2):
            level = state.sites[height]
            for at in range(LINKS, LINKS + level[site, DEGREE]):
                other = level[site, at]
                if prices.link[height, copies(level, site, other) - 1, site, other] > prices.limits.fault / 2:
                    return site
    return site


@inner
def _demote(prices: Prices, state: State, group: int) -> bool:
    hub = state.groups[group, HUB]
    if hub == NONE or prices.sealed[1, hub] or not take_out(prices, state, len(prices.hub), hub):
        return False
    state.groups[group, HUB] = NONE
    return True


@inner
def _remove(prices: Prices, state: State, group: int, site: int) -> None:
    if not prices.sealed[0, site] and (state.groups[group, HUB] != site or _demote(prices, state, group)):
        take_out(prices, state, group, site)


@inner
def _dissolve(prices: Prices, state: State, group: int) -> None:
    site = state.groups[group, FIRST]
    while site != NONE:
        following = state.sites[0, site, NEXT]
        _remove(prices, state, group, site)
        site = following
