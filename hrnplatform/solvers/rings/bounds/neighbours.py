"""For each site, the few others that it may want in its ring: the nearest, and its best traffic partners."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.network import DemandArrays
from hrnplatform.solvers.compiled.decorators import folded, kernel
from hrnplatform.solvers.instance.metric import Metric, between

FAR, FAR_TOO = -1, -2
"""The arcs that stand for links to sites that are not listed."""


class Partners(NamedTuple):
    """Site i's demands, at `start[i]:start[i + 1]`, best first. `reward` is the cost of one crossing."""

    start: Ints
    site: Ints
    reward: Floats
    distance: Floats


class Neighbours(NamedTuple):
    """Site i's arcs, at `start[i]:start[i + 1]`. `mirror` gives each arc's reverse.

    Any site that it has no arc to is at least `reach[i]` away. `nearest` lists the closest in order.
    """

    start: Ints
    site: Ints
    mirror: Ints
    distance: Floats
    reach: Floats
    nearest: Ints


def partners_of(metric: Metric, demands: DemandArrays, per_volume: float, detour_cost: float) -> Partners:
    """Ranked by reward, less `detour_cost` for each unit of distance."""
    wanted = demands.volume * per_volume > 0
    a, b, reward = demands.a[wanted], demands.b[wanted], demands.volume[wanted] * per_volume
    a, b, reward = np.concatenate([a, b]), np.concatenate([b, a]), np.tile(reward, 2)
    distance = _lengths(metric, a, b)
    order = np.lexsort((detour_cost * distance - reward, a))
    return Partners(starts_of(a, len(metric.points)), b[order], reward[order], distance[order])


def neighbours_of(metric: Metric, near: int) -> Neighbours:
    nearest, apart = nearest_sites(metric, near)
    arcs = arcs_between(metric, np.repeat(np.arange(len(nearest)), nearest.shape[1]), nearest.ravel())
    return Neighbours(*arcs, apart[:, -1].copy(), nearest)


def nearest_sites(metric: Metric, near: int) -> tuple[Ints, Floats]:
    shape = len(metric.points), min(near, len(metric.points) - 1)
    nearest, apart = np.zeros(shape, np.int64), np.full(shape, np.inf)
    _find_nearest(metric.points, metric.matrix, nearest, apart)
    return nearest, apart


def arcs_between(metric: Metric, a: Ints, b: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """Both directions of the pairs, in order: each site's start, and each arc's end, mirror and length."""
    n = len(metric.points)
    keys = np.unique(np.concatenate([a * n + b, b * n + a]))
    a, b = np.divmod(keys, n)
    return starts_of(a, n), b, np.searchsorted(keys, b * n + a), _lengths(metric, a, b)


def starts_of(owner: Ints, n: int) -> Ints:
    return np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=n))])


def _lengths(metric: Metric, a: Ints, b: Ints) -> Floats:
    if len(metric.matrix):
        return metric.matrix[a, b]
    return np.linalg.norm(metric.points[a] - metric.points[b], axis=1)


@kernel
def _find_nearest(points: Floats, matrix: Floats, nearest: Ints, apart: Floats) -> None:
    last = nearest.shape[1] - 1
    for site in range(len(points)):
        for other in range(len(points)):
            length = between(points, matrix, site, other)
            if length < apart[site, last] and other != site:
                k = last
                while k and apart[site, k - 1] > length:
                    nearest[site, k], apart[site, k] = nearest[site, k - 1], apart[site, k - 1]
                    k -= 1
                nearest[site, k], apart[site, k] = other, length


@folded
def two_cheapest(prices: Floats, first: int, end: int, far: float) -> tuple[float, int, float, int]:
    """The two lowest prices of a range of arcs, each with its arc. Unlisted links cost `far`."""
    best, at, second, then = far, FAR, far, FAR_TOO
    for arc in range(first, end):
        price = prices[arc]
        if price < best:
            best, at, second, then = price, arc, best, at
        elif price < second:
            second, then = price, arc
    return best, at, second, then
