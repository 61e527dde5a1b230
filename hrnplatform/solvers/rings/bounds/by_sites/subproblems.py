"""Lagrangian decomposition by site: each picks its own part of a design, and multipliers push them to agree.

A site picks its role, a class of ring (size and length), two local links, and the traffic partners that
share its ring. In a real design the other end of each picks it too, so opposite multipliers on the two
ends cancel. Whatever they are, the sum of the cheapest picks is a lower bound.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import folded, lean
from hrnplatform.solvers.compiled.intrinsics import lowest_bit
from hrnplatform.solvers.rings.bounds.by_sites.tours import MEMBERS, MOST_MATES, Tours
from hrnplatform.solvers.rings.bounds.neighbours import FAR, two_cheapest

ACCESS, HUB = 0, 1
_SPILL = 0.5
"""The part of a step that the other classes get too, so that a site cannot dodge it by changing class."""


class RingClasses(NamedTuple):
    """Ranges of ring size and length. A ring's cable is charged once, in two parts: `by_link` of each
    link, half to either end, and `by_length` of its whole length to each of its sites."""

    least: Ints
    most: Ints
    shortest: Floats
    longest: Floats
    by_link: Floats
    by_length: Floats


class SiteDuals(NamedTuple):
    """What the sites choose from, with prices that change in place.

    `local[arc, class, own role, other role]` prices half of a link, and `far_local[site]`
    the links that are not listed. `claim[partner slot, class, own role, other role]`
    prices sharing a ring. `role[site, role]` and `quota[class, role]` price the role itself.
    """

    start: Ints
    mirror: Ints
    local: Floats
    far_local: Floats
    claim_mirror: Ints
    claim: Floats
    role: Floats
    quota: Floats
    hubs: int


class SiteChoices(NamedTuple):
    """For each site: class and role; two local arcs with the roles at their ends;
    and the set of partners, with the subset of those that it takes for hubs. The rest is room to work in."""

    kind: Ints
    local: Ints
    ends: Ints
    claims: Ints
    prices: Floats
    sums: Floats


@lean
def choose(duals: SiteDuals, classes: RingClasses, tours: Tours, picks: SiteChoices) -> float:
    """Make every site's cheapest pick, and return their sum."""
    total, start, local, quota = 0.0, duals.start, duals.local, duals.quota
    for site in range(len(duals.role)):
        first, end, best = start[site], start[site + 1], np.inf
        for c in range(len(classes.most)):
            size, far = classes.most[c], classes.by_link[c] * duals.far_local[site]
            for role in range(int(size <= duals.hubs), 2):
                price = duals.role[site, role] + quota[c, role]
                mates, partners, as_hubs = _mates(duals, classes, tours, picks, site, c, role)
                if price + mates == np.inf:
                    continue
                others = duals.hubs - role, size - duals.hubs - 1 + role
                links = _local_links(local, first, end, c, role, far, others)
                if price + mates + links[0] < best:
                    best, picks.kind[site, 0], picks.kind[site, 1] = price + mates + links[0], c, role
                    picks.local[site, 0], picks.local[site, 1] = links[1], links[2]
                    picks.ends[site, 0], picks.ends[site, 1] = links[3], links[4]
                    picks.claims[site, 0], picks.claims[site, 1] = partners, as_hubs
        total += best
    return total


@folded
def _mates(
    duals: SiteDuals, classes: RingClasses, tours: Tours, picks: SiteChoices, site: int, c: int, role: int
) -> tuple[float, int, int]:
    """The cheapest set of partners with the ring length that it needs. Only a partner with a negative
    price can be in it, since one more never shortens the ring."""
    prices, sums = picks.prices, picks.sums
    tried, longest, room = len(prices), classes.longest[c], classes.most[c] - 1
    floor = max(classes.shortest[c], tours.floor[site, min(classes.least[c] - 1, tried)])
    wanted, as_hubs, best, choice, chosen = 0, 0, np.inf, 0, 0
    for m in range(tried if floor <= longest else 0):
        access = duals.claim[site * tried + m, c, role, ACCESS]
        hub = duals.claim[site * tried + m, c, role, HUB]
        prices[m] = min(access, hub)
        wanted = wanted | (prices[m] < 0 and tours.tour[site, 1 << m] <= longest) << m
        as_hubs = as_hubs | (hub < access) << m
    while floor <= longest:
        if chosen:
            sums[chosen] = sums[chosen & (chosen - 1)] + prices[lowest_bit(chosen)]
        length, spare = max(floor, tours.tour[site, chosen]), room - MEMBERS[chosen]
        for tier in range(1 if role == HUB else tours.tier_length.shape[1]):
            length = max(length, tours.tier_length[site, tier])
            if spare < 0 or length > longest or length == np.inf:
                break
            gain = tours.tier_gain[site, tier, min(spare, MOST_MATES)]
            price = classes.by_length[c] * length + sums[chosen] - gain
            if price < best:
                best, choice = price, chosen
        chosen = (chosen - wanted) & wanted
        if not chosen:
            break
    return best, choice, as_hubs


@folded
def _local_links(
    local: Floats, first: int, end: int, c: int, role: int, far: float, others: tuple[int, int]
) -> tuple[float, int, int, int, int]:
    """The cheapest two local arcs, given how many of the ring's other sites are hubs and how many not."""
    hubs, access = others
    if hubs + access == 0:
        return 0.0, FAR, FAR, ACCESS, ACCESS
    a, at_a, a2, at_a2 = two_cheapest(local[:, c, role, ACCESS], first, end, far)
    h, at_h, h2, at_h2 = two_cheapest(local[:, c, role, HUB], first, end if hubs else first, far)
    if hubs + access == 1:
        return (2 * h, at_h, at_h, HUB, HUB) if hubs else (2 * a, at_a, at_a, ACCESS, ACCESS)
    best = a + a2 if access >= 2 else np.inf, at_a, at_a2, ACCESS, ACCESS
    if hubs >= 2 and h + h2 < best[0]:
        best = h + h2, at_h, at_h2, HUB, HUB
    if at_a == at_h and a2 + h < a + h2:
        a, at_a = a2, at_a2
    elif at_a == at_h:
        h, at_h = h2, at_h2
    return (a + h, at_a, at_h, ACCESS, HUB) if hubs and access and a + h < best[0] else best


@lean
def reprice(duals: SiteDuals, picks: SiteChoices, step: float) -> None:
    """A subgradient step: what a site picked gets dearer for it, and as much cheaper for the other end."""
    tried = len(duals.claim) // len(duals.role)
    for site in range(len(duals.role)):
        c, role = picks.kind[site, 0], picks.kind[site, 1]
        for k in range(2):
            arc = picks.local[site, k]
            if arc >= 0:
                _shift(duals.local, arc, duals.mirror[arc], c, role, picks.ends[site, k], step)
        for m in range(tried):
            slot = site * tried + m
            if picks.claims[site, 0] >> m & 1 and duals.claim_mirror[slot] >= 0:
                other = picks.claims[site, 1] >> m & 1
                _shift(duals.claim, slot, duals.claim_mirror[slot], c, role, other, step)


@folded
def _shift(prices: Floats, own: int, mirror: int, picked: int, role: int, other: int, step: float) -> None:
    for c in range(prices.shape[1]):
        part = step if c == picked else _SPILL * step
        prices[own, c, role, other] += part
        prices[mirror, c, other, role] -= part
