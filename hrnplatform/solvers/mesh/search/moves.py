"""Random changes to a mesh. Each returns False if it finds nothing to do, and is then undone."""

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.random import Rng, below, chance, uniform
from hrnplatform.solvers.mesh.search.data import MeshData
from hrnplatform.solvers.mesh.search.state import (
    Mesh,
    height_of,
    hub_of,
    set_home,
    set_hub,
    set_link,
    set_order,
)

NONE = -1


@inner
def move(data: MeshData, state: Mesh, random: Rng, scratch: Ints) -> bool:
    """One move around a random site. Each kind has its share of the roll."""
    site, roll = below(random, len(state.home)), uniform(random)
    near = data.near[site, 1 + int(uniform(random) ** 1.5 * data.reach[site])]
    group, backbone = state.home[site], len(state.size) - 1
    if roll < 0.42:
        if roll < 0.14:
            group, site = backbone, hub_of(state, group)
        return _relink(data, state, group, site, random)
    if roll < 0.45:
        set_order(state, backbone if roll < 0.43 else group, below(random, 3) * int(uniform(random) * 1e6))
        return True
    if roll < 0.75:
        return _transfer(data, state, site, near, random, scratch)
    if roll < 0.82:
        return _exchange(data, state, site, near if roll < 0.79 else hub_of(state, state.home[near]))
    if roll < 0.92:
        return _change_hub(data, state, site, near, random, scratch)
    return _relocate(data, state, site, random, scratch)


@inner
def _pick(data: MeshData, state: Mesh, group: int, site: int, linked: bool, random: Rng) -> int:
    """A member that a site is linked to, at random; or one that it is not, the cheaper the likelier."""
    height, best, least = height_of(state, group), NONE, np.inf
    for at in range(state.size[group]):
        other = state.members[group, at]
        if other != site and state.linked[height, site, other] == linked:
            key = uniform(random)
            if not linked:
                price = data.setup[height, site, other]
                key = price + 6 * key * key * abs(price)
            if key < least:
                best, least = other, key
    return best


@inner
def _relink(data: MeshData, state: Mesh, group: int, site: int, random: Rng) -> bool:
    """Drop a link, add one, or both; the dropped one need not touch the site."""
    height, roll = height_of(state, group), uniform(random)
    old, new = _pick(data, state, group, site, True, random), _pick(data, state, group, site, False, random)
    if old == NONE or (new == NONE and roll >= 0.12):
        return False
    if roll >= 0.12:
        set_link(state, height, site, new, True)
    if roll >= 0.8:
        site, old = old, _pick(data, state, group, old, True, random)
    if not 0.12 <= roll < 0.27:
        set_link(state, height, site, old, False)
    return True


@inner
def _nearest(data: MeshData, state: Mesh, group: int, site: int, other_than: int) -> int:
    height, best, least = height_of(state, group), NONE, np.inf
    for at in range(state.size[group]):
        other = state.members[group, at]
        if other != site and other != other_than and data.setup[height, site, other] < least:
            best, least = other, data.setup[height, site, other]
    return best


@inner
def _hand_over(state: Mesh, group: int, site: int, heir: int) -> None:
    """Give a site's links in a group to another, which keeps the rest connected."""
    height = height_of(state, group)
    for at in range(state.size[group]):
        other = state.members[group, at]
        if state.linked[height, site, other]:
            set_link(state, height, site, other, False)
            set_link(state, height, heir, other, True)


@inner
def _detach(data: MeshData, state: Mesh, site: int, whole: bool, random: Rng, branch: Ints) -> int:
    """Cut a site that is no hub from its group: alone, or `whole`, with all that reach the hub only through
    it. Lists those sites in `branch`, and returns their number."""
    group = state.home[site]
    members, size = state.members[group], state.size[group]
    if not whole:
        _hand_over(state, group, site, _pick(data, state, group, site, True, random))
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
def _transfer(data: MeshData, state: Mesh, site: int, near: int, random: Rng, branch: Ints) -> bool:
    """Move a site, alone or with its branch, next to a near one or onto that one's hub."""
    target, roll = state.home[near], uniform(random)
    if hub_of(state, state.home[site]) == site:
        return False
    for at in range(_detach(data, state, site, roll < 0.4 and target != state.home[site], random, branch)):
        if state.home[branch[at]] != target:
            set_home(state, data.demand, branch[at], target)
    roll = uniform(random)
    set_link(state, 0, site, hub_of(state, target) if roll < 0.3 else near, True)
    if roll < 0.08:
        set_link(state, 0, site, near, True)
    elif roll > 0.75:
        other = _pick(data, state, target, near, True, random)
        if other != site:
            set_link(state, 0, near, other, False)
            set_link(state, 0, site, other, True)
    return True


@inner
def _exchange(data: MeshData, state: Mesh, a: int, b: int) -> bool:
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
        set_home(state, data.demand, a, home_b)
        set_home(state, data.demand, b, home_a)
    if hub_a:
        set_hub(state, home_a, b)
    if hub_b:
        set_hub(state, home_b, a)
    return a != b


@inner
def _change_hub(data: MeshData, state: Mesh, site: int, near: int, random: Rng, branch: Ints) -> bool:
    """Give a hub's role to another member. At times the old hub then goes over to a near group."""
    group = state.home[site]
    hub = hub_of(state, group)
    if chance(random, 0.6) or site == hub:
        site = _pick(data, state, group, hub, True, random)
    if site == NONE:
        return False
    _hand_over(state, len(state.size) - 1, hub, site)
    set_hub(state, group, site)
    if chance(random, 0.3):
        near = data.near[hub, 1 + int(uniform(random) ** 2 * data.reach[hub])]
        return _transfer(data, state, hub, near, random, branch)
    return True


@inner
def _relocate(data: MeshData, state: Mesh, site: int, random: Rng, branch: Ints) -> bool:
    """Merge a group into a neighbour, and make a new one of some site's branch."""
    backbone = len(state.size) - 1
    group = below(random, backbone)
    hub = hub_of(state, group)
    heir = _pick(data, state, backbone, hub, True, random)
    if heir == NONE or (hub_of(state, state.home[site]) == site and site != hub):
        return False
    _hand_over(state, backbone, hub, heir)
    target = state.home[heir]
    anchor = heir if chance(random, 0.6) else _nearest(data, state, target, hub, hub)
    while state.size[group]:
        set_home(state, data.demand, state.members[group, state.size[group] - 1], target)
    set_link(state, 0, hub, anchor, True)
    parent = hub_of(state, state.home[site])
    for at in range(_detach(data, state, site, chance(random, 0.7), random, branch)):
        set_home(state, data.demand, branch[at], group)
    set_hub(state, group, site)
    if chance(random, 0.5):
        parent = _nearest(data, state, backbone, site, site)
    set_link(state, 1, site, parent, True)
    if chance(random, 0.3):
        other = _nearest(data, state, backbone, site, parent if backbone > 2 else site)
        set_link(state, 1, site, other, True)
    return True
