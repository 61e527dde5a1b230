"""Inequalities that keep a backbone in one piece, and how to find those that a solution breaks.

`links` is the symmetric matrix of link values, and `hubs` the vector of hub values.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.backbone.step import HubChoices
from hrnplatform.solvers.graph.max_flow import minimum_cuts

VIOLATION = 1e-3
_BATCH = 64
_MOST_PAIRS = 2000
_MOST_SUBTOURS = 40


class BackboneCut(NamedTuple):
    """The row (links with both ends `inside`) + weights · hubs ≤ limit."""

    inside: Flags
    weights: Floats
    limit: float


def violated_cuts(choices: HubChoices, links: Floats, hubs: Floats, turn: int = 0) -> list[BackboneCut]:
    """Whole values break none only if they are one valid ring. `turn` varies which are found first."""
    # A witness weighs sites so that its hubs weigh at most 1: it shows that a side of a cut holds a hub.
    witnesses = choices.membership / choices.hubs_per_ring
    if choices.hubs_per_ring > 1:
        witnesses = np.vstack([witnesses, np.eye(len(hubs))[hubs > VIOLATION]])
    used = np.flatnonzero(hubs > 1e-9)
    shares = witnesses[:, used] * hubs[used]
    strength = shares.sum(axis=1)
    pairs = np.argwhere(np.triu(strength[:, None] + strength > 1.25, 1))
    tried = pairs[np.random.default_rng(turn).permutation(len(pairs))[:_MOST_PAIRS]].tolist()
    thin = islice(thin_cuts(links[np.ix_(used, used)], shares, tried), _MOST_SUBTOURS)
    # A site that is no hub yet goes with the nearest hub, or the cut could be evaded by making it one.
    nearest = choices.distance[:, used].argmin(axis=1)
    nearest[used] = np.arange(len(used))
    subtours = (_subtour(inside[nearest], witnesses[a], witnesses[b]) for inside, a, b in thin)
    return [*_fans(choices, links, hubs), *_clashes(choices, hubs), *subtours]


def thin_cuts(
    links: Floats, shares: Floats, pairs: Iterable[tuple[int, int]]
) -> Iterator[tuple[Flags, int, int]]:
    """Sets S, with rows a and b of `shares`, where links(leaving S) < 2 (a(S) + b(outside S) − 1).

    That is a cut below 2 between a source that feeds each site 2a and a sink that drains 2b from it.
    """
    seen, untried = set(), iter(pairs)
    while batch := list(islice(untried, _BATCH)):
        a, b = np.array(batch).T
        sides, values = minimum_cuts(links, 2.0 * shares[b], 2.0 * shares[a], 2 - VIOLATION)
        for k in np.flatnonzero(values < 2 - VIOLATION).tolist():
            if (side := sides[k].tobytes()) not in seen:
                seen.add(side)
                yield sides[k], *batch[k]


def cycles(links: Floats) -> list[Ints]:
    """The rings that whole link values form, each in order."""
    onward = [np.flatnonzero(row).tolist() for row in links > 0.5]
    found, seen = [], set[int]()
    for start, ends in enumerate(onward):
        if ends and start not in seen:
            tour = [start]
            while unseen := [s for s in onward[tour[-1]] if s not in (*tour[-2:], start)]:
                tour.append(unseen[0])
            seen.update(tour)
            found.append(np.array(tour))
    return found


def _subtour(inside: Flags, within: Floats, beyond: Floats) -> BackboneCut:
    """With hubs on both sides of a cut, the links on one side are fewer than its hubs."""
    weights = np.where(inside, within, beyond)
    smaller = inside if 2 * inside.sum() <= len(inside) else ~inside
    return BackboneCut(smaller, weights - smaller, 1.0)


def _fans(choices: HubChoices, links: Floats, hubs: Floats) -> Iterator[BackboneCut]:
    """A hub has one link at most to another hub, and so to a ring that has one hub."""
    n = len(hubs)
    targets = choices.membership if choices.hubs_per_ring == 1 else np.eye(n, dtype=bool)
    for target, site in np.argwhere(targets @ links > hubs + VIOLATION):
        inside, weights = targets[target].copy(), np.zeros(n)
        inside[site], weights[site] = True, -1
        yield BackboneCut(inside, weights, 0.0)


def _clashes(choices: HubChoices, hubs: Floats) -> Iterator[BackboneCut]:
    for pair in np.argwhere(np.triu(choices.apart) & (hubs + hubs[:, None] > 1 + VIOLATION)):
        yield BackboneCut(np.zeros(len(hubs), bool), np.eye(len(hubs))[pair].sum(axis=0), 1.0)
