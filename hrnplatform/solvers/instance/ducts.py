"""A network's listed links as arrays, with the rule on what one ring may use twice."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.model.topology import topology
from hrnplatform.solvers.graph.shortest_paths import Graph, graph_of_arcs


class Ducts(NamedTuple):
    """The ducts that a design may use, which with straight lines are none.

    `cost`, `length` and `shared` go by resource: first the ducts, then the sites. A ring may take a shared
    one any number of times.
    """

    ends: Ints
    graph: Graph
    cost: Floats
    length: Floats
    shared: Flags


def ducts_of(problem: Problem) -> Ducts:
    network, options, n = problem.network, problem.options, len(problem.network.sites)
    links = () if options.links == "any" else network.links
    ends = duct_ends(network) if links else np.zeros((0, 2), np.int64)
    graph = graph_of_arcs(n, ends.T.ravel(), ends.T[::-1].ravel(), np.tile(np.arange(len(ends)), 2))
    cost, length = (np.array([getattr(x, name) for x in links] + [0.0] * n) for name in ("cost", "length"))
    shared = np.full(len(cost), options.links != "given")
    if is_diverse(problem):
        _, bridges, cut_sites = topology(network)
        shared[: len(links)] = [x.id in bridges for x in links]
        shared[len(links) :] = [options.diversity == "link" or s.id in cut_sites for s in network.sites]
    return Ducts(ends, graph, cost, length, shared)


def is_diverse(problem: Problem) -> bool:
    """Whether links are routed, and those of one ring must keep apart."""
    return problem.options.links == "routed" and problem.options.diversity != "none"


def duct_ends(network: Network) -> Ints:
    index = network.index
    return np.array([(index[x.a], index[x.b]) for x in network.links], np.int64).reshape(-1, 2)


def least_ducts(network: Network, measure: str) -> csr_array:
    """The least "cost" or "length" among the ducts of each pair, in both directions. Zeros are kept."""
    n, (a, b) = len(network.sites), duct_ends(network).T
    values = np.tile(np.array([getattr(x, measure) for x in network.links], float), 2)
    pairs, slot = np.unique(np.concatenate((a * n + b, b * n + a)), return_inverse=True)
    least = np.full(len(pairs), np.inf)
    np.minimum.at(least, slot, values)
    start = np.searchsorted(pairs, np.arange(n + 1) * n)
    return csr_array((least, (pairs % n).astype(np.int32), start.astype(np.int32)), shape=(n, n))
