"""Random changes to a mesh. Each returns False if it finds nothing to do, and is then undone."""

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.grouping.chance import Chance, uniform
from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.mesh.search.state import (
    State,
    height_of,
    hub_of,
    set_home,
    set_hub,
    set_link,
    set_order,
)
from hrnplatform.solvers.mesh.search.terms import Terms

NONE = -1


@inner
def move(terms: Terms, state: State, chance: Chance, scratch: Ints) -> bool:
    """One move around a random site. Each kind has its share of the roll."""
    site, roll = int(uniform(chance) * len(state.home)), uniform(chance)
    near = terms.near[site, 1 + int(uniform(chance) ** 1.5 * terms.reach[site])]
    group, backbone = state.home[site], len(state.size) - 1
    if roll < 0.42:
        if roll < 0.14:
            group, site = backbone, hub_of(state, group)
        return _relink(terms, state, group, site, chance)
    if roll < 0.45:
        set_order(
            state, backbone if roll < 0.43 else group, int(uniform(chance) * 3) * int(uniform(chance) * 1e6)
        )
        return True
    if roll < 0.75:
        return _transfer(terms, state, site, near, chance, scratch)
    if roll < 0.82:
        return _exchange(terms, state, site, near if roll < 0.79 else hub_of(state, state.home[near]))
    if roll < 0.92:
        return _change_hub(terms, state, site, near, chance, scratch)
    return _relocate(terms, state, site, chance, scratch)


@inner
def _pick(terms: Terms, state: State, group: int, site: int, linked: bool, chance: Chance) -> int:
    """A member that a site is linked to, at random; or one that it is not, the cheaper the likelier."""
    height, best, least = height_of(state, group), NONE, np.inf
    for at in range(state.size[group]):
        other = state.members[group, at]
        if other != site and state.linked[height, site, other] == linked:
            key = uniform(chance)
            if not linked:
                price = terms.setup[height, site, other]
                key = price + 6 * key * key * abs(price)
            if key < least:
                best, least = other, key
    return best


@inner
def _relink(terms: Terms, state: State, group: int, site: int, chance: Chance) -> bool:
    """Drop a link, add one, or both; the dropped one need not touch the site."""
    height, roll = height_of(state, group), uniform(chance)
    old, new = _pick(terms, state, group, site, True, chance), _pick(terms, state, group, site, False, chance)
    if old == NONE or (new == NONE and roll >= 0.12):
        return False
    if roll >= 0.12:
        set_link(state, height, site, new, True)
    if roll >= 0.8:
        site, old = old, _pick(terms, state, group, old, True, chance)
    if not 0.12 <= roll < 0.27:
        set_link(state, height, site, old, False)
    return True


@inner
def _nearest(terms: Terms, state: State, group: int, site: int, other_than: int) -> int:
    height, best, least = height_of(state, group), NONE, np.inf
    for at in range(state.size[group]):
        other = state.members[group, at]
        if other != site and other != other_than and terms.setup[height, site, other] < least:
            best, least = other, terms.setup[height, site, other]
    return best


@inner
def _hand_over(state: State, group: int, site: int, heir: int) -> None:
    """Give a site's links in a group to another, which keeps the rest connected."""
    height = height_of(state, group)
    for at in range(state.size[group]):
        other = state.members[group, at]
        if state.linked[height, site, other]:
            set_link(state, height, site, other, False)
            set_link(state, height, heir, other, True)


@inner
def _detach(terms: Terms, state: State, site: int, whole: bool, chance: Chance, branch: Ints) -> int:
    """Cut a site that is no hub from its group: alone, or `whole`, with all that reach the hub only through
    it. Lists those sites in `branch`, and returns their number."""
    group = state.home[site]
    members, size = state.members[group], state.size[group]
    if not whole:
        _hand_over(state, group, site, _pick(terms, state, group, site, True, chance))
        branch[0] = site
        return 1
    # Sites that reach the hub gather at the end of the list, which leaves the branch at its start.
    count = done = size
    for at in range(size):
        branch[at] = members[at]
    reached = hub_of(state, group)
    for at in range(size):
        if branch[at] == reached:
            count -= 1
            branch[at], branch[count] = branch[count], reached
            break
    while done > count:
        done -= 1
        for at in range(count - 1, -1, -1):
            if branch[at] != site and state.linked[0, branch[done], branch[at]]:
                count -= 1
                branch[at], branch[count] = branch[count], branch[at]
    for at in range(count, size):
        set_link(state, 0, site, branch[at], False)
    return count


