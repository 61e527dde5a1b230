"""Inequalities that keep a backbone in one piece, and how to find those that a solution breaks.

`links` is the symmetric matrix of link values, and `hubs` the vector of hub values.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.backbone.flow import VIOLATION, thin_cuts
from hrnplatform.solvers.backbone.step import Choices

_MOST_PAIRS = 2000
_MOST_SUBTOURS = 100


class Cut(NamedTuple):
    """(links with both ends `inside`) + weights · hubs ≤ limit."""

    inside: Flags
    weights: Floats
    limit: float


def violated_cuts(choices: Choices, links: Floats, hubs: Floats, turn: int = 0) -> list[Cut]:
    """Whole values break none only if they are one valid ring. `turn` varies which are found first."""
    # A witness weighs sites so that its hubs weigh at most 1: it shows that a side of a cut holds a hub.
    witnesses = choices.membership / choices.hubs_per_ring
    if choices.hubs_per_ring > 1:
        witnesses = np.vstack([witnesses, np.eye(len(hubs))[hubs > VIOLATION]])
    shares = witnesses * hubs
    strength = shares.sum(axis=1)
    pairs = np.argwhere((strength[:, None] + strength > 1.25) & (strength[:, None] <= strength + VIOLATION))
    tried = np.random.default_rng(turn).permutation(pairs)[:_MOST_PAIRS].tolist()
    thin = islice(thin_cuts(links, shares, tried), _MOST_SUBTOURS)
    subtours = (_subtour(inside, witnesses[a], witnesses[b]) for inside, a, b in thin)
    return [*_fans(choices, links, hubs), *_clashes(choices, hubs), *subtours]


def cycles(links: Floats) -> list[Ints]:
    """The rings that whole link values form, each in order."""
    built = links > 0.5
    _, part = connected_components(csr_array(built), directed=False)
    found = []
    for label in np.unique(part[built.any(axis=1)]):
        tour = [int(np.argmax(part == label))]
        while onward := [
            s for s in np.flatnonzero(built[tour[-1]]).tolist() if s not in (*tour[-2:], tour[0])
        ]:
            tour.append(onward[0])
        found.append(np.array(tour))
    return found


def _subtour(inside: Flags, within: Floats, beyond: Floats) -> Cut:
    """With hubs on both sides of a cut, the links on one side are fewer than its hubs."""
    weights = np.where(inside, within, beyond)
    smaller = inside if 2 * inside.sum() <= len(inside) else ~inside
    return Cut(smaller, weights - smaller, 1.0)


def _fans(choices: Choices, links: Floats, hubs: Floats) -> Iterator[Cut]:
    """A hub has one link at most to another hub, and so to a ring that has one hub."""
    n = len(hubs)
    targets = choices.membership if choices.hubs_per_ring == 1 else np.eye(n, dtype=bool)
    for target, site in np.argwhere(targets @ links > hubs + VIOLATION):
        inside, weights = targets[target].copy(), np.zeros(n)
        inside[site], weights[site] = True, -1
        yield Cut(inside, weights, 0.0)


def _clashes(choices: Choices, hubs: Floats) -> Iterator[Cut]:
    for pair in np.argwhere(np.triu(choices.apart) & (hubs + hubs[:, None] > 1 + VIOLATION)):
        yield Cut(np.zeros(len(hubs), bool), np.bincount(pair, minlength=len(hubs)).astype(float), 1.0)
