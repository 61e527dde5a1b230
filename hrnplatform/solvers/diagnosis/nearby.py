"""Short searches around one site, over the listed links."""

import heapq
import math
from collections.abc import Callable, Iterator

from hrnplatform.model.network import Link, Network

Neighbours = dict[str, list[tuple[str, float, str]]]
"""For each site: the far end, the weight and the id of each of its links."""


def neighbours(network: Network, weight: Callable[[Link], float]) -> Neighbours:
    beside: Neighbours = {site: [] for site in network.index}
    for link in network.links:
        beside[link.a].append((link.b, weight(link), link.id))
        beside[link.b].append((link.a, weight(link), link.id))
    return beside


def outwards(beside: Neighbours, site: str) -> Iterator[tuple[float, str, str]]:
    """The other sites, nearest first: the distance, the site, and the first link on the way to it."""
    seen, heap = {site}, sorted((weight, far, id) for far, weight, id in beside[site])
    while heap:
        distance, at, first = step = heapq.heappop(heap)
        if at not in seen:
            seen.add(at)
            yield step
            for far, weight, _ in beside[at]:
                if far not in seen:
                    heapq.heappush(heap, (distance + weight, far, first))


def shortest_cycle(beside: Neighbours, site: str, enough: float, pairs: bool = True) -> float:
    """The least weight of a cycle through the site, or that of any cycle within `enough`.

    Two parallel links count as a cycle only with `pairs`. The shortest cycle is two shortest paths that
    leave by different links, and one more link between their ends.
    """
    best, reached = math.inf, {site: (0.0, "")}
    for distance, at, first in outwards(beside, site):
        reached[at] = distance, first
        starts_here = any(far == site and id == first for far, _, id in beside[at])
        for far, weight, id in beside[at]:
            is_cycle = pairs or far != site or not starts_here
            if far in reached and first not in (id, reached[far][1]) and is_cycle:
                best = min(best, distance + weight + reached[far][0])
        if best <= max(enough, 2 * distance):
            break
    return best
