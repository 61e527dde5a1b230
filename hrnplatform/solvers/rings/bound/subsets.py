"""Finds every local ring that costs less than its sites' prizes, by branch and bound over sets of sites.

A ring's value is its shortest tour, plus its hubs' prices, less its sites' prizes and the traffic that its
access sites keep inside it. A set is grown from its site with the lowest hub price. The next site to join
is the one with the longest detour, so that the tour, which never gets shorter, is long early on.
"""

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.jit import folded, inner, lean
from hrnplatform.solvers.rings.bound.metric import between
from hrnplatform.solvers.rings.bound.stack import (
    GIVEN,
    MARK,
    OWN,
    SCORE,
    Found,
    Patience,
    Prices,
    Stack,
    Terms,
)
from hrnplatform.solvers.rings.bound.tours import cable_cost, extend_paths, shortest_tour

_SHRINK = 0.7
_IMPATIENCE = 1.3
_NOISE = 1e-9


@lean
def clear_rings(
    terms: Terms, stack: Stack, found: Found, prices: Prices, patience: Patience, firsts: Ints, near: Ints
) -> None:
    """Lower prizes until no ring that grows from one of `firsts` has a negative value.

    Rings keep to the first site's row of `near`, or with no rows, may take any site.
    """
    hub, everyone = prices.hub, len(near) == 0
    for first in firsts:
        count = 0
        for k in range(len(hub) if everyone else near.shape[1]):
            site = k if everyone else near[first, k]
            stack.options[-1, count] = site
            count += hub[site] > hub[first] or (hub[site] == hub[first] and site > first)
        stack.members[0] = first
        _search(terms, stack, found, prices, patience, count)


@inner
def _search(terms: Terms, stack: Stack, found: Found, prices: Prices, patience: Patience, count: int) -> None:
    """Prizes only fall, so whatever was ruled out stays so."""
    due, relief, depth, entering = stack.work[0] + patience.work, patience.relief, 0, True
    while depth >= 0:
        if entering:
            _enter(terms, stack, found, prices, depth, count, patience.hope)
        if stack.work[0] > due:
            prices.prize[stack.members[0]] -= relief
            due, relief = stack.work[0] + patience.work // 4, relief * _IMPATIENCE
        count, prizes = stack.tried[depth], _prizes(stack, prices, depth)
        while count < stack.width[depth] and stack.floor[depth, count] >= prizes:
            count += 1
        entering = count < stack.width[depth]
        if entering:
            stack.tried[depth], stack.members[depth + 1] = count + 1, stack.options[depth, count]
            depth += 1
        else:
            _tally(terms, stack, stack.members[depth], -1.0)
            depth -= 1


@folded
def _prizes(stack: Stack, prices: Prices, depth: int) -> float:
    total = 0.0
    for k in range(depth + 1):
        total += prices.prize[stack.members[k]]
    return total


@folded
def _enter(
    terms: Terms, stack: Stack, found: Found, prices: Prices, depth: int, count: int, hope: float
) -> None:
    """Take in the newest member, and work out which of its parent's first `count` options can follow."""
    site, tour, saved = stack.members[depth], 0.0, 0.0
    if depth:
        tour = stack.tour[depth - 1] + stack.detour[site, depth - 1]
        saved = stack.saved[depth - 1] + stack.tally[site, OWN] + stack.tally[site, GIVEN]
    _tally(terms, stack, site, 1.0)
    count = count if depth + 1 < terms.most else 0
    stack.work[0] += 8 + count
    _measure(terms, stack, depth, count)
    rest, prizes = (
        _cheapest_hubs(terms, stack, prices.hub, depth, count) - saved,
        _prizes(stack, prices, depth),
    )
    count = _narrow(terms, stack, prices.prize, depth, count, tour + rest - prizes, hope)
    stack.width[depth], stack.tried[depth] = count, 0
    if not count and tour + rest >= prizes:
        return
    if depth:
        for k in range(depth):
            stack.step[depth, k] = stack.step[k, depth] = stack.apart[site, k]
        extend_paths(stack.step, stack.path, depth)
        tour = shortest_tour(stack.step, stack.path, (1 << depth) - 1)
    stack.work[0] += (depth << depth) // 8 + count * count // 64
    stack.tour[depth], stack.saved[depth] = tour, saved
    if depth + 1 >= terms.least and tour + rest < prizes:
        _take(terms, stack, found, prices, depth)
    _rank(terms, stack, depth, tour + rest)


