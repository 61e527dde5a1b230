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
from hrnplatform.solvers.rings.bounds.by_rings.workspace import (
    GIVEN,
    MARK,
    OWN,
    SCORE,
    PricedSets,
    SetPricingData,
    SetPricingSettings,
    SetPricingWorkspace,
    SitePrizes,
)
from hrnplatform.solvers.rings.bounds.clusters import discounted

_SHRINK = 0.7
_GROWTH = 1.3
_NOISE = 1e-9


@lean
def restore_dual_feasibility(
    pricing: SetPricingData,
    workspace: SetPricingWorkspace,
    found: PricedSets,
    prices: SitePrizes,
    settings: SetPricingSettings,
    firsts: Ints,
    near: Ints,
) -> None:
    """Lower prizes until no ring that grows from one of `firsts` has a negative value.

    Rings keep to the first site's row of `near`, or with no rows, may take any site.
    """
    hub, everyone = prices.hub, len(near) == 0
    for first in firsts:
        count = 0
        for k in range(len(hub) if everyone else near.shape[1]):
            site = k if everyone else near[first, k]
            workspace.options[-1, count] = site
            count += hub[site] > hub[first] or (hub[site] == hub[first] and site > first)
        workspace.members[0] = first
        _search(pricing, workspace, found, prices, settings, count)


@inner
def _search(
    pricing: SetPricingData,
    workspace: SetPricingWorkspace,
    found: PricedSets,
    prices: SitePrizes,
    settings: SetPricingSettings,
    count: int,
) -> None:
    """Prizes only fall, so whatever was ruled out stays so."""
    due, decrement, depth, entering = workspace.work[0] + settings.work, settings.decrement, 0, True
    while depth >= 0:
        if entering:
            _enter(pricing, workspace, found, prices, depth, count, settings.bound_factor)
        if workspace.work[0] > due:
            prices.prize[workspace.members[0]] -= decrement
            due, decrement = workspace.work[0] + settings.work // 4, decrement * _GROWTH
        count, prizes = workspace.tried[depth], _prizes(workspace, prices, depth)
        while count < workspace.width[depth] and workspace.floor[depth, count] >= prizes:
            count += 1
        entering = count < workspace.width[depth]
        if entering:
            workspace.tried[depth], workspace.members[depth + 1] = count + 1, workspace.options[depth, count]
            depth += 1
        else:
            _add_savings(pricing, workspace, workspace.members[depth], -1.0)
            depth -= 1


@folded
def _prizes(workspace: SetPricingWorkspace, prices: SitePrizes, depth: int) -> float:
    total = 0.0
    for k in range(depth + 1):
        total += prices.prize[workspace.members[k]]
    return total


@folded
def _enter(
    pricing: SetPricingData,
    workspace: SetPricingWorkspace,
    found: PricedSets,
    prices: SitePrizes,
    depth: int,
    count: int,
    bound_factor: float,
) -> None:
    """Take in the newest member, and work out which of its parent's first `count` options can follow."""
    site, tour, saved = workspace.members[depth], 0.0, 0.0
    if depth:
        tour = workspace.tour[depth - 1] + workspace.detour[site, depth - 1]
        saved = workspace.saved[depth - 1] + workspace.by_site[site, OWN] + workspace.by_site[site, GIVEN]
    _add_savings(pricing, workspace, site, 1.0)
    count = count if depth + 1 < pricing.most else 0
    workspace.work[0] += 8 + count
    _measure(pricing, workspace, depth, count)
    rest, prizes = (
        _cheapest_hubs(pricing, workspace, prices.hub, depth, count) - saved,
        _prizes(workspace, prices, depth),
    )
    count = _eliminate(pricing, workspace, prices.prize, depth, count, tour + rest - prizes, bound_factor)
    workspace.width[depth], workspace.tried[depth] = count, 0
    if not count and tour + rest >= prizes:
        return
    for k in range(depth):
        workspace.step[depth, k] = workspace.step[k, depth] = workspace.apart[site, k]
    for members in range(1 << depth | 1, 2 << depth, 2):
        fill_paths(workspace.step, workspace.path, members)
    tour = shortest_tour(workspace.step, workspace.path, (2 << depth) - 1)
    workspace.work[0] += (depth << depth) // 8 + count * count // 64
    workspace.tour[depth], workspace.saved[depth] = tour, saved
    if depth + 1 >= pricing.least and tour + rest < prizes:
        _take(pricing, workspace, found, prices, depth)
    _rank(pricing, workspace, depth, tour + rest)


