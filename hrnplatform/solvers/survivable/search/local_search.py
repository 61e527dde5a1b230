"""Local search on the links of a group of fixed sites: drop a link, move one of its ends, or exchange two."""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.survivable.search.columns import DEGREE, FIRST, GROUP, LINKS, NEXT, NONE, SIZE
from hrnplatform.solvers.survivable.search.data import GroupData
from hrnplatform.solvers.survivable.search.state import (
    CHOSEN,
    UNDO,
    LinkedGroups,
    Table,
    copies,
    has_room,
    is_two_edge_connected,
    link,
    unlink,
)

_REPLACEMENT_SITES = 16

Rewiring = tuple[int, int, int, int, bool]
"""(a, b, c, d, closes): drop a–b; add a–c unless c is NONE; drop c–d unless d is; add b–d if it closes."""


@inner
def improve_changed_links(
    data: GroupData, state: LinkedGroups, earlier: LinkedGroups, scratch: Table
) -> None:
    """Improve every site whose links are not those of an earlier state."""
    for height in range(2):
        level, old = state.sites[height], earlier.sites[height]
        for sweep in range(2):
            mended = False
            for site in range(len(level)):
                changed = False
                for at in range(DEGREE, LINKS + level[site, DEGREE]):
                    changed |= level[site, at] != old[site, at]
                if changed:
                    _improve_site(data, state, height, site, scratch)
                    if not sweep and not data.limits.is_ring[height]:
                        mended |= _replace_missing_link(data, state, height, site, scratch)
            if not mended:
                break


@inner
def _replace_missing_link(
    data: GroupData, state: LinkedGroups, height: int, site: int, scratch: Table
) -> bool:
    """If a site has a link that does not exist, build all links around it, to do without that one."""
    level, price, faulty = state.sites[height], data.link[height], data.limits.big_m / 2
    other, group = NONE, level[site, GROUP]
    for at in range(LINKS, LINKS + level[site, DEGREE]):
        end = level[site, at]
        if price[copies(level, site, end) - 1, site, end] > faulty:
            other = end
    if other == NONE or data.limits.straight:
        return False
    around, count = scratch[CHOSEN], 0
    for rank in range(len(level)):
        if level[data.near[site, rank], GROUP] == group:
            around[count] = data.near[site, rank]
            count += 1
            if count == _REPLACEMENT_SITES or count == state.groups[group, SIZE]:
                break
    for i in range(count):
        for j in range(i):
            a, b = around[i], around[j]
            if _new(price, level, a, b, 2) < faulty and has_room(level, a) and has_room(level, b):
                link(level, a, b)
    _rewire(level, (site, other, NONE, NONE, False), state.groups[group, SIZE], scratch)
    return True


@inner
def _improve_site(data: GroupData, state: LinkedGroups, height: int, site: int, scratch: Table) -> None:
    """Improve the links at one site until no rewiring helps."""
    at = 0
    while at < state.sites[height, site, DEGREE]:
        other = state.sites[height, site, LINKS + at]
        at = 0 if _improve(data, state, height, site, other, scratch) else at + 1


@inner
def _new(price: Floats, level: Table, a: int, b: int, most: int) -> float:
    count = copies(level, a, b)
    return price[count, a, b] if count < most else np.inf


@inner
def _improve(data: GroupData, state: LinkedGroups, height: int, a: int, b: int, scratch: Table) -> bool:
    """Make the first valid rewiring that drops a–b and saves something."""
    limits, level, price = data.limits, state.sites[height], data.link[height]
    size = state.groups[level[a, GROUP], SIZE]
    most, noise = 1 if limits.straight else 2, 1e-7 * limits.typical + 1e-14 * limits.big_m
    copy = copies(level, a, b) - 1
    saved = price[copy, a, b] + (limits.big_m if copy >= most else 0.0)
    loose = level[b, DEGREE] > 2
    if loose and saved > noise and _rewire(level, (a, b, NONE, NONE, False), size, scratch):
        return True
    c = state.groups[level[a, GROUP], FIRST]
    while c != NONE:
        if price[0, a, c] < saved and c != a and c != b:
            gain = saved - _new(price, level, a, c, most)
            if loose and gain > noise and _rewire(level, (a, b, c, NONE, False), size, scratch):
                return True
            for at in range(LINKS, LINKS + level[c, DEGREE] if gain > 0 else 0):
                d = level[c, at]
                both = gain + price[copies(level, c, d) - 1, c, d]
                if d == a or both <= noise:
                    continue
                if loose and level[d, DEGREE] > 2 and _rewire(level, (a, b, c, d, False), size, scratch):
                    return True
                closing = d != b and both - _new(price, level, b, d, most) > noise
                if closing and _rewire(level, (a, b, c, d, True), size, scratch):
                    return True
        c = level[c, NEXT]
    return False


@inner
def _rewire(level: Table, rewiring: Rewiring, size: int, scratch: Table) -> bool:
    """Make the change if it leaves the group 2-edge-connected. Otherwise every link stays as it was."""
    a, b, c, d, closes = rewiring
    if c != NONE and d == NONE and not has_room(level, c):
        return False
    ends = (a, b, a if c == NONE else c, a if d == NONE else d)
    for k in range(4):
        for at in range(level.shape[1]):
            scratch[UNDO + k, at] = level[ends[k], at]
    unlink(level, a, b)
    if d != NONE:
        unlink(level, c, d)
    if c != NONE:
        link(level, a, c)
    if closes:
        link(level, b, d)
    if level[a, DEGREE] > 1 and is_two_edge_connected(level, a, size, scratch):
        return True
    for k in range(4):
        for at in range(level.shape[1]):
            level[ends[k], at] = scratch[UNDO + k, at]
    return False
