"""How a network's listed links hang together.

NetworkX is imported where it is used: it takes long to load, and rings of straight lines need none of it.
"""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple
from weakref import finalize

import numpy as np

from hrnplatform.model.network import Network

if TYPE_CHECKING:
    import networkx as nx


class Topology(NamedTuple):
    """Connected parts (largest first), ids of bridge links, and ids of cut sites."""

    parts: tuple[tuple[str, ...], ...]
    bridges: frozenset[str]
    cut_sites: frozenset[str]


_known: dict[int, Topology] = {}


def topology(network: Network) -> Topology:
    """Worked out once for each network, since every check of a routed design asks for it."""
    if id(network) not in _known:
        _known[id(network)] = _examine(network)
        # Two threads may both get here, and the second to clear up then finds nothing.
        finalize(network, _known.pop, id(network), None)
    return _known[id(network)]


def _examine(network: Network) -> Topology:
    import networkx as nx

    graph = graph_of(network.index, ((x.a, x.b) for x in network.links))
    parts = [tuple(sorted(part, key=network.index.__getitem__)) for part in nx.connected_components(graph)]
    lone = bridge_pairs([(x.a, x.b) for x in network.links])
    return Topology(
        tuple(sorted(parts, key=len, reverse=True)),
        frozenset(x.id for x in network.links if frozenset((x.a, x.b)) in lone),
        frozenset(nx.articulation_points(graph)),
    )


def graph_of(sites: Iterable[str], pairs: Iterable[tuple[str, str]]) -> "nx.Graph":
    import networkx as nx

    graph = nx.Graph()
    graph.add_nodes_from(sites)
    graph.add_edges_from(pairs)
    return graph


def parts_of(sites: Iterable[str], pairs: Iterable[tuple[str, str]]) -> list[set[str]]:
    """The sets of sites that these links join."""
    import networkx as nx

    return list(nx.connected_components(graph_of(sites, pairs)))


def bridge_pairs(pairs: list[tuple[str, str]]) -> set[frozenset[str]]:
    """The pairs whose one link is the only way between its ends. Parallel links protect each other."""
    import networkx as nx

    count = Counter(map(frozenset, pairs))
    return {pair for pair in map(frozenset, nx.bridges(graph_of((), pairs))) if count[pair] == 1}


def is_complete(network: Network) -> bool:
    n = len(network.sites)
    return len({frozenset((x.a, x.b)) for x in network.links}) == n * (n - 1) // 2


def spanning_tree_cost(network: Network, straight: bool) -> float:
    """Cost of a minimum spanning tree over straight lines, or of such a forest over the listed links."""
    if not straight:
        import networkx as nx

        graph = nx.MultiGraph()
        graph.add_weighted_edges_from((x.a, x.b, x.cost) for x in network.links)
        return float(nx.minimum_spanning_tree(graph).size("weight"))
    # Prim's algorithm, a row of distances at a time, so that memory stays linear.
    outside = np.arange(1, len(network.sites))
    nearest, joined, total = np.full(len(outside), np.inf), 0, 0.0
    while len(outside):
        np.minimum(nearest, network.distances(joined, outside), out=nearest)
        at = int(nearest.argmin())
        joined, total = int(outside[at]), total + float(nearest[at])
        outside[at], nearest[at] = outside[-1], nearest[-1]
        outside, nearest = outside[:-1], nearest[:-1]
    return total
