"""Routes for a ring's links in a given order, by negotiated congestion.

Links may at first take the same duct. Its price then rises, round by round, until all but the link
that needs it most go round. The idea is that of the PathFinder router by McMurchie and Ebeling.
"""

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, kernel
from hrnplatform.solvers.graph.shortest_paths import Graph, joined, path, total

_ROUNDS = 24
_GROWTH = 1.5
_LEAST_PENALTY = 1e-6
"""Where the penalty starts if the shortest paths are free."""


@inner
def _take(
    asked: Floats, base: Floats, users: Ints, shared: Flags, taken: Ints, step: int, penalty: float
) -> None:
    """Add or remove one user of a route. Whatever has a user asks `penalty` on top of its base price."""
    for r in taken:
        if not shared[r]:
            users[r] += step
            asked[r] = base[r] + penalty * users[r] if users[r] else base[r]


@kernel
def negotiate(graph: Graph, price: Floats, shared: Flags, entries: Ints, exits: Ints) -> Ints:
    """The ducts from each stop's exit to the next one's entry, starting at the last stop; or none."""
    k, m = len(entries), len(price) - len(graph.first) + 1
    base, asked, users = price.copy(), price.copy(), np.zeros(len(price), np.int64)
    routes = [path(graph, price, exits[j - 1], entries[j]) for j in range(k)]
    walk, penalty = np.empty(0, np.int64), 0.0
    for taken in routes:
        if not len(taken):
            return walk
        penalty += 0.1 * total(price, taken) / (len(taken) * k)
    for taken in routes:
        _take(asked, base, users, shared, taken, 1, penalty)
    for _ in range(_ROUNDS):
        clashes = 0
        for j in range(k):
            before = clashes
            for r in routes[j]:
                if users[r] > 1:
                    # A lasting surcharge keeps two links from taking turns at the same duct for ever.
                    base[r] += 0.3 * penalty
                    clashes += 1
            if clashes > before:
                _take(asked, base, users, shared, routes[j], -1, penalty)
                routes[j] = path(graph, asked, exits[j - 1], entries[j])
                _take(asked, base, users, shared, routes[j], 1, penalty)
        if not clashes:
            break
        penalty = _GROWTH * penalty if penalty else _LEAST_PENALTY
        for taken in routes:
            _take(asked, base, users, shared, taken, 0, penalty)
    for r in range(len(price)):
        if users[r] > 1:
            return walk
        asked[r] = np.inf if users[r] else price[r]
    # The surcharges have done their work: each link now takes the cheapest way that the others leave.
    for j in range(k):
        _take(asked, price, users, shared, routes[j], -1, np.inf)
        routes[j] = path(graph, asked, exits[j - 1], entries[j])
        _take(asked, price, users, shared, routes[j], 1, np.inf)
        walk = joined(walk, routes[j], m)
    return walk
