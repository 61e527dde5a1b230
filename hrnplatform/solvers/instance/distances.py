"""The least cost and the least length of one link between two sites, for every kind of `--links`."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.distance import EARTH_KM, GEOGRAPHIC, PLANAR
from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.compiled.decorators import kernel
from hrnplatform.solvers.instance.ducts import least_ducts
from hrnplatform.solvers.instance.landmarks import landmark_paths, look_up_path, nearest_by_path, path_table

GEO_KM = 6378.388
"""The Earth's radius in TSPLIB."""
MATRIX_SITES = 1500
"""Above this many sites nothing is stored for each pair."""

_TABLE, _PLANE, _SPHERE, _ROUNDED, _CEILING, _ATT, _GEO, _LISTED, _LANDMARKS = range(9)
_METRICS = {PLANAR: _PLANE, GEOGRAPHIC: _SPHERE}
_METRICS |= {"EUC_2D": _ROUNDED, "CEIL_2D": _CEILING, "ATT": _ATT, "GEO": _GEO}


class Distances(NamedTuple):
    """What `cost` and `length` hold depends on `form`.

    A table has a row and a column for each site. Straight lines have a point for each site. Listed links
    have one row, indexed like `other`, where each site's neighbours stand in order from `start`.
    A table of paths has a row for each site, as `path_table` makes it.
    """

    form: int
    cost: Floats
    length: Floats
    start: Ints
    other: Ints


@kernel
def link_cost(links: Distances, a: int, b: int) -> float:
    """Infinite if no link can join the sites. For far sites of a large routed network, a lower bound."""
    return links.cost[a, b] if links.form == _TABLE else _look_up(links, links.cost, a, b)


@kernel
def link_length(links: Distances, a: int, b: int) -> float:
    return links.length[a, b] if links.form == _TABLE else _look_up(links, links.length, a, b)


@kernel
def _look_up(links: Distances, values: Floats, a: int, b: int) -> float:
    if a == b:
        return 0.0
    if links.form == _LISTED:
        low, high = links.start[a], links.start[a + 1]
        while low < high:
            middle = (low + high) >> 1
            if links.other[middle] == b:
                return values[0, middle]
            low, high = (middle + 1, high) if links.other[middle] < b else (low, middle)
        return math.inf
    if links.form == _LANDMARKS:
        return look_up_path(values, a, b)
    dx, dy, dz = values[a, 0] - values[b, 0], values[a, 1] - values[b, 1], values[a, 2] - values[b, 2]
    square = dx * dx + dy * dy + dz * dz
    return math.sqrt(square) if links.form == _PLANE else _straight(links.form, square)


@kernel
def _straight(form: int, square: float) -> float:
    """The twin of `model.distance`, from the squared distance of two points in space."""
    chord = math.sqrt(square / 10 if form == _ATT else square)
    if form == _ROUNDED:
        return np.floor(chord + 0.5)
    if form in (_CEILING, _ATT):
        return np.ceil(chord)
    angle = 2 * math.asin(min(chord / 2, 1.0))
    return EARTH_KM * angle if form == _SPHERE else np.floor(GEO_KM * angle + 1)


def distances_of(problem: Problem, table: bool) -> Distances:
    network, mode, none = problem.network, problem.options.links, np.zeros(0, np.int64)
    alike = mode == "any" or all(x.cost == x.length for x in network.links)
    if table:
        cost = link_table(problem, "cost")
        return Distances(_TABLE, cost, cost if alike else link_table(problem, "length"), none, none)
    if mode == "any":
        points = points_in_space(network)
        return Distances(_METRICS[network.geometry], points, points, none, none)
    costs, lengths = least_ducts(network, "cost"), least_ducts(network, "length")
    if mode == "routed":
        rows = path_table(costs)
        return Distances(_LANDMARKS, rows, rows if alike else path_table(lengths), none, none)
    start, other = costs.indptr.astype(np.int64), costs.indices.astype(np.int64)
    return Distances(_LISTED, costs.data.reshape(1, -1), lengths.data.reshape(1, -1), start, other)


def is_table(links: Distances) -> bool:
    return links.form == _TABLE


def nearest_over_ducts(links: Distances, count: int) -> Ints | None:
    """The sites nearest to each, itself first, if the links are a table of paths."""
    return nearest_by_path(links.cost, count) if links.form == _LANDMARKS else None


def link_table(problem: Problem, measure: str) -> Floats:
    """The least "cost" or "length" of a link, for every pair of sites."""
    network, n = problem.network, len(problem.network.sites)
    if problem.options.links == "any":
        matrix = network.distances(np.arange(n)[:, None], np.arange(n))
    elif problem.options.links == "routed":
        matrix = dijkstra(least_ducts(network, measure))
    else:
        listed, matrix = least_ducts(network, measure).tocoo(), np.full((n, n), np.inf)
        matrix[listed.row, listed.col] = listed.data
    np.fill_diagonal(matrix, 0.0)
    return np.ascontiguousarray(matrix)


def site_points(problem: Problem) -> Floats:
    """Coordinates in which sites that are cheap to link lie close together."""
    if problem.options.links == "any":
        scale = EARTH_KM if problem.network.geometry in (GEOGRAPHIC, "GEO") else 1.0
        return scale * np.nan_to_num(points_in_space(problem.network))
    return landmark_paths(least_ducts(problem.network, "cost"))


def points_in_space(network: Network) -> Floats:
    """Positions in space, so that one formula serves the plane and the globe."""
    x, y = network.positions.T
    if network.geometry == GEOGRAPHIC:
        east, north = np.radians(x), np.radians(y)
    elif network.geometry == "GEO":
        east, north = (3.141592 * (np.trunc(v) + 5 * (v - np.trunc(v)) / 3) / 180 for v in (y, x))
    else:
        return np.column_stack((x, y, np.zeros_like(x)))
    return np.column_stack((np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))
