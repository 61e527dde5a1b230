"""The short cycles of a map, which on a flat map are its faces."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.graph.shortest_paths import path
from hrnplatform.solvers.rings.routing.pieces import entered
from hrnplatform.solvers.rings.routing.routing_graph import RoutingGraph

_DUCTS_A_SITE = 4


class Cycles(NamedTuple):
    """A list of cycles. Cycle `c` has the lanes and sites from `first[c]` to `first[c + 1]`.

    Duct `e` is lane `e`, and if it may be taken twice, also lane `m + e`: there and back is a cycle too.
    The cycles through site `v` are `through[at[v]:at[v + 1]]`.
    """

    first: Ints
    lanes: Ints
    sites: Ints
    at: Ints
    through: Ints


def cycles_of(ducts: RoutingGraph, ends: Ints) -> Cycles:
    """For each duct among the cheapest at a site, a short cycle on either side of it."""
    m, pairs = len(ends), ends.tolist()
    found = {frozenset((e, m + e)): ([e, m + e], pairs[e]) for e in np.flatnonzero(ducts.shared[:m]).tolist()}
    # Counting ducts as well as cost finds the faces even where ducts are free or very unequal.
    base = np.r_[ducts.cost[:m] + (ducts.cost[:m].mean() or 1.0), np.zeros(len(ducts.cost) - m)]
    price = base.copy()
    for e in _cheapest_at_each_site(ducts):
        if ducts.diverse and ducts.shared[e]:
            continue
        price[e], taken = np.inf, [e]
        for _ in range(2):
            if lanes := path(ducts.graph, price, *pairs[e])[::2].tolist():
                if (key := frozenset([*lanes, e])) not in found:
                    found[key] = [*lanes, e], entered(pairs, pairs[e][0], [*lanes, e])
                price[lanes] *= 8
                taken += lanes
        price[taken] = base[taken]
    sizes = [len(lanes) for lanes, _ in found.values()]
    sites = np.array([v for _, sites in found.values() for v in sites], np.int64)
    order = np.argsort(sites, kind="stable")
    return Cycles(
        np.cumsum([0, *sizes], dtype=np.int64),
        np.array([lane for lanes, _ in found.values() for lane in lanes], np.int64),
        sites,
        np.searchsorted(sites[order], np.arange(len(ducts.graph.first))).astype(np.int64),
        np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)[order],
    )


def _cheapest_at_each_site(ducts: RoutingGraph) -> list[int]:
    graph = ducts.graph
    order = np.lexsort((ducts.cost[graph.resource], graph.tail))
    rank = np.arange(len(order)) - graph.first[graph.tail]
    return np.unique(graph.resource[order[rank < _DUCTS_A_SITE]]).tolist()
