"""The cheapest routing of a ring, by depth-first search over its trail, a duct at a time.

A ring is a round of *stops*. Each is entered at one site and left at another, which differ only
where fixed links lie between them. The trail starts and ends at the last stop.

The estimate of what remains is the cheapest way through the remaining stops by shortest paths, in
the given order or, by Held and Karp's recursion, in the best. It ignores only that the paths must be
diverse, so it never overestimates. The search deepens by a rising threshold, so that whenever its
steps run out it has still proven a bound.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, kernel
from hrnplatform.solvers.graph.shortest_paths import Graph, dijkstra, total
from hrnplatform.solvers.rings.routing.negotiate import negotiate

MOST_IN_ANY_ORDER = 12
MOST_IN_ORDER = 40
_LOOK_AROUND = 256
"""Distances from a stop are exact for at least this many sites, and lower bounds beyond them."""
_TIE = 1 - 1e-12


class Stops(NamedTuple):
    """A ring's stops. A *state* stands for those still to make. It is 0 if only the last is left, and falls
    by `drop[j]` at stop `j`: it is a count if the stops are `ordered`, and otherwise a set of bits."""

    entries: Ints
    exits: Ints
    drop: Ints
    ordered: bool


class CompletionBounds(NamedTuple):
    """Bounds `to[j, v]` from site `v` to stop `j`, and `beyond[state, j]` from there, if `j` is due."""

    to: Floats
    beyond: Floats


class TrailLimits(NamedTuple):
    """The limits of a search: only trails up to `length`, with a value below `cutoff`, are wanted."""

    length: float
    cutoff: float
    steps: int


@inner
def _remaining(to: Floats, beyond: Floats, state: int, site: int) -> float:
    least = np.inf
    for j in range(len(to)):
        least = min(least, to[j, site] + beyond[state, j])
    return least


@kernel
def _estimate(graph: Graph, price: Floats, stops: Stops) -> CompletionBounds:
    k, n = len(stops.entries), len(graph.first) - 1
    to, beyond = np.empty((k, n)), np.empty((k if stops.ordered else 1 << (k - 1), k))
    for j in range(k):
        before = stops.exits[(j - 1) % k :][:1] if stops.ordered else stops.exits
        distance, _ = dijkstra(graph, price, stops.entries[j], before, int(_LOOK_AROUND))
        for v in range(n):
            to[j, v] = distance[v]
    for state in range(len(beyond)):
        beyond[state, k - 1] = np.inf if state else 0.0
        for j in range(k - 1):
            due = j == k - 1 - state if stops.ordered else (state & stops.drop[j]) > 0
            rest = state - stops.drop[j]
            beyond[state, j] = _remaining(to, beyond, rest, stops.exits[j]) if due else np.inf
    return CompletionBounds(to, beyond)


@kernel
def _descend(
    graph: Graph, price: Floats, length: Floats, shared: Flags, stops: Stops,
    value: CompletionBounds, reach: CompletionBounds, limits: TrailLimits,
) -> tuple[Ints, float, int]:  # fmt: skip
    """One pass. Returns the best trail below the cutoff, the least estimate cut off, and the steps left.

    Each link is a simple path that ends at the first stop due. That loses nothing, since a loop
    within a link can be left out, and a stop can be made at the first chance.
    """
    first, head, resource = graph.first, graph.head, graph.resource
    (to, beyond), (near, further) = value, reach
    k, n = to.shape
    m, free = len(price) - n, price.copy()
    stop_at, seen_in = np.zeros(n, np.int64), np.zeros(n, np.int64)
    for j in range(k):
        stop_at[stops.entries[j]] = j + 1
    # For each depth: the site, the next arc to try, the state, and the mark that the site had before.
    stack = np.empty((4, k * n + 1), np.int64)
    site, trying, states, mark = stack[0], stack[1], stack[2], stack[3]
    spent, covered = np.empty(k * n + 1), np.empty(k * n + 1)
    best, cutoff, steps, beaten = np.empty(0, np.int64), limits.cutoff, limits.steps, np.inf
    depth, home = 0, stops.exits[k - 1]
    site[0], trying[0], states[0], spent[0], covered[0] = home, first[home], len(beyond) - 1, 0.0, 0.0
    seen_in[home] = len(beyond)
    while steps > 0:
        v, arc, state = site[depth], trying[depth], states[depth]
        if arc == first[v + 1]:
            if depth == 0:
                break
            seen_in[v] = mark[depth]
            depth -= 1
            e = resource[trying[depth] - 1]
            free[e], free[m + v] = price[e], price[m + v]
            continue
        trying[depth] += 1
        e, w = resource[arc], head[arc]
        j = stop_at[w] - 1
        stopping = j >= 0 and beyond[state, j] < np.inf
        if free[e] == np.inf or not (stopping or (free[m + w] < np.inf and seen_in[w] != state + 1)):
            continue
        steps -= 1
        closing = stopping and j == k - 1
        if stopping and not closing:
            state, w = state - stops.drop[j], stops.exits[j]
        so_far, so_long = spent[depth] + price[e], covered[depth] + length[e]
        if limits.length < np.inf and so_long + _remaining(near, further, state, w) > limits.length:
            continue
        least = so_far + _remaining(to, beyond, state, w)
        if least >= cutoff:
            beaten = min(beaten, least)
        elif closing:
            best, cutoff = np.empty(depth + 1, np.int64), so_far * _TIE
            for at in range(depth + 1):
                best[at] = resource[trying[at] - 1]
        else:
            depth += 1
            site[depth], trying[depth], states[depth], mark[depth] = w, first[w], state, seen_in[w]
            spent[depth], covered[depth], seen_in[w] = so_far, so_long, state + 1
            for r in (e, m + w):
                if not shared[r]:
                    free[r] = np.inf
    return best, beaten, steps


@kernel
def _likely_order(stops: Stops, value: CompletionBounds) -> Ints:
    """The sites in the order that is best by shortest paths."""
    k = len(stops.entries)
    order, state, at = stops.entries.copy(), len(value.beyond) - 1, stops.exits[k - 1]
    for place in range(k - 1):
        least = _remaining(value.to, value.beyond, state, at)
        j = 0
        while value.to[j, at] + value.beyond[state, j] > least:
            j += 1
        at = order[place] = stops.entries[j]
        state -= stops.drop[j]
    return order


@kernel
def best_trail(
    graph: Graph, price: Floats, length: Floats, shared: Flags,
    entries: Ints, exits: Ints, ordered: bool, limits: TrailLimits,
) -> tuple[Ints, float]:  # fmt: skip
    """The ducts of the best trail found, if any, and a lower bound on the value of every trail.

    If the steps run out, or there are too many stops, negotiation gives the trail.
    """
    k, m = len(entries), len(price) - len(graph.first) + 1
    price, span, drop = price.copy(), length.copy(), entries.copy()
    for j in range(k):
        drop[j] = 1 if ordered else 1 << min(j, MOST_IN_ANY_ORDER)
        for v in (entries[j], exits[j]):
            if not shared[m + v]:
                price[m + v] = np.inf
    best, bound = np.empty(0, np.int64), 0.0
    if k <= (MOST_IN_ORDER if ordered else MOST_IN_ANY_ORDER):
        stops = Stops(entries, exits, drop, ordered)
        value = reach = _estimate(graph, price, stops)
        if limits.length < np.inf:
            for r in range(len(price)):
                if price[r] == np.inf:
                    span[r] = np.inf
            reach = _estimate(graph, span, stops)
        bound = root = _remaining(value.to, value.beyond, len(value.beyond) - 1, exits[k - 1])
        steps, threshold = limits.steps, root / _TIE + 1e-300
        # The cutoff only ends the series of passes, so what they prove does not depend on it.
        while steps > 0 and bound < limits.cutoff:
            this_pass = TrailLimits(limits.length, threshold, steps)
            best, beaten, steps = _descend(graph, price, length, shared, stops, value, reach, this_pass)
            if steps > 0 and len(best):
                return best, total(price, best)
            bound = beaten if steps > 0 else bound
            threshold = (bound + max(0.03 * bound, 0.4 * (bound - root))) / _TIE
        if bound >= limits.cutoff:
            return best, bound
        if not ordered:
            entries = exits = _likely_order(stops, value)
    other = negotiate(graph, price, shared, entries, exits)
    fits = len(other) > 0 and total(length, other) <= limits.length
    return other if fits and (not len(best) or total(price, other) < total(price, best)) else best, bound
