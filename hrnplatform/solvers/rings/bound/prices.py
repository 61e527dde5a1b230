"""Each site picks its role, its ring size and its links alone; prices push the picks to agree.

Whatever the prices, they cancel in a real design, where both ends of a link pick it. So the sum of
the sites' cheapest picks is a lower bound, and subgradient steps raise it.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.distance import Floats
from hrnplatform.solvers.jit import inlined, kernel
from hrnplatform.solvers.rings.bound.metric import Ints

ACCESS, HUB = 0, 1
_FAR, _FAR_TOO = -1, -2


class Market(NamedTuple):
    """What the sites choose from.

    `local[arc, size class, own role, role of the other end]` and `upper[arc]` are the priced halves
    of local and backbone links; `far_local[site, size class, role]` and `far_upper[site]` those of links
    that are not listed. `role[site, role]` is what a role costs in itself. `hubs_by[size class, role]`
    is the price that holds the number of hubs to that of rings, set between steps.
    """

    start: Ints
    mirror: Ints
    least: Ints
    most: Ints
    local: Floats
    upper: Floats
    far_local: Floats
    far_upper: Floats
    role: Floats
    hubs_by: Floats
    dual: bool
    backbone_pairs: bool


class Picks(NamedTuple):
    """For each site: size class and role; two local arcs with the roles at their ends; two backbone arcs."""

    kind: Ints
    local: Ints
    ends: Ints
    upper: Ints


@inlined
def _two_cheapest(prices: Floats, first: int, end: int, far: float) -> tuple[float, int, float, int]:
    best, at, second, then = far, _FAR, far, _FAR_TOO
    for arc in range(first, end):
        price = prices[arc]
        if price < second:
            if price < best:
                best, at, second, then = price, arc, best, at
            else:
                second, then = price, arc
    return best, at, second, then


@kernel
def _local_links(market: Market, site: int, c: int, role: int) -> tuple[float, int, int, int, int]:
    """The cheapest two local arcs: their price, the arcs, and the roles at their other ends."""
    first, end, far = market.start[site], market.start[site + 1], market.far_local[site, c, role]
    size, hubs = market.most[c], 1 + market.dual
    a, at_a, a2, at_a2 = _two_cheapest(market.local[c, role, ACCESS], first, end, far)
    h, at_h, h2, at_h2 = _two_cheapest(market.local[c, role, HUB], first, end, far)
    other_hubs, other_access = hubs - role, size - hubs - (1 - role)
    if size == 2:
        return (2 * h, at_h, at_h, HUB, HUB) if other_hubs else (2 * a, at_a, at_a, ACCESS, ACCESS)
    best = np.inf, _FAR, _FAR, ACCESS, ACCESS
    if other_access >= 2:
        best = a + a2, at_a, at_a2, ACCESS, ACCESS
    if other_hubs >= 2 and h + h2 < best[0]:
        best = h + h2, at_h, at_h2, HUB, HUB
    if other_hubs and other_access:
        if at_a == at_h and a2 + h < a + h2:
            a, at_a = a2, at_a2
        elif at_a == at_h:
            h, at_h = h2, at_h2
        if a + h < best[0]:
            best = a + h, at_a, at_h, ACCESS, HUB
    return best


@kernel
def choose(market: Market, picks: Picks) -> float:
    """Make every site's cheapest pick, and return their sum."""
    total = 0.0
    for site in range(len(market.role)):
        up, at, up2, then = _two_cheapest(
            market.upper, market.start[site], market.start[site + 1], market.far_upper[site]
        )
        if market.backbone_pairs:
            up2, then = up, at
        picks.upper[site, 0], picks.upper[site, 1], best = at, then, np.inf
        for c in range(len(market.most)):
            for role in range(market.most[c] <= 1 + market.dual, 2):
                links = 0.0, _FAR, _FAR, ACCESS, ACCESS
                if market.most[c] > 1:
                    links = _local_links(market, site, c, role)
                price = links[0] + market.role[site, role] + market.hubs_by[c, role] + role * (up + up2)
                if price < best:
                    best, picks.kind[site, 0], picks.kind[site, 1] = price, c, role
                    picks.local[site, 0], picks.local[site, 1] = links[1], links[2]
                    picks.ends[site, 0], picks.ends[site, 1] = links[3], links[4]
        total += best
    return total


@kernel
def reprice(market: Market, picks: Picks, step: float) -> None:
    """A link gets dearer for the end that picked it, and as much cheaper for the other."""
    for site in range(len(market.role)):
        c, role = picks.kind[site, 0], picks.kind[site, 1]
        for k in range(2):
            arc, other = picks.local[site, k], picks.ends[site, k]
            if arc >= 0:
                market.local[c, role, other, arc] += step
                market.local[c, other, role, market.mirror[arc]] -= step
            arc = picks.upper[site, k]
            if arc >= 0 and role == HUB:
                market.upper[arc] += step
                market.upper[market.mirror[arc]] -= step
