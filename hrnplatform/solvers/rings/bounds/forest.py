"""Long rings: a bound on the cable of the local rings that prices all of them at once.

At most p rings through n sites are n links that leave at most p parts, with two links at each site.
Without the last rule the cheapest such links are a spanning forest of p trees and the p cheapest other
links. Site prices stand in for that rule, as in Held and Karp's bound, which this is for p = 1.
"""

from collections.abc import Iterator

import numpy as np

from hrnplatform.model.arrays import Floats, Ints

_STEPS = 600
_FIRST_STEP, _LAST_STEP = 0.3, 3e-4


def forest_bounds(cost: Floats, most_rings: int, min_size: int) -> Iterator[float]:
    """Bounds that hold for rings of at least `min_size` sites, one for each subgradient step."""
    n = len(cost)
    a, b = np.nonzero(np.triu(np.isfinite(cost), 1))
    # A ring of two takes its pair twice, and a lone site counts as a ring with a free loop.
    if min_size <= 2:
        a, b = np.tile(a, 2), np.tile(b, 2)
    values = cost[a, b]
    if min_size == 1:
        a, b, values = np.append(a, range(n)), np.append(b, range(n)), np.append(values, np.zeros(n))
    if len(values) < n:
        return
    scale, price, heading = float(np.abs(np.sort(values)[: 3 * n]).mean()), np.zeros(n), np.zeros(n)
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, _STEPS):
        net = values - price[a] - price[b]
        chosen = _cheapest_links(a, b, net, n, most_rings)
        yield float(net[chosen].sum() + 2 * price.sum())
        heading = 0.3 * heading + 2 - np.bincount(np.r_[a[chosen], b[chosen]], minlength=n)
        price += step * scale * heading


def _cheapest_links(a: Ints, b: Ints, net: Floats, n: int, spare: int) -> list[int]:
    """Kruskal's method, which may close `spare` cycles. Few links need sorting, as a rule."""
    few = np.flatnonzero(net <= np.partition(net, min(12 * n, len(net) - 1))[min(12 * n, len(net) - 1)])
    for links in few, np.arange(len(net)):
        part, chosen, cycles = list(range(n)), [], 0
        links = links[np.argsort(net[links], kind="stable")]
        for link, u, v in zip(links.tolist(), a[links].tolist(), b[links].tolist(), strict=True):
            u, v = _root(part, u), _root(part, v)
            if u != v or cycles < spare:
                part[u], cycles = v, cycles + (u == v)
                chosen.append(link)
                if len(chosen) == n:
                    return chosen
    return chosen


def _root(part: list[int], site: int) -> int:
    while part[site] != site:
        part[site] = part[part[site]]
        site = part[site]
    return site
