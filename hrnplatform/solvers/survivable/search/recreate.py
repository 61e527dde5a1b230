"""Completing a design: new groups, then each loose site at its cheapest place, then hubs."""

from typing import NamedTuple

import numpy as np

from hrnplatform.solvers.grouping.chance import Chance, between, uniform
from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.survivable.search.prices import Prices
from hrnplatform.solvers.survivable.search.splice import Mood, Place, best_place, put_in
from hrnplatform.solvers.survivable.search.state import (
    CHOSEN,
    FIRST,
    GROUP,
    HUB,
    NEXT,
    NONE,
    QUEUE,
    SIZE,
    State,
    Table,
)

_GROUPS_TRIED = 4
_SITES_TRIED = 10
_BLINK = 0.05
"""The chance of overlooking a candidate."""


class Wishes(NamedTuple):
    """`needy` groups below the least size come first; `homesick` sites prefer their earlier group."""

    mood: Mood
    needy: bool
    homesick: bool


@inner
def recreate(prices: Prices, state: State, groups: int, chance: Chance, scratch: Table) -> None:
    """Open groups until there are `groups`, as far as the loose sites go, and place the rest."""
    limits, n, level = prices.limits, len(prices.hub), state.sites[0]
    loose, count = scratch[CHOSEN], 0
    for site in range(n):
        if level[site, GROUP] == NONE:
            at = int(uniform(chance) * (count + 1))
            loose[count], loose[at] = loose[at], site
            count += 1
    leniency = 1.0 if uniform(chance) < 0.6 else 4 * uniform(chance) * limits.typical / limits.fault
    left, homesick = count, limits.max_moves < n and uniform(chance) < 0.7
    for k in range(count):
        if state.groups[n, HUB] < groups and level[loose[k], GROUP] == NONE:
            most = min(limits.max_size, max(limits.min_size, left // (groups - state.groups[n, HUB])))
            size = between(chance, limits.min_size, most) if uniform(chance) < 0.5 else limits.min_size
            left -= _open(prices, state, loose[k], size, Mood(leniency, False), chance)
    short = 0
    for group in range(n):
        short += max(0, limits.min_size - state.groups[group, SIZE]) if state.groups[group, SIZE] else 0
    for k in range(count):
        if level[loose[k], GROUP] == NONE:
            wishes = Wishes(Mood(leniency, uniform(chance) < 0.02), left <= short, homesick)
            group = _insert(prices, state, loose[k], wishes, chance, scratch[QUEUE])
            size = state.groups[group, SIZE]
            short += limits.min_size - 1 if size == 1 else -1 if size <= limits.min_size else 0
            left -= 1
    _choose_hubs(prices, state, Mood(leniency, False), chance)


@inner
def _free_group(prices: Prices, state: State, site: int) -> int:
    """An unused number: that of the site's earlier group if possible, so that it does not count as moved."""
    group = prices.old_home[site]
    if group == NONE or state.groups[group, SIZE]:
        group = len(prices.hub) - 1
        while state.groups[group, SIZE]:
            group -= 1
    return group


@inner
def _open(prices: Prices, state: State, seed: int, size: int, mood: Mood, chance: Chance) -> int:
    """Grow a new group from a loose site by the loose sites that fit it best. Returns its size."""
    n, group = len(prices.hub), _free_group(prices, state, seed)
    site, place = seed, best_place(prices, state, group, seed, mood)
    while site != NONE:
        put_in(prices, state, group, site, place)
        latest, site, tried = site, NONE, 0
        for rank in range(n if state.groups[group, SIZE] < size else 0):
            other = prices.near[latest, rank]
            if state.sites[0, other, GROUP] == NONE:
                found = best_place(prices, state, group, other, mood)
                if site == NONE or (found.price < place.price and uniform(chance) > _BLINK):
                    site, place = other, found
                tried += 1
                if tried == _SITES_TRIED:
                    break
    if uniform(chance) < 0.3:
        _promote(prices, state, seed, best_place(prices, state, n, seed, mood))
    return state.groups[group, SIZE]


@inner
def _insert(prices: Prices, state: State, site: int, wishes: Wishes, chance: Chance, tried: Table) -> int:
    """Put a site into the best of the nearest groups with room, or into a new one. Returns the group."""
    limits, n, groups = prices.limits, len(prices.hub), state.groups
    best, least, place = NONE, np.inf, Place(0.0, NONE, NONE, False)
    count = 0
    for rank in range(n):
        # The site itself is the nearest, and stands for its earlier group.
        group = state.sites[0, prices.near[site, rank], GROUP] if rank else prices.old_home[site]
        fresh = group != NONE and 0 < groups[group, SIZE] < limits.max_size
        for k in range(count):
            fresh &= tried[k] != group
        if fresh:
            found = best_place(prices, state, group, site, wishes.mood)
            price = found.price + _joining(prices, state, group, site, wishes)
            if best == NONE or (price < least and uniform(chance) > _BLINK):
                best, least, place = group, price, found
            tried[count] = group
            count += 1
            if count == _GROUPS_TRIED:
                break
    if best == NONE or (limits.min_size == 1 and groups[n, HUB] < limits.most_groups):
        above = best_place(prices, state, n, site, wishes.mood)
        if best == NONE or (above.price + prices.hub[site] < least and uniform(chance) > 6 * _BLINK):
            best = _free_group(prices, state, site)
            put_in(prices, state, best, site, best_place(prices, state, best, site, wishes.mood))
            if limits.min_size == 1:
                _promote(prices, state, site, above)
            return best
    put_in(prices, state, best, site, place)
    return best


@inner
def _joining(prices: Prices, state: State, group: int, site: int, wishes: Wishes) -> float:
    """What a site's joining a group costs, apart from links."""
    limits, leaving, other = prices.limits, prices.site_demand[site], state.groups[group, FIRST]
    while other != NONE and limits.traffic:
        leaving -= prices.demand[site, other] * (1 if other == state.groups[group, HUB] else 2)
        other = state.sites[0, other, NEXT]
    needed = wishes.needy and state.groups[group, SIZE] < limits.min_size
    at_home = wishes.homesick and prices.old_home[site] == group
    return limits.traffic * leaving - limits.fault * (int(needed) + int(at_home))


@inner
def _promote(prices: Prices, state: State, site: int, place: Place) -> None:
    put_in(prices, state, len(prices.hub), site, place)
    state.groups[state.sites[0, site, GROUP], HUB] = site


@inner
def _choose_hubs(prices: Prices, state: State, mood: Mood, chance: Chance) -> None:
    n = len(prices.hub)
    start = int(uniform(chance) * n)
    for turn in range(n):
        group = start + turn - (n if start + turn >= n else 0)
        if state.groups[group, HUB] != NONE or not state.groups[group, SIZE]:
            continue
        site = hub = state.groups[group, FIRST]
        least, place = np.inf, Place(0.0, hub, hub, False)
        while site != NONE:
            found = best_place(prices, state, n, site, mood)
            relief = prices.limits.traffic * (prices.site_demand[site] - state.inside[site])
            price = found.price + prices.hub[site] - relief
            if least == np.inf or (price < least and uniform(chance) > 2 * _BLINK):
                hub, least, place = site, price, found
            site = state.sites[0, site, NEXT]
        _promote(prices, state, hub, place)
