"""The ducts as the router reads them, and bounds on links and rings over them.

Given links are the case in which every site is closed, so that a link cannot pass any.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.graph.shortest_paths import Graph, dijkstra
from hrnplatform.solvers.graph.suurballe import diverse_pair, split_sites
from hrnplatform.solvers.instance.ducts import ducts_of, is_diverse

_NO_TARGETS = np.empty(0, np.int64)


class Blocks(NamedTuple):
    """The tree of blocks, which meet at cut sites. A site hangs from the `top` of the block `above` it."""

    of_duct: Ints
    above: Ints
    top: Ints
    size: Ints


class RoutingGraph(NamedTuple):
    """The map. `cost`, `length` and `shared` go by resource; a ring may take a shared one again.

    `split` has an entry and an exit for each site, for flows that may pass it once only.
    """

    graph: Graph
    split: Graph
    blocks: Blocks
    cost: Floats
    length: Floats
    shared: Flags
    direct: bool
    diverse: bool


def routing_graph(problem: Problem) -> RoutingGraph:
    (ends, graph, cost, length, shared), n = ducts_of(problem), len(problem.network.sites)
    direct, diverse = problem.options.links == "given", is_diverse(problem)
    split, blocks = split_sites(n, *ends.T), _blocks(n, ends if diverse else ends[:0])
    return RoutingGraph(graph, split, blocks, cost, length, shared, direct, diverse)


def _blocks(n: int, ends: Ints) -> Blocks:
    import networkx as nx  # Slow to import, and straight links do without.

    graph = nx.Graph(ends.tolist())
    found = list(nx.biconnected_component_edges(graph))
    block = {frozenset(pair): k for k, pairs in enumerate(found) for pair in pairs}
    above, top = np.full(n, -1, np.int64), np.full(len(found), -1, np.int64)
    for root in sorted(map(min, nx.connected_components(graph))):
        for parent, site in nx.bfs_edges(graph, root):
            above[site] = k = block[frozenset((parent, site))]
            if top[k] < 0:
                top[k] = parent
    of_duct = np.array([block[frozenset(pair)] for pair in ends.tolist()], np.int64)
    return Blocks(of_duct, above, top, np.bincount(of_duct, minlength=len(found)).astype(np.int64))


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
