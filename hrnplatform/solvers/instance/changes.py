"""The compiled twin of `model.change`: what a new design pays for differing from the old."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.model.change import Change
from hrnplatform.model.layout import Layout
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.compiled.decorators import inner, jitable, kernel
from hrnplatform.solvers.instance.sizes import most_heights


class Changes(NamedTuple):
    """The terms of a change. `earlier[height, site]` lists a site's old neighbours, padded with -1.

    `home` is the number of each site's old local ring, or -1 for a new site.
    """

    binds: bool
    cost: float
    links_before: int
    max_moves: int
    earlier: Ints
    frozen: Flags
    home: Ints


@kernel
def change_cost(changes: Changes, height: int, a: int, b: int, again: bool) -> float:
    """A link's share of the change cost, which starts from `cost * links_before` with every link removed.

    Keeping an old link takes its charge back, and a new one adds a charge. A frozen site takes no new link.
    `again` marks the second link of a ring of two.
    """
    if not changes.binds:
        return 0.0
    copies = 0
    for k in range(changes.earlier.shape[2]):
        copies += changes.earlier[height, a, k] == b
    if copies > again:
        return -changes.cost
    return np.inf if changes.frozen[height, a] or changes.frozen[height, b] else changes.cost


@jitable
def was_linked(changes: Changes, height: int, site: int) -> bool:
    return changes.earlier.shape[2] > 0 and changes.earlier[height, site, 0] >= 0


def changes_of(problem: Problem) -> Changes:
    change, index = problem.change or Change(Layout()), problem.network.index
    shape = (most_heights(problem), len(index))
    ends: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for (height, a, b), copies in change.links_before.items():
        if height < shape[0] and a in index and b in index:
            ends[height, index[a]] += [index[b]] * copies
            ends[height, index[b]] += [index[a]] * copies
    earlier = np.full((*shape, max(map(len, ends.values()), default=0)), -1)
    for place, others in ends.items():
        earlier[place][: len(others)] = others
    frozen, home = np.zeros(shape, bool), np.full(len(index), -1)
    for height, site in change.frozen:
        if height < shape[0] and site in index:
            frozen[height, index[site]] = True
    for number, group in enumerate(change.before.local):
        home[[index[site] for site in group.sites if site in index]] = number
    moves = len(index) if change.max_moves is None else min(change.max_moves, len(index))
    removed = change.links_before.total()
    return Changes(change.binds, float(change.cost), removed, moves, earlier, frozen, home)


def frozen_routes(problem: Problem) -> dict[tuple[int, int, int], list[tuple[int, ...]]]:
    """The ducts that each link of a frozen site must keep, by height and ends, in both directions.

    A ring of two has two routes for its pair. Links whose sites or ducts are gone are left out.
    """
    change, index = problem.change, problem.network.index
    if change is None or not change.frozen:
        return {}
    number = {duct.id: k for k, duct in enumerate(problem.network.links)}
    routes = defaultdict(list)
    for group in change.before.groups:
        height = change.before.height(group)
        for a, b, over in group.links:
            held = (height, a) in change.frozen or (height, b) in change.frozen
            if held and a in index and b in index and all(id in number for id in over):
                ducts = tuple(number[id] for id in over)
                routes[height, index[a], index[b]].append(ducts)
                routes[height, index[b], index[a]].append(ducts[::-1])
    return dict(routes)


@inner
def moves_of(home: Ints, sites: np.ndarray) -> int:
    """A ring succeeds one earlier ring at most, so its sites from all others have moved."""
    known = most = 0
    for a in sites:
        if home[a] >= 0:
            together = 0
            for b in sites:
                together += home[b] == home[a]
            known, most = known + 1, max(most, together)
    return known - most


def change_costs(changes: Changes, height: int) -> tuple[Floats, Floats]:
    """`change_cost` for every pair of sites: for a first link, and for the second of a ring of two."""
    n = len(changes.home)
    copies = np.zeros((n, n + 1), int)
    np.add.at(copies, (np.arange(n)[:, None], changes.earlier[height]), 1)
    frozen = changes.frozen[height]
    new = np.where(frozen[:, None] | frozen, np.inf, changes.cost)
    return np.where(copies[:, :n] > 0, -changes.cost, new), np.where(copies[:, :n] > 1, -changes.cost, new)
