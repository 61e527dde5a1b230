"""A design under search: at each height, each site's group and the sites that it is linked to.

Every group is kept 2-edge-connected, and a ring where it must be one, if need be by links that do not exist.
The backbone is the group with the number n.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, kernel
from hrnplatform.solvers.survivable.search.columns import DEGREE, FIRST, GROUP, HUB, LINKS, NEXT, NONE, SIZE
from hrnplatform.solvers.survivable.search.data import GroupData

Table = Ints

QUEUE, PARENT, DEPTH, COVERED, CHOSEN, UNDO = range(6)
"""Rows of the scratch table. `is_two_edge_connected` has the first four, and needs DEPTH all zero. CHOSEN
lists sites that must outlast such a test, and the four rows from UNDO hold the links of a rewiring's ends.
"""
SCRATCH_ROWS = UNDO + 4


class LinkedGroups(NamedTuple):
    """A `2ec` design. `inside` is each site's demand to the others of its local group."""

    sites: Table
    groups: Table
    inside: Floats

    @property
    def most_links(self) -> int:
        return self.sites.shape[2] - LINKS


def empty_state(n: int, most_links: int) -> LinkedGroups:
    sites, groups = np.full((2, n, LINKS + most_links), NONE, np.int64), np.full((n + 1, 3), NONE, np.int64)
    sites[:, :, DEGREE] = groups[:, SIZE] = groups[n, HUB] = 0
    return LinkedGroups(sites, groups, np.zeros(n))


@kernel
def copy_state(source: LinkedGroups, target: LinkedGroups) -> None:
    _copy(source.sites.ravel(), target.sites.ravel())
    _copy(source.groups.ravel(), target.groups.ravel())
    for site in range(len(source.inside)):
        target.inside[site] = source.inside[site]


@inner
def _copy(source: Table, target: Table) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inner
def copies(level: Table, a: int, b: int) -> int:
    """How many links join two sites. `level` is one height of `LinkedGroups.sites`."""
    count = 0
    for at in range(LINKS, LINKS + level[a, DEGREE]):
        count += level[a, at] == b
    return count


@inner
def has_room(level: Table, site: int) -> bool:
    return LINKS + level[site, DEGREE] < level.shape[1]


@inner
def link(level: Table, a: int, b: int) -> None:
    for site, other in ((a, b), (b, a)):
        level[site, LINKS + level[site, DEGREE]] = other
        level[site, DEGREE] += 1


@inner
def unlink(level: Table, a: int, b: int) -> None:
    for site, other in ((a, b), (b, a)):
        level[site, DEGREE] -= 1
        at = LINKS
        while level[site, at] != other:
            at += 1
        level[site, at] = level[site, LINKS + level[site, DEGREE]]


@inner
def enter(demand: Floats, state: LinkedGroups, group: int, site: int) -> None:
    """Make a site a member, with no links yet."""
    n, groups = len(demand), state.groups
    level = state.sites[group // n]
    level[site, GROUP], level[site, NEXT], groups[group, FIRST] = group, groups[group, FIRST], site
    groups[group, SIZE] += 1
    if group < n:
        groups[n, HUB] += groups[group, SIZE] == 1
        other, state.inside[site] = level[site, NEXT], 0.0
        while other != NONE:
            state.inside[site] += demand[site, other]
            state.inside[other] += demand[site, other]
            other = level[other, NEXT]


@inner
def leave(demand: Floats, state: LinkedGroups, group: int, site: int) -> None:
    """The reverse of `enter`."""
    n, groups = len(demand), state.groups
    level = state.sites[group // n]
    other = groups[group, FIRST]
    if other == site:
        groups[group, FIRST] = level[site, NEXT]
    while other != NONE:
        if level[other, NEXT] == site:
            level[other, NEXT] = level[site, NEXT]
        if group < n:
            state.inside[other] -= demand[site, other]
        other = level[other, NEXT]
    level[site, GROUP] = NONE
    groups[group, SIZE] -= 1
    groups[n, HUB] -= group < n and groups[group, SIZE] == 0


@inner
def is_two_edge_connected(level: Table, start: int, size: int, scratch: Table) -> bool:
    """Whether the links reach `size` sites from `start`, and leave no bridge among them."""
    queue, parent, depth, covered = scratch[QUEUE], scratch[PARENT], scratch[DEPTH], scratch[COVERED]
    queue[0], parent[start], depth[start], count, done = start, NONE, 1, 1, 0
    while done < count:
        site = queue[done]
        done += 1
        for at in range(LINKS, LINKS + level[site, DEGREE]):
            other = level[site, at]
            if not depth[other]:
                queue[count], parent[other], depth[other], covered[other] = other, site, depth[site] + 1, 0
                count += 1
    # A link of that tree is no bridge if the cycle of some other link covers it.
    bridges = count - 1
    for k in range(count if count == size else 0):
        site = queue[k]
        tree_link = parent[site]
        for at in range(LINKS, LINKS + level[site, DEGREE]):
            a, b = site, level[site, at]
            if b == tree_link:
                tree_link = NONE
            elif parent[b] != a:
                while a != b:
                    if depth[a] < depth[b]:
                        a, b = b, a
                    bridges -= 1 - covered[a]
                    covered[a], a = 1, parent[a]
    for k in range(count):
        depth[queue[k]] = 0
    return count == size and bridges == 0


@inner
def cost_of(data: GroupData, state: LinkedGroups) -> float:
    """The cost of a state in which every group has its hub, with a fault for each rule that it breaks."""
    limits, n, groups = data.limits, len(data.hub), state.groups
    count, moves, faults = groups[n, HUB], 0, 0
    cost = limits.constant + (limits.alone if count == 1 else 0.0)
    for site in range(n):
        group = state.sites[0, site, GROUP]
        moves += data.old_home[site] != NONE and data.old_home[site] != group
        if groups[group, HUB] == site:
            cost += data.hub[site] if count > 1 else 0.0
            faults += max(0, limits.min_size - groups[group, SIZE], groups[group, SIZE] - limits.max_size)
        else:
            cost += limits.traffic * (data.site_demand[site] - state.inside[site])
    for height in range(2):
        level = state.sites[height]
        for site in range(n):
            for at in range(LINKS, LINKS + level[site, DEGREE]):
                other, copy = level[site, at], 0
                if other > site:
                    for earlier in range(LINKS, at):
                        copy |= level[site, earlier] == other
                    cost += data.link[height, copy, site, other]
                    faults += copy and limits.straight and groups[level[site, GROUP], SIZE] > 2
    faults += max(0, limits.fewest_groups - count, count - limits.most_groups)
    return cost + limits.big_m * (faults + max(0, moves - limits.max_moves))
