"""Inequalities that keep a backbone in one piece, and how to find those that a solution breaks.

`links` is the symmetric matrix of link values, and `hubs` the vector of hub values.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from hrnplatform.model.distance import Floats
from hrnplatform.solvers.backbone.step import Choices, Flags, Ints

_VIOLATION = 1e-3
_UNIT = 1_000_000
"""SciPy's flows are whole numbers."""


class Cut(NamedTuple):
    """(links with both ends `inside`) + weights · hubs ≤ limit."""

    inside: Flags
    weights: Floats
    limit: float


def violated_cuts(choices: Choices, links: Floats, hubs: Floats, turn: int = 0) -> list[Cut]:
    """Cheap kinds first. It finds none for whole values only if they are one valid ring.

    `turn` varies the rings that are tried first.
    """
    cuts = [*_fans(choices, links, hubs), *_clashes(choices, hubs)]
    rings = len(choices.first) - 1
    # A witness weighs sites so that its hubs weigh at most 1: it shows that a side of a cut holds a hub.
    witnesses = choices.membership / choices.hubs_per_ring
    pairs = [(r, (r + 1 + turn % (rings - 1)) % rings) for r in range(rings)]
    if choices.hubs_per_ring > 1:
        used = np.flatnonzero(hubs > _VIOLATION)
        witnesses = np.vstack([witnesses, np.eye(len(hubs))[used]])
        surest = rings + int(hubs[used].argmax())
        for k, site in enumerate(used.tolist(), rings):
            pairs += [(k, surest), (k, pairs[choices.ring[site]][1])]
    for tried in pairs, combinations(range(rings), 2):
        cuts += (
            _subtour(inside, witnesses[a], witnesses[b])
            for inside, a, b in thin_cuts(links, witnesses * hubs, tried)
        )
        if cuts or rings > 30:
            break
    return cuts


def thin_cuts(
    links: Floats, shares: Floats, pairs: Iterable[tuple[int, int]]
) -> Iterator[tuple[Flags, int, int]]:
    """Sets S, with rows a and b of `shares`, where links(leaving S) < 2 (a(S) + b(outside S) − 1).

    That is a cut below 2 between a source that feeds each site 2a and a sink that drains 2b from it.
    """
    n, count = len(links), len(shares)
    capacity = np.zeros((n + 2 * count, n + 2 * count), np.int32)
    capacity[:n, :n] = np.rint(_UNIT * links.clip(0))
    capacity[n : n + count, :n] = np.rint(2 * _UNIT * shares.clip(0))
    capacity[:n, n + count :] = capacity[n : n + count, :n].T
    graph, seen = csr_array(capacity), set()
    for a, b in pairs:
        flow = maximum_flow(graph, n + a, n + count + b)
        if flow.flow_value >= (2 - _VIOLATION) * _UNIT:
            continue
        reached = breadth_first_order((graph - flow.flow) > 0, n + a, return_predecessors=False)
        inside = np.zeros(n, bool)
        inside[reached[reached < n]] = True
        if inside.tobytes() not in seen:
            seen.add(inside.tobytes())
            yield inside, a, b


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
    for target, site in np.argwhere(targets @ links > hubs + _VIOLATION):
        inside, weights = targets[target].copy(), np.zeros(n)
        inside[site], weights[site] = True, -1
        yield Cut(inside, weights, 0.0)


def _clashes(choices: Choices, hubs: Floats) -> Iterator[Cut]:
    for pair in np.argwhere(np.triu(choices.apart) & (hubs + hubs[:, None] > 1 + _VIOLATION)):
        yield Cut(np.zeros(len(hubs), bool), np.bincount(pair, minlength=len(hubs)).astype(float), 1.0)
