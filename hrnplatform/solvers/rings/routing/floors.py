"""Lower bounds on what links and rings cost, under a price list."""

import numpy as np

from hrnplatform.model.distance import Floats
from hrnplatform.solvers.rings.routing.ducts import Ducts, Ints
from hrnplatform.solvers.rings.routing.pair import diverse_pair
from hrnplatform.solvers.rings.routing.paths import spread

_NO_TARGETS = np.empty(0, np.int64)


def link_floor(ducts: Ducts, price: Floats, sources: list[int]) -> Floats:
    n = len(ducts.graph.first) - 1
    floor = np.empty((len(sources), n))
    for row, source in zip(floor, sources, strict=True):
        row[:], _ = spread(ducts.graph, price, source, _NO_TARGETS, n + 1)
    return floor


def nearest_sites(ducts: Ducts, price: Floats, count: int) -> tuple[Ints, Floats]:
    n = len(ducts.graph.first) - 1
    sites, values = np.full((n, count), -1, np.int64), np.full((n, count), np.inf)
    for source in range(n):
        distance, via = spread(ducts.graph, price, source, _NO_TARGETS, count + 1)
        reached = np.flatnonzero(via >= 0)
        reached = reached[np.argsort(distance[reached], kind="stable")[:count]]
        sites[source, : len(reached)], values[source, : len(reached)] = reached, distance[reached]
    return sites, values


def ring_floor(
    ducts: Ducts, price: Floats, links: Floats, count: int, halt: np.ndarray | None = None
) -> Floats:
    """A ring through two sites is two diverse paths between them, whatever other sites it has.

    Those are found for each site's `count` nearest. Other pairs count twice their shortest path in `links`.
    """
    floor, wanted = 2 * links, np.zeros(links.shape, bool)
    np.put_along_axis(wanted, np.argsort(links, kind="stable")[:, :count], True, axis=1)
    for a, b in np.argwhere(np.triu(wanted | wanted.T, 1)).tolist():
        both = diverse_pair(ducts.split, price, ducts.shared, a, b)
        floor[a, b] = floor[b, a] = price[both].sum() if len(both) else np.inf
        if halt is not None and halt[0]:
            break
    return floor
