"""Taking a few neighbouring sites, groups or hubs out of a design."""

from hrnplatform.solvers.grouping.chance import Chance, between, uniform
from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.survivable.search.prices import Prices
from hrnplatform.solvers.survivable.search.splice import take_out
from hrnplatform.solvers.survivable.search.state import FIRST, GROUP, HUB, NEXT, NONE, SIZE, State

_MOST_SITES = 12
_LARGEST_GROUP = 24
"""A larger group is never taken out whole."""


@inner
def ruin(prices: Prices, state: State, chance: Chance) -> None:
    """Afterwards some sites are in no group, and some groups have no hub."""
    n = len(prices.hub)
    near, kind = prices.near[int(uniform(chance) * n)], uniform(chance)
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
