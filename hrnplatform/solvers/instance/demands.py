"""The demands as compiled code reads them: by site, and in a small network by pair."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.network import Network
from hrnplatform.solvers.compiled.decorators import jitable


class Demands(NamedTuple):
    """Each site's demands stand in `other` and `volume` from `start`; `total` is their sum.

    `matrix` holds the same for every pair, or is empty in a large network.
    """

    start: Ints
    other: Ints
    volume: Floats
    total: Floats
    matrix: Floats


def demands_of(network: Network, matrix: Floats | None = None) -> Demands:
    n, (a, b, volume) = len(network.sites), network.demand_arrays
    real = np.tile(volume > 0, 2)
    site, other, both = np.concatenate((a, b))[real], np.concatenate((b, a))[real], np.tile(volume, 2)[real]
    order = np.argsort(site, kind="stable")
    start, total = np.searchsorted(site[order], np.arange(n + 1)), np.bincount(site, both, n).astype(float)
    return Demands(start, other[order], both[order], total, np.zeros((0, 0)) if matrix is None else matrix)


@jitable
def demand_between(demands: Demands, a: int, b: int) -> float:
    if len(demands.matrix):
        return demands.matrix[a, b]
    for k in range(demands.start[a], demands.start[a + 1]):
        if demands.other[k] == b:
            return demands.volume[k]
    return 0.0
