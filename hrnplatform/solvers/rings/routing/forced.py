"""Ducts that a trail must take, and those that it then cannot, from counting at each site."""

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import kernel
from hrnplatform.solvers.graph.shortest_paths import Graph


@kernel
def close_unusable(graph: Graph, price: Floats, shared: Flags, stops: Ints) -> bool:
    """Close the ducts that no closed trail through the stops can take. False if there is no such trail.

    No open duct may be shared. The trail then has an even number of ducts at each site, at least two at
    a stop, and at most two at a site that it may pass once only.
    """
    first, head, resource = graph.first, graph.head, graph.resource
    m = len(head) // 2
    taken, todo, count = np.zeros(len(price), np.int64), np.empty(len(stops) + m, np.int64), 0
    for v in stops:
        taken[m + v], todo[count] = 1, v
        count += 1
    while count:
        count -= 1
        v, usable, forced = todo[count], 0, 0
        for arc in range(first[v], first[v + 1]):
            usable, forced = usable + (price[resource[arc]] < np.inf), forced + taken[resource[arc]]
        least = max(forced + forced % 2, 2 * taken[m + v])
        most = usable - usable % 2 if shared[m + v] else min(usable - usable % 2, 2)
        if least > most:
            return False
        for arc in range(first[v], first[v + 1] if least == usable or forced == most else 0):
            e = resource[arc]
            if price[e] < np.inf and not taken[e]:
                if forced == most:
                    price[e] = np.inf
                else:
                    taken[e] = 1
                todo[count] = head[arc]
                count += 1
    return True
