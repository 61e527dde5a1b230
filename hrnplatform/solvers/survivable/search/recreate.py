"""Completing a design: new groups, then each loose site at its cheapest place, then hubs."""

from typing import NamedTuple

import numpy as np

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.random import Rng, below, chance, uniform
from hrnplatform.solvers.survivable.search.columns import FIRST, GROUP, HUB, NEXT, NONE, SIZE
from hrnplatform.solvers.survivable.search.data import GroupData
from hrnplatform.solvers.survivable.search.insertion import Insertion, Noise, best_insertion, put_in
from hrnplatform.solvers.survivable.search.state import CHOSEN, QUEUE, LinkedGroups, Table

_GROUPS_TRIED = 4
_SITES_TRIED = 10
_BLINK = 0.05
"""The chance of overlooking a candidate."""


class Preferences(NamedTuple):
    """Whether groups below the least size come first, and whether a site's earlier group does."""

    noise: Noise
    small_first: bool
    earlier_first: bool


@inner
def recreate(data: GroupData, state: LinkedGroups, groups: int, random: Rng, scratch: Table) -> None:
    """Open groups until there are `groups`, as far as the loose sites go, and place the rest."""
    limits, n, level = data.limits, len(data.hub), state.sites[0]
    loose, count = scratch[CHOSEN], 0
    for site in range(n):
        if level[site, GROUP] == NONE:
            at = below(random, count + 1)
            loose[count], loose[at] = loose[at], site
            count += 1
    penalty_factor = 1.0 if chance(random, 0.6) else 4 * uniform(random) * limits.typical / limits.big_m
    left, earlier_first = count, limits.max_moves < n and chance(random, 0.7)
    for k in range(count):
        if state.groups[n, HUB] < groups and level[loose[k], GROUP] == NONE:
            most = min(limits.max_size, max(limits.min_size, left // (groups - state.groups[n, HUB])))
            size = limits.min_size + (below(random, most - limits.min_size + 1) if chance(random, 0.5) else 0)
            left -= _open(data, state, loose[k], size, Noise(penalty_factor, False), random)
    short = 0
    for group in range(n):
        short += max(0, limits.min_size - state.groups[group, SIZE]) if state.groups[group, SIZE] else 0
    for k in range(count):
        if level[loose[k], GROUP] == NONE:
            preferences = Preferences(
                Noise(penalty_factor, chance(random, 0.02)), left <= short, earlier_first
            )
            group = _insert(data, state, loose[k], preferences, random, scratch[QUEUE])
            size = state.groups[group, SIZE]
            short += limits.min_size - 1 if size == 1 else -1 if size <= limits.min_size else 0
            left -= 1
    _choose_hubs(data, state, Noise(penalty_factor, False), random)


@inner
def _free_group(data: GroupData, state: LinkedGroups, site: int) -> int:
    """An unused number: that of the site's earlier group if possible, so that it does not count as moved."""
    group = data.old_home[site]
    if group == NONE or state.groups[group, SIZE]:
        group = len(data.hub) - 1
        while state.groups[group, SIZE]:
            group -= 1
    return group


@inner
def _open(data: GroupData, state: LinkedGroups, seed: int, size: int, noise: Noise, random: Rng) -> int:
    """Grow a new group from a loose site by the loose sites that fit it best. Returns its size."""
    n, group = len(data.hub), _free_group(data, state, seed)
    site, place = seed, best_insertion(data, state, group, seed, noise)
    while site != NONE:
        put_in(data, state, group, site, place)
        latest, site, tried = site, NONE, 0
        for rank in range(n if state.groups[group, SIZE] < size else 0):
            other = data.near[latest, rank]
            if state.sites[0, other, GROUP] == NONE:
                found = best_insertion(data, state, group, other, noise)
                if site == NONE or (found.price < place.price and uniform(random) > _BLINK):
                    site, place = other, found
                tried += 1
                if tried == _SITES_TRIED:
                    break
    if chance(random, 0.3):
        _promote(data, state, seed, best_insertion(data, state, n, seed, noise))
    return state.groups[group, SIZE]


@inner
def _insert(
    data: GroupData, state: LinkedGroups, site: int, preferences: Preferences, random: Rng, tried: Table
) -> int:
    """Put a site into the best of the nearest groups with room, or into a new one. Returns the group."""
    limits, n, groups = data.limits, len(data.hub), state.groups
    best, least, place = NONE, np.inf, Insertion(0.0, NONE, NONE, False)
    count = 0
    for rank in range(n):
        # The site itself is the nearest, and stands for its earlier group.
        group = state.sites[0, data.near[site, rank], GROUP] if rank else data.old_home[site]
        fresh = group != NONE and 0 < groups[group, SIZE] < limits.max_size
        for k in range(count):
            fresh &= tried[k] != group
        if fresh:
            found = best_insertion(data, state, group, site, preferences.noise)
            price = found.price + _joining(data, state, group, site, preferences)
            if best == NONE or (price < least and uniform(random) > _BLINK):
                best, least, place = group, price, found
            tried[count] = group
            count += 1
            if count == _GROUPS_TRIED:
                break
    if best == NONE or (limits.min_size == 1 and groups[n, HUB] < limits.most_groups):
        above = best_insertion(data, state, n, site, preferences.noise)
        if best == NONE or (above.price + data.hub[site] < least and uniform(random) > 6 * _BLINK):
            best = _free_group(data, state, site)
            put_in(data, state, best, site, best_insertion(data, state, best, site, preferences.noise))
            if limits.min_size == 1:
                _promote(data, state, site, above)
            return best
    put_in(data, state, best, site, place)
    return best


@inner
def _joining(data: GroupData, state: LinkedGroups, group: int, site: int, preferences: Preferences) -> float:
    """What a site's joining a group costs, apart from links."""
    limits, leaving, other = data.limits, data.site_demand[site], state.groups[group, FIRST]
    while other != NONE and limits.traffic:
        leaving -= data.demand[site, other] * (1 if other == state.groups[group, HUB] else 2)
        other = state.sites[0, other, NEXT]
    needed = preferences.small_first and state.groups[group, SIZE] < limits.min_size
    at_home = preferences.earlier_first and data.old_home[site] == group
    return limits.traffic * leaving - limits.big_m * (int(needed) + int(at_home))


@inner
def _promote(data: GroupData, state: LinkedGroups, site: int, place: Insertion) -> None:
    put_in(data, state, len(data.hub), site, place)
    state.groups[state.sites[0, site, GROUP], HUB] = site


@inner
def _choose_hubs(data: GroupData, state: LinkedGroups, noise: Noise, random: Rng) -> None:
    n = len(data.hub)
    start = below(random, n)
    for turn in range(n):
        group = start + turn - (n if start + turn >= n else 0)
        if state.groups[group, HUB] != NONE or not state.groups[group, SIZE]:
            continue
        site = hub = state.groups[group, FIRST]
        least, place = np.inf, Insertion(0.0, hub, hub, False)
        while site != NONE:
            found = best_insertion(data, state, n, site, noise)
            relief = data.limits.traffic * (data.site_demand[site] - state.inside[site])
            price = found.price + data.hub[site] - relief
            if least == np.inf or (price < least and uniform(random) > 2 * _BLINK):
                hub, least, place = site, price, found
            site = state.sites[0, site, NEXT]
        _promote(data, state, hub, place)
