"""A network's ducts as arrays, with the rules on what a ring may use twice.

Ducts and sites are both *resources* that a route takes: duct `e` is resource `e`, and site `v` is
resource `m + v`. A price list over the resources says what each costs, and infinity closes it.
Given links are the case in which every site is closed, so that a link cannot pass any.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.model.problem import Problem
from hrnplatform.model.topology import topology


class Graph(NamedTuple):
    """Arcs `first[v]` to `first[v + 1]` leave site `v`. Each has two ends and takes one resource."""

    first: Ints
    tail: Ints
    head: Ints
    resource: Ints


class Blocks(NamedTuple):
    """The tree of blocks, which meet at cut sites. A site hangs from the `top` of the block `above` it."""

    of_duct: Ints
    above: Ints
    top: Ints
    size: Ints


class Ducts(NamedTuple):
    """`cost`, `length` and `shared` go by resource; a ring may take a shared one any number of times.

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


def duct_ends(problem: Problem) -> Ints:
    index = problem.network.index
    return np.array([(index[x.a], index[x.b]) for x in problem.network.links], np.int64).reshape(-1, 2)


def ducts_of(problem: Problem) -> Ducts:
    network, direct = problem.network, problem.options.links == "given"
    ends, n = duct_ends(problem), len(network.sites)
    a, b = ends.T
    graph = _graph(n, np.r_[a, b], np.r_[b, a], np.tile(np.arange(len(ends)), 2))
    diverse = not direct and problem.options.diversity != "none"
    return Ducts(
        graph,
        _split(n, a, b),
        _blocks(n, ends if diverse else ends[:0]),
        np.array([x.cost for x in network.links] + [0.0] * n, float),
        np.array([x.length for x in network.links] + [0.0] * n, float),
        _shared(problem),
        direct,
        diverse,
    )


def _shared(problem: Problem) -> Flags:
    network, options = problem.network, problem.options
    if options.links == "given" or options.diversity == "none":
        return np.full(len(network.links) + len(network.sites), options.links != "given")
    _, bridges, cut_sites = topology(network)
    sites = [options.diversity == "link" or site.id in cut_sites for site in network.sites]
    return np.array([x.id in bridges for x in network.links] + sites, bool)


def _graph(n: int, tail: Ints, head: Ints, resource: Ints) -> Graph:
    order = np.argsort(tail, kind="stable")
    first = np.searchsorted(tail[order], np.arange(n + 1))
    return Graph(*(x.astype(np.int64) for x in (first, tail[order], head[order], resource[order])))


def _split(n: int, a: Ints, b: Ints) -> Graph:
    """Site `v` is entered at `v` and left at `n + v`. Of 2m + n arcs, `r + 2m + n` undoes arc `r`."""
    tail, head = np.r_[n + a, n + b, np.arange(n)], np.r_[b, a, n + np.arange(n)]
    return _graph(2 * n, np.r_[tail, head], np.r_[head, tail], np.arange(2 * len(tail)))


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
