"""Lower bounds on what links and rings cost, under a price list."""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.graph.shortest_paths import dijkstra
from hrnplatform.solvers.graph.suurballe import diverse_pair
from hrnplatform.solvers.rings.routing.routing_graph import RoutingGraph

_NO_TARGETS = np.empty(0, np.int64)


def link_bounds(ducts: RoutingGraph, price: Floats) -> Floats:
    """The shortest paths between all sites."""
    n = len(ducts.graph.first) - 1
    return np.array([dijkstra(ducts.graph, price, source, _NO_TARGETS, n + 1)[0] for source in range(n)])


def pair_bounds(ducts: RoutingGraph, price: Floats, links: Floats, count: int, halt: np.ndarray) -> Floats:
    """A ring through two sites is two diverse paths between them, whatever other sites it has.

    Those are found for each site's `count` nearest. Other pairs count twice their shortest path in `links`.
    """
    floor, wanted = 2 * links, np.zeros(links.shape, bool)
    np.put_along_axis(wanted, np.argsort(links, kind="stable")[:, :count], True, axis=1)
    for a, b in np.argwhere(np.triu(wanted | wanted.T, 1)).tolist():
        both = diverse_pair(ducts.split, price, ducts.shared, a, b)
        floor[a, b] = floor[b, a] = price[both].sum() if len(both) else np.inf
        if halt[0]:
            break
    return floor
