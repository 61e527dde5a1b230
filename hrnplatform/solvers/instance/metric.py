"""Distances that obey the triangle inequality and never exceed the cost of a link between two sites."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from hrnplatform.model.arrays import Floats
from hrnplatform.model.distance import EARTH_KM, GEOGRAPHIC
from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.compiled.decorators import folded
from hrnplatform.solvers.instance.distances import GEO_KM, points_in_space
from hrnplatform.solvers.instance.ducts import duct_ends, least_ducts

_MOST_SITES_IN_MATRIX = 3000


class Metric(NamedTuple):
    """Shortest paths in `matrix`, or if that is empty, straight lines between `points` in space."""

    points: Floats
    matrix: Floats


def metric_of(problem: Problem) -> Metric:
    network, n = problem.network, len(problem.network.sites)
    no_matrix = np.zeros((0, 0))
    if problem.options.links == "any":
        return Metric(_embedded(network), no_matrix)
    ends = duct_ends(network)
    costs = np.array([x.cost for x in network.links])
    if n <= _MOST_SITES_IN_MATRIX:
        # A capped metric is still a metric, and keeps the sums finite if the network is in parts.
        return Metric(np.zeros((n, 3)), np.minimum(dijkstra(least_ducts(network, "cost")), costs.sum()))
    # No path beats the straight line at the lowest cost per distance that any link has.
    points = np.nan_to_num(_embedded(network))
    straight = np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1)
    rates = costs[straight > 0] / straight[straight > 0]
    return Metric(points * (rates.min() if len(rates) else 0.0), no_matrix)


def _embedded(network: Network) -> Floats:
    """Points no further apart than the sites: a chord is shorter than its arc."""
    points, geometry = points_in_space(network), network.geometry
    if geometry in (GEOGRAPHIC, "GEO"):
        return points * (EARTH_KM if geometry == GEOGRAPHIC else GEO_KM)
    if geometry == "EUC_2D":
        from scipy.spatial import KDTree

        # Rounding takes at most a half off a distance, which matters most to the shortest.
        distinct = np.unique(np.nan_to_num(network.positions), axis=0)
        return points * max(0.0, 1 - 0.5 / KDTree(distinct).query(distinct, 2)[0][:, 1].min())
    return points / np.sqrt(10) if geometry == "ATT" else points


@folded
def between(points: Floats, matrix: Floats, a: int, b: int) -> float:
    if len(matrix):
        return matrix[a, b]
    x, y, z = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1], points[a, 2] - points[b, 2]
    return np.sqrt(x * x + y * y + z * z)
