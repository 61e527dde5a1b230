"""A mesh under search. Every change is written down, so that a move that fails can be undone.

The backbone is the last group. Its members are the hubs, each at the number of its local group.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner

_LINK, _HOME, _HUB, _ORDER = 0, 1, 2, 3
"""Kinds of entry in the journal."""


class Mesh(NamedTuple):
    """A mesh design. `between[g, h]` is the demand between two local groups, and `order` varies the order in
    which each group's demands are routed. `journal[0, 0]` counts the entries that follow it."""

    linked: Flags
    home: Ints
    members: Ints
    size: Ints
    between: Floats
    order: Ints
    touched: Flags
    journal: Ints

    @property
    def hubs(self) -> Ints:
        return self.members[-1, : len(self.size) - 1]

    def renewed(self, demand: Floats) -> "Mesh":
        """The same design, with its sums worked out afresh."""
        return state_of(self.linked, self.home, self.hubs, self.order, demand)


def state_of(linked: Flags, home: Ints, hubs: Ints, order: Ints, demand: Floats) -> Mesh:
    """A state of its own, with every group marked as touched."""
    n, groups = len(home), len(hubs)
    members, size = np.zeros((groups + 1, n + 1), np.int64), np.append(np.bincount(home), groups)
    for group in range(groups):
        members[group, : size[group]] = np.flatnonzero(home == group)
    members[groups, :groups] = hubs
    between = np.zeros((groups, groups))
    np.add.at(between, (home[:, None], home), demand)
    touched, journal = np.ones(groups + 1, bool), np.zeros((12 * n + 20, 3), np.int64)
    return Mesh(linked.copy(), home.copy(), members, size, between, order.copy(), touched, journal)


@inner
def _note(journal: Ints, kind: int, first: int, second: int) -> None:
    journal[0, 0] += 1
    at = journal[0, 0]
    journal[at, 0], journal[at, 1], journal[at, 2] = kind, first, second


@inner
def height_of(state: Mesh, group: int) -> int:
    return int(group == len(state.size) - 1)


@inner
def hub_of(state: Mesh, group: int) -> int:
    return state.members[len(state.size) - 1, group]


@inner
def set_link(state: Mesh, height: int, a: int, b: int, built: bool) -> None:
    if a != b and state.linked[height, a, b] != built:
        state.linked[height, a, b] = state.linked[height, b, a] = built
        state.touched[len(state.size) - 1 if height else state.home[a]] = True
        _note(state.journal, _LINK, height * len(state.home) + a, b)


@inner
def set_hub(state: Mesh, group: int, site: int) -> None:
    """Only the role: the caller sees to the backbone links."""
    _note(state.journal, _HUB, group, hub_of(state, group))
    state.members[len(state.size) - 1, group] = site
    state.touched[group] = state.touched[len(state.size) - 1] = True


@inner
def set_order(state: Mesh, group: int, order: int) -> None:
    _note(state.journal, _ORDER, group, state.order[group])
    state.order[group], state.touched[group] = order, True


@inner
def set_home(state: Mesh, demand: Floats, site: int, group: int) -> None:
    """Only the membership: the caller sees to the links."""
    _note(state.journal, _HOME, site, state.home[site])
    state.touched[state.home[site]] = state.touched[group] = state.touched[len(state.size) - 1] = True
    _rehome(state, demand, site, group)


@inner
def _rehome(state: Mesh, demand: Floats, site: int, group: int) -> None:
    """Members stay sorted, so that undoing a move also restores the order of routing."""
    old, members, between = state.home[site], state.members, state.between
    state.size[old] -= 1
    for at in range(state.size[old]):
        if members[old, at] >= site:
            members[old, at] = members[old, at + 1]
    at = state.size[group]
    while at and members[group, at - 1] > site:
        members[group, at] = members[group, at - 1]
        at -= 1
    members[group, at], state.home[site] = site, group
    state.size[group] += 1
    for other in range(len(state.size) - 1):
        volume = 0.0
        for at in range(state.size[other]):
            volume += demand[site, members[other, at]]
        between[old, other] = between[other, old] = between[old, other] - volume
        between[group, other] = between[other, group] = between[group, other] + volume


@inner
def end_move(state: Mesh, demand: Floats, keep: bool) -> None:
    """End a move: keep its changes, or undo them."""
    journal, n = state.journal, len(state.home)
    for at in range(0 if keep else journal[0, 0], 0, -1):
        kind, first, second = journal[at, 0], journal[at, 1], journal[at, 2]
        if kind == _LINK:
            level, a = state.linked[first // n], first % n
            level[a, second] = level[second, a] = not level[a, second]
        elif kind == _HOME:
            _rehome(state, demand, first, second)
        elif kind == _HUB:
            state.members[len(state.size) - 1, first] = second
        else:
            state.order[first] = second
    journal[0, 0] = 0
    for group in range(len(state.size)):
        state.touched[group] = False