@folded
def _tally(terms: Terms, stack: Stack, member: int, sign: float) -> None:
    """What each site saves thanks to the members, and they thanks to it."""
    for k in range(terms.own.start[member], terms.own.start[member + 1]):
        stack.tally[terms.own.site[k], GIVEN] += sign * terms.own.saving[k]
    for k in range(terms.given.start[member], terms.given.start[member + 1]):
        stack.tally[terms.given.site[k], OWN] += sign * terms.given.saving[k]


@folded
def _measure(terms: Terms, stack: Stack, depth: int, count: int) -> None:
    """A site lengthens the shortest tour by at least its least detour between any two members."""
    member, apart = stack.members[depth], stack.apart
    for k in range(count):
        site = stack.options[depth, k] = stack.options[depth - 1, k]
        length = cable_cost(terms.cable, between(terms.metric.points, terms.metric.matrix, member, site))
        detour = stack.detour[site, depth - 1] if depth > 1 else np.inf if depth else 2 * length
        for m in range(depth):
            detour = min(detour, length + apart[site, m] - apart[member, m])
        apart[site, depth], stack.detour[site, depth] = length, detour


@folded
def _cheapest_hubs(terms: Terms, stack: Stack, hub_price: Floats, depth: int, count: int) -> float:
    """Among the members and the options. A hub forgoes its savings, which only grow."""
    best = second = np.inf
    for k in range(-depth - 1, count):
        site = stack.options[depth, k] if k >= 0 else stack.members[-1 - k]
        price = hub_price[site] + stack.tally[site, OWN]
        best, second = min(best, price), min(second, max(best, price))
    return best + second if terms.hubs == 2 else best


@folded
def _narrow(
    terms: Terms, stack: Stack, prize: Floats, depth: int, count: int, value: float, hope: float
) -> int:
    """Score each option by the most that it can gain, and drop those that cannot pay for their detour."""
    options, tally, own, room = stack.options[depth], stack.tally, terms.own, terms.most - depth - 2
    while count:
        stack.work[0] += count
        mark = float(stack.work[0])
        for k in range(count):
            tally[options[k], MARK] = mark
        others = 0.0
        stack.top[:room] = 0.0
        for k in range(count):
            site, hoped, left = options[k], 0.0, room
            for p in range(own.start[site], own.start[site + 1]):
                counts = (tally[own.site[p], MARK] == mark) & (left > 0)
                hoped, left = hoped + counts * own.saving[p], left - counts
            tally[site, SCORE] = prize[site] + tally[site, OWN] + tally[site, GIVEN] + hope * hoped
            others += _admit(stack.top, room, tally[site, SCORE])
        before, count = count, 0
        for k in range(before):
            site = options[k]
            options[count] = site
            count += value + stack.detour[site, depth] - tally[site, SCORE] - others < 0
        if count > _SHRINK * before:
            break
    return count


@folded
def _rank(terms: Terms, stack: Stack, depth: int, value: float) -> None:
    """Sort the options by detour. Each is tried with the best of those before it, and none after."""
    options, detour, room = stack.options[depth], stack.detour, terms.most - depth - 2
    count = stack.width[depth]
    for k in range(1, count):
        site, at = options[k], k
        while at and detour[options[at - 1], depth] > detour[site, depth]:
            options[at], at = options[at - 1], at - 1
        options[at] = site
    others = 0.0
    stack.top[:room] = 0.0
    for k in range(count):
        score = stack.tally[options[k], SCORE]
        stack.floor[depth, k] = value + detour[options[k], depth] - score - others
        others += _admit(stack.top, room, score)


@folded
def _admit(top: Floats, room: int, score: float) -> float:
    """Keep the `room` highest scores, lowest first, and return by how much their sum grew."""
    if not room or score <= top[0]:
        return 0.0
    grown, at = score - top[0], 0
    while at + 1 < room and top[at + 1] < score:
        top[at], at = top[at + 1], at + 1
    top[at] = score
    return grown


@inner
def _take(terms: Terms, stack: Stack, found: Found, prices: Prices, depth: int) -> None:
    """If the members' ring has a negative value, they share the loss, and the ring is kept."""
    tour, row = stack.tour[depth], found.used[0]
    value = tour + _cheapest_hubs(terms, stack, prices.hub, depth, 0) - stack.saved[depth]
    value -= _prizes(stack, prices, depth)
    if value >= 0:
        return
    for k in range(depth + 1):
        prices.prize[stack.members[k]] += value / (depth + 1)
    if row < len(found.tour) and value < -_NOISE * tour:
        found.used[0], found.tour[row] = row + 1, tour
        for k in range(terms.most):
            found.sites[row, k] = stack.members[k] if k <= depth else -1
            found.saved[row, k] = stack.tally[stack.members[k], OWN] if k <= depth else 0.0
