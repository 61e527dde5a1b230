"""For each site, the few others that it may want in its ring: the nearest, and its best traffic partners."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.distance import Floats
from hrnplatform.model.network import DemandArrays
from hrnplatform.solvers.jit import kernel
from hrnplatform.solvers.rings.bound.metric import Ints, Metric, between


class Partners(NamedTuple):
    """Site i's demands are at `start[i]:start[i + 1]`, best first. `reward` is the cost of one crossing."""

    start: Ints
    site: Ints
    reward: Floats
    distance: Floats


class Neighbours(NamedTuple):
    """Site i's arcs are at `start[i]:start[i + 1]`, and `mirror` gives each arc's reverse.

    Any site that is not listed is at least `reach[i]` away, and offers at most `other_reward[i]`.
    `nearest` lists the closest sites in order.
    """

    start: Ints
    site: Ints
    mirror: Ints
    reward: Floats
    distance: Floats
    reach: Floats
    other_reward: Floats
    nearest: Ints


def partners_of(metric: Metric, demands: DemandArrays, traffic_cost: float, detour_cost: float) -> Partners:
    """Ranked by reward, less `detour_cost` for each unit of distance."""
    wanted = demands.volume * traffic_cost > 0
    a, b, reward = demands.a[wanted], demands.b[wanted], demands.volume[wanted] * traffic_cost
    a, b, reward = np.concatenate([a, b]), np.concatenate([b, a]), np.tile(reward, 2)
    distance = _lengths(metric, a, b)
    order = np.lexsort((detour_cost * distance - reward, a))
    return Partners(_starts(a, len(metric.points)), b[order], reward[order], distance[order])


def neighbours_of(metric: Metric, partners: Partners, near: int, partnered: int) -> Neighbours:
    n = len(metric.points)
    nearest, apart = np.zeros((n, min(near + 1, n - 1)), np.int64), np.full((n, min(near + 1, n - 1)), np.inf)
    _find_nearest(metric.points, metric.matrix, nearest, apart)
    owner = np.repeat(np.arange(n), np.diff(partners.start))
    best = np.arange(len(owner)) - partners.start[owner] < partnered
    a = np.concatenate([np.repeat(np.arange(n), nearest.shape[1]), owner[best]])
    b = np.concatenate([nearest.ravel(), partners.site[best]])
    keys = np.unique(np.concatenate([a * n + b, b * n + a]))
    a, b = np.divmod(keys, n)
    at = np.minimum(np.searchsorted(keys, owner * n + partners.site), len(keys) - 1)
    listed = keys[at] == owner * n + partners.site
    reward, other_reward = np.zeros(len(keys)), np.zeros(n)
    reward[at[listed]] = partners.reward[listed]
    np.maximum.at(other_reward, owner[~listed], partners.reward[~listed])
    mirror, reach = np.searchsorted(keys, b * n + a), apart[:, -1].copy()
    return Neighbours(_starts(a, n), b, mirror, reward, _lengths(metric, a, b), reach, other_reward, nearest)


def _starts(owner: Ints, n: int) -> Ints:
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