@folded
def _add_savings(pricing: SetPricingData, workspace: SetPricingWorkspace, member: int, sign: float) -> None:
    """What each site saves thanks to the members, and they thanks to it."""
    for k in range(pricing.own.start[member], pricing.own.start[member + 1]):
        workspace.by_site[pricing.own.site[k], GIVEN] += sign * pricing.own.saving[k]
    for k in range(pricing.given.start[member], pricing.given.start[member + 1]):
        workspace.by_site[pricing.given.site[k], OWN] += sign * pricing.given.saving[k]


@folded
def _measure(pricing: SetPricingData, workspace: SetPricingWorkspace, depth: int, count: int) -> None:
    """A site lengthens the shortest tour by at least its least detour between any two members."""
    member, apart = workspace.members[depth], workspace.apart
    for k in range(count):
        site = workspace.options[depth, k] = workspace.options[depth - 1, k]
        length = discounted(
            pricing.discount, between(pricing.metric.points, pricing.metric.matrix, member, site)
        )
        detour = workspace.detour[site, depth - 1] if depth > 1 else np.inf if depth else 2 * length
        for m in range(depth):
            detour = min(detour, length + apart[site, m] - apart[member, m])
        apart[site, depth], workspace.detour[site, depth] = length, detour


@folded
def _cheapest_hubs(
    pricing: SetPricingData, workspace: SetPricingWorkspace, hub_price: Floats, depth: int, count: int
) -> float:
    """Among the members and the options. A hub forgoes its savings, which only grow."""
    best = second = np.inf
    for k in range(-depth - 1, count):
        site = workspace.options[depth, k] if k >= 0 else workspace.members[-1 - k]
        price = hub_price[site] + workspace.by_site[site, OWN]
        best, second = min(best, price), min(second, max(best, price))
    return best + second if pricing.hubs == 2 else best


@folded
def _eliminate(
    pricing: SetPricingData,
    workspace: SetPricingWorkspace,
    prize: Floats,
    depth: int,
    count: int,
    value: float,
    bound_factor: float,
) -> int:
    """Score each option by the most that it can gain, and drop those that cannot pay for their detour."""
    options, by_site, own, room = (
        workspace.options[depth],
        workspace.by_site,
        pricing.own,
        pricing.most - depth - 2,
    )
    while count:
        workspace.work[0] += count
        mark = float(workspace.work[0])
        for k in range(count):
            by_site[options[k], MARK] = mark
        others = 0.0
        workspace.top[:room] = 0.0
        for k in range(count):
            site, possible, left = options[k], 0.0, room
            for p in range(own.start[site], own.start[site + 1]):
                counts = (by_site[own.site[p], MARK] == mark) & (left > 0)
                possible, left = possible + counts * own.saving[p], left - counts
            by_site[site, SCORE] = (
                prize[site] + by_site[site, OWN] + by_site[site, GIVEN] + bound_factor * possible
            )
            others += _admit(workspace.top, room, by_site[site, SCORE])
        before, count = count, 0
        for k in range(before):
            site = options[k]
            options[count] = site
            count += value + workspace.detour[site, depth] - by_site[site, SCORE] - others < 0
        if count > _SHRINK * before:
            break
    return count


@folded
def _rank(pricing: SetPricingData, workspace: SetPricingWorkspace, depth: int, value: float) -> None:
    """Sort the options by detour. Each is tried with the best of those before it, and none after."""
    options, detour, room = workspace.options[depth], workspace.detour, pricing.most - depth - 2
    count = workspace.width[depth]
    for k in range(1, count):
        site, at = options[k], k
        while at and detour[options[at - 1], depth] > detour[site, depth]:
            options[at], at = options[at - 1], at - 1
        options[at] = site
    others = 0.0
    workspace.top[:room] = 0.0
    for k in range(count):
        score = workspace.by_site[options[k], SCORE]
        workspace.floor[depth, k] = value + detour[options[k], depth] - score - others
        others += _admit(workspace.top, room, score)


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
def _take(
    pricing: SetPricingData, workspace: SetPricingWorkspace, found: PricedSets, prices: SitePrizes, depth: int
) -> None:
    """If the members' ring has a negative value, they share the loss, and the ring is kept."""
    tour, row = workspace.tour[depth], found.used[0]
    value = tour + _cheapest_hubs(pricing, workspace, prices.hub, depth, 0) - workspace.saved[depth]
    value -= _prizes(workspace, prices, depth)
    if value >= 0:
        return
    for k in range(depth + 1):
        prices.prize[workspace.members[k]] += value / (depth + 1)
    if row < len(found.tour) and value < -_NOISE * tour:
        found.used[0], found.tour[row] = row + 1, tour
        for k in range(pricing.most):
            found.sites[row, k] = workspace.members[k] if k <= depth else -1
            found.saved[row, k] = workspace.by_site[workspace.members[k], OWN] if k <= depth else 0.0
