"""Demands by site, and the load that they put on a local ring."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.network import Network
from hrnplatform.solvers.jit import kernel
from hrnplatform.solvers.rings.rules import load_of


class Demands(NamedTuple):
    """Each site's demands stand in `other` and `volume` from `start`; `total` is their sum.

    `matrix` holds the same for every pair, or is empty in a large network.
    """

    start: Ints
    other: Ints
    volume: Floats
    total: Floats
    matrix: Floats


def demands_of(network: Network, table: bool) -> Demands:
    n, (a, b, volume) = len(network.sites), network.demand_arrays
    real = np.tile(volume > 0, 2)
    site, other, both = np.concatenate((a, b))[real], np.concatenate((b, a))[real], np.tile(volume, 2)[real]
    order = np.argsort(site, kind="stable")
    start = np.searchsorted(site[order], np.arange(n + 1))
    matrix = demand_matrix(network) if table else np.zeros((0, 0))
    return Demands(start, other[order], both[order], np.bincount(site, both, n).astype(float), matrix)


def demand_matrix(network: Network) -> Floats:
    a, b, volume = network.demand_arrays
    matrix = np.zeros((len(network.sites),) * 2)
    matrix[a, b] = matrix[b, a] = volume
    return matrix


@kernel
def outside_demand(demands: Demands, sites: Ints, site: int) -> float:
    """The volume between one site and all that are not among `sites`."""
    volume = demands.total[site]
    for mate in sites:
        if len(demands.matrix):
            volume -= demands.matrix[site, mate]
            continue
        for k in range(demands.start[site], demands.start[site + 1]):
            if demands.other[k] == mate:
                volume -= demands.volume[k]
    return volume


@kernel
def inside_demand(demands: Demands, sites: Ints) -> float:
    twice = 0.0
    for site in sites:
        twice += demands.total[site] - outside_demand(demands, sites, site)
    return twice / 2


@kernel
def ring_load(demands: Demands, sites: Ints, hubs: Ints) -> float:
    leaving = relief = 0.0
    for site in sites:
        leaving += outside_demand(demands, sites, site)
    for hub in hubs:
        relief += outside_demand(demands, sites, hub)
    return load_of(inside_demand(demands, sites), leaving, relief)
