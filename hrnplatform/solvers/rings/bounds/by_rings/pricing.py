"""Finds every local ring that costs less than its sites' prizes, by branch and bound over sets of sites.

A ring's value is its shortest tour, plus its hubs' prices, less its sites' prizes and the traffic that its
access sites keep inside it. A set is grown from its site with the lowest hub price. The next site to join
is the one with the longest detour, so that the tour, which never gets shorter, is long early on.
"""

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import folded, inner, lean
from hrnplatform.solvers.graph.held_karp import fill_paths, shortest_tour
from hrnplatform.solvers.instance.metric import between
from hrnplatform.solvers.rings.bounds.by_rings.memory import (
    GIVEN,
    MARK,
    OWN,
    SCORE,
    SetData,
    SetMemory,
    SetSettings,
    SitePrizes,
)
from hrnplatform.solvers.rings.bounds.clusters import discounted

_SHRINK = 0.7
_GROWTH = 1.3
_NOISE = 1e-9


@lean
def restore_dual_feasibility(
    data: SetData, memory: SetMemory, prices: SitePrizes, settings: SetSettings, firsts: Ints, near: Ints
) -> None:
    """Lower prizes until no ring that grows from one of `firsts` has a negative value.

    Rings keep to the first site's row of `near`, or with no rows, may take any site.
    """
    hub, everyone = prices.hub, len(near) == 0
    for first in firsts:
        count = 0
        for k in range(len(hub) if everyone else near.shape[1]):
            site = k if everyone else near[first, k]
            memory.options[-1, count] = site
            count += hub[site] > hub[first] or (hub[site] == hub[first] and site > first)
        memory.members[0] = first
        _search(data, memory, prices, settings, count)


@inner
def _search(data: SetData, memory: SetMemory, prices: SitePrizes, settings: SetSettings, count: int) -> None:
    """Prizes only fall, so whatever was ruled out stays so."""
    due, decrement, depth, entering = memory.work[0] + settings.work, settings.decrement, 0, True
    while depth >= 0:
        if entering:
            _enter(data, memory, prices, depth, count, settings.bound_factor)
        if memory.work[0] > due:
            prices.prize[memory.members[0]] -= decrement
            due, decrement = memory.work[0] + settings.work // 4, decrement * _GROWTH
        count, prizes = memory.tried[depth], _prizes(memory, prices, depth)
        while count < memory.width[depth] and memory.floor[depth, count] >= prizes:
            count += 1
        entering = count < memory.width[depth]
        if entering:
            memory.tried[depth], memory.members[depth + 1] = count + 1, memory.options[depth, count]
            depth += 1
        else:
            _add_savings(data, memory, memory.members[depth], -1.0)
            depth -= 1


@folded
def _prizes(memory: SetMemory, prices: SitePrizes, depth: int) -> float:
    total = 0.0
    for k in range(depth + 1):
        total += prices.prize[memory.members[k]]
    return total


@folded
def _enter(
    data: SetData, memory: SetMemory, prices: SitePrizes, depth: int, count: int, bound_factor: float
) -> None:
    """Take in the newest member, and work out which of its parent's first `count` options can follow."""
    site, tour, saved = memory.members[depth], 0.0, 0.0
    if depth:
        tour = memory.tour[depth - 1] + memory.detour[site, depth - 1]
        saved = memory.saved[depth - 1] + memory.by_site[site, OWN] + memory.by_site[site, GIVEN]
    _add_savings(data, memory, site, 1.0)
    count = count if depth + 1 < data.most else 0
    memory.work[0] += 8 + count
    _measure(data, memory, depth, count)
    rest = _cheapest_hubs(data, memory, prices.hub, depth, count) - saved
    prizes = _prizes(memory, prices, depth)
    count = _eliminate(data, memory, prices.prize, depth, count, tour + rest - prizes, bound_factor)
    memory.width[depth], memory.tried[depth] = count, 0
    if not count and tour + rest >= prizes:
        return
    for k in range(depth):
        memory.step[depth, k] = memory.step[k, depth] = memory.apart[site, k]
    for members in range(1 << depth | 1, 2 << depth, 2):
        fill_paths(memory.step, memory.path, members)
    tour = shortest_tour(memory.step, memory.path, (2 << depth) - 1)
    memory.work[0] += (depth << depth) // 8 + count * count // 64
    memory.tour[depth], memory.saved[depth] = tour, saved
    if depth + 1 >= data.least and tour + rest < prizes:
        _take(data, memory, prices, depth)
    _rank(data, memory, depth, tour + rest)