@inner
def _transfer(terms: Terms, state: State, site: int, near: int, chance: Chance, branch: Ints) -> bool:
    """Move a site, alone or with its branch, next to a near one or onto that one's hub."""
    target, roll = state.home[near], uniform(chance)
    if hub_of(state, state.home[site]) == site:
        return False
    for at in range(_detach(terms, state, site, roll < 0.4 and target != state.home[site], chance, branch)):
        if state.home[branch[at]] != target:
            set_home(state, terms.demand, branch[at], target)
    roll = uniform(chance)
    set_link(state, 0, site, hub_of(state, target) if roll < 0.3 else near, True)
    if roll < 0.08:
        set_link(state, 0, site, near, True)
    elif roll > 0.75:
        other = _pick(terms, state, target, near, True, chance)
        if other != site:
            set_link(state, 0, near, other, False)
            set_link(state, 0, site, other, True)
    return True


@inner
def _exchange(terms: Terms, state: State, a: int, b: int) -> bool:
    """Two sites take each other's group, links and role."""
    home_a, home_b = state.home[a], state.home[b]
    hub_a, hub_b = hub_of(state, home_a) == a, hub_of(state, home_b) == b
    for height in range(2 if hub_a or hub_b else 1):
        for other in range(len(state.home)):
            to_a, to_b = state.linked[height, a, other], state.linked[height, b, other]
            if to_a != to_b and other != a and other != b:
                set_link(state, height, a, other, to_b)
                set_link(state, height, b, other, to_a)
    if home_a != home_b:
        set_home(state, terms.demand, a, home_b)
        set_home(state, terms.demand, b, home_a)
    if hub_a:
        set_hub(state, home_a, b)
    if hub_b:
        set_hub(state, home_b, a)
    return a != b


@inner
def _change_hub(terms: Terms, state: State, site: int, near: int, chance: Chance, branch: Ints) -> bool:
    """Give a hub's role to another member. At times the old hub then goes over to a near group."""
    group = state.home[site]
    hub = hub_of(state, group)
    if uniform(chance) < 0.6 or site == hub:
        site = _pick(terms, state, group, hub, True, chance)
    if site == NONE:
        return False
    _hand_over(state, len(state.size) - 1, hub, site)
    set_hub(state, group, site)
    if uniform(chance) < 0.3:
        near = terms.near[hub, 1 + int(uniform(chance) ** 2 * terms.reach[hub])]
        return _transfer(terms, state, hub, near, chance, branch)
    return True


@inner
def _relocate(terms: Terms, state: State, site: int, chance: Chance, branch: Ints) -> bool:
    """Merge a group into a neighbour, and make a new one of some site's branch."""
    backbone = len(state.size) - 1
    group = int(uniform(chance) * backbone)
    hub = hub_of(state, group)
    heir = _pick(terms, state, backbone, hub, True, chance)
    if heir == NONE or (hub_of(state, state.home[site]) == site and site != hub):
        return False
    _hand_over(state, backbone, hub, heir)
    target = state.home[heir]
    anchor = heir if uniform(chance) < 0.6 else _nearest(terms, state, target, hub, hub)
    while state.size[group]:
        set_home(state, terms.demand, state.members[group, state.size[group] - 1], target)
    set_link(state, 0, hub, anchor, True)
    parent = hub_of(state, state.home[site])
    for at in range(_detach(terms, state, site, uniform(chance) < 0.7, chance, branch)):
        set_home(state, terms.demand, branch[at], group)
    set_hub(state, group, site)
    if uniform(chance) < 0.5:
        parent = _nearest(terms, state, backbone, site, site)
    set_link(state, 1, site, parent, True)
    if uniform(chance) < 0.3:
        set_link(
            state,
            1,
            site,
            _nearest(terms, state, backbone, site, parent if backbone > 2 else site),
            True,
        )
    return True
