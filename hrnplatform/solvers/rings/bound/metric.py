"""Distances that obey the triangle inequality and never exceed the cost of a link between two sites."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.distance import EARTH_KM, GEOGRAPHIC
from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.jit import inlined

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
    ends = np.array([(network.index[x.a], network.index[x.b]) for x in network.links], int).reshape(-1, 2)
    costs = np.array([x.cost for x in network.links])
    if n <= _MOST_SITES_IN_MATRIX:
        return Metric(np.zeros((n, 3)), _shortest_paths(n, ends, costs))
    # No path beats the straight line at the lowest cost per distance that any link has.
    points = np.nan_to_num(_embedded(network))
    straight = np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1)
    rates = costs[straight > 0] / straight[straight > 0]
    return Metric(points * (rates.min() if len(rates) else 0.0), no_matrix)


def _shortest_paths(n: int, ends: Ints, costs: Floats) -> Floats:
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    cheapest = np.full((n, n), np.inf)
    np.minimum.at(cheapest, (ends[:, 0], ends[:, 1]), costs)
    paths = shortest_path(csgraph_from_dense(cheapest, null_value=np.inf), directed=False)
    # A capped metric is still a metric, and keeps the sums finite if the network is in parts.
    return np.ascontiguousarray(np.minimum(paths, costs.sum()))


def _embedded(network: Network) -> Floats:
    """Points no further apart than the sites: a chord is shorter than its arc."""
    positions, geometry = network.positions, network.geometry
    if geometry == GEOGRAPHIC:
        return EARTH_KM * _on_sphere(*np.radians(positions).T)
    if geometry == "GEO":
        lat, lon = (3.141592 * (np.trunc(positions) + 5 * (positions - np.trunc(positions)) / 3) / 180).T
        return 6378.388 * _on_sphere(lon, lat)
    points = np.column_stack([positions, np.zeros(len(positions))])
    if geometry == "EUC_2D":
        from scipy.spatial import KDTree

        # Rounding takes at most a half off a distance, which matters most to the shortest.
        distinct = np.unique(np.nan_to_num(positions), axis=0)
        return points * max(0.0, 1 - 0.5 / KDTree(distinct).query(distinct, 2)[0][:, 1].min())
    return points / np.sqrt(10) if geometry == "ATT" else points


def _on_sphere(lon: Floats, lat: Floats) -> Floats:
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


@inlined
def between(points: Floats, matrix: Floats, a: int, b: int) -> float:
    if len(matrix):
        return matrix[a, b]
    x, y, z = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1], points[a, 2] - points[b, 2]
    return np.sqrt(x * x + y * y + z * z)