@folded
def _add_savings(data: SetData, memory: SetMemory, member: int, sign: float) -> None:
    """What each site saves thanks to the members, and they thanks to it."""
    for k in range(data.own.start[member], data.own.start[member + 1]):
        memory.by_site[data.own.site[k], GIVEN] += sign * data.own.saving[k]
    for k in range(data.given.start[member], data.given.start[member + 1]):
        memory.by_site[data.given.site[k], OWN] += sign * data.given.saving[k]


@folded
def _measure(data: SetData, memory: SetMemory, depth: int, count: int) -> None:
    """A site lengthens the shortest tour by at least its least detour between any two members."""
    member, apart = memory.members[depth], memory.apart
    for k in range(count):
        site = memory.options[depth, k] = memory.options[depth - 1, k]
        length = discounted(data.discount, between(data.metric.points, data.metric.matrix, member, site))
        detour = memory.detour[site, depth - 1] if depth > 1 else np.inf if depth else 2 * length
        for m in range(depth):
            detour = min(detour, length + apart[site, m] - apart[member, m])
        apart[site, depth], memory.detour[site, depth] = length, detour


@folded
def _cheapest_hubs(data: SetData, memory: SetMemory, hub_price: Floats, depth: int, count: int) -> float:
    """Among the members and the options. A hub forgoes its savings, which only grow."""
    best = second = np.inf
    for k in range(-depth - 1, count):
        site = memory.options[depth, k] if k >= 0 else memory.members[-1 - k]
        price = hub_price[site] + memory.by_site[site, OWN]
        best, second = min(best, price), min(second, max(best, price))
    return best + second if data.hubs == 2 else best


@folded
def _eliminate(
    data: SetData, memory: SetMemory, prize: Floats, depth: int, count: int, value: float, bound_factor: float
) -> int:
    """Score each option by the most that it can gain, and drop those that cannot pay for their detour."""
    options, by_site, own, room = (memory.options[depth], memory.by_site, data.own, data.most - depth - 2)
    while count:
        memory.work[0] += count
        mark = float(memory.work[0])
        for k in range(count):
            by_site[options[k], MARK] = mark
        others = 0.0
        memory.top[:room] = 0.0
        for k in range(count):
            site, possible, left = options[k], 0.0, room
            for p in range(own.start[site], own.start[site + 1]):
                counts = (by_site[own.site[p], MARK] == mark) & (left > 0)
                possible, left = possible + counts * own.saving[p], left - counts
            known = prize[site] + by_site[site, OWN] + by_site[site, GIVEN]
            by_site[site, SCORE] = known + bound_factor * possible
            others += _admit(memory.top, room, by_site[site, SCORE])
        before, count = count, 0
        for k in range(before):
            site = options[k]
            options[count] = site
            count += value + memory.detour[site, depth] - by_site[site, SCORE] - others < 0
        if count > _SHRINK * before:
            break
    return count


@folded
def _rank(data: SetData, memory: SetMemory, depth: int, value: float) -> None:
    """Sort the options by detour. Each is tried with the best of those before it, and none after."""
    options, detour, room = memory.options[depth], memory.detour, data.most - depth - 2
    count = memory.width[depth]
    for k in range(1, count):
        site, at = options[k], k
        while at and detour[options[at - 1], depth] > detour[site, depth]:
            options[at], at = options[at - 1], at - 1
        options[at] = site
    others = 0.0
    memory.top[:room] = 0.0
    for k in range(count):
        score = memory.by_site[options[k], SCORE]
        memory.floor[depth, k] = value + detour[options[k], depth] - score - others
        others += _admit(memory.top, room, score)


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
def _take(data: SetData, memory: SetMemory, prices: SitePrizes, depth: int) -> None:
    """If the members' ring has a negative value, they share the loss, and the ring is kept."""
    found, tour, row = memory.found, memory.tour[depth], memory.found.used[0]
    value = tour + _cheapest_hubs(data, memory, prices.hub, depth, 0) - memory.saved[depth]
    value -= _prizes(memory, prices, depth)
    if value >= 0:
        return
    for k in range(depth + 1):
        prices.prize[memory.members[k]] += value / (depth + 1)
    if row < len(found.tour) and value < -_NOISE * tour:
        found.used[0], found.tour[row] = row + 1, tour
        for k in range(data.most):
            found.sites[row, k] = memory.members[k] if k <= depth else -1
            found.saved[row, k] = memory.by_site[memory.members[k], OWN] if k <= depth else 0.0
