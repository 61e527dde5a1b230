"""Neighbour lists: which sites are near each other, at the scale of each level."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse.csgraph import depth_first_order, minimum_spanning_tree

from hrnplatform.model.arrays import Floats, Int32s, Ints
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.distances import Distances, is_table, nearest_over_ducts, site_points
from hrnplatform.solvers.instance.ducts import least_ducts

_CLOSE, _WIDER = 16, 8
_TREE_SITES = 200
"""Up to this many sites, comparing all pairs is quicker than importing a k-d tree."""


def _tree(points: Floats) -> Any:
    from scipy.spatial import KDTree

    return KDTree(points, leafsize=4)


def _halved(points: Floats) -> Ints:
    """The order of a k-d tree: the points are halved along their widest side, again and again."""
    order = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
    if len(order) <= 4:
        return order
    return np.concatenate([half[_halved(points[half])] for half in np.array_split(order, 2)])


class NearestSites:
    """Sites as points, so that a tree finds neighbours in n log n time whatever the links are."""

    def __init__(self, problem: Problem, links: Distances) -> None:
        self._problem, self.points = problem, site_points(problem)
        table = problem.options.links != "any" and is_table(links) and np.isfinite(links.cost).all()
        self._costs = links.cost if table else None
        sparse = problem.options.links == "given" and not table
        self._listed: Any = least_ducts(problem.network, "cost") if sparse else None
        self._over_ducts = nearest_over_ducts(links, _CLOSE + 1)
        self._norm = 2 if problem.options.links == "any" else np.inf
        self._tree = _tree(self.points) if len(self.points) > _TREE_SITES else None
        if self._tree is None and self._costs is None:
            self._costs = np.linalg.norm(self.points[:, None] - self.points, self._norm, axis=2)
        self._shuffled = np.random.default_rng(0).permutation(len(self.points))

    @cached_property
    def order(self) -> Ints:
        """All sites, with neighbours mostly close together."""
        if self._problem.options.links != "routed":
            return _halved(self.points) if self._tree is None else self._tree.indices.astype(np.int64)
        ducts = least_ducts(self._problem.network, "cost")
        ducts.data += 1e-9  # SciPy's tree leaves out ducts that cost nothing.
        return depth_first_order(minimum_spanning_tree(ducts), 0, directed=False)[0].astype(np.int64)

    @property
    def spacing(self) -> float:
        """A first guess at the scale of costs."""
        return float(np.ptp(self.points)) / len(self.points) ** 0.5 or 1.0

    def around(self, site: int, count: int) -> Ints:
        return self._nearest(np.array([site]), None, count)[0]

    def neighbours(self, members: Sequence[int]) -> Int32s:
        """For each height and site, sites that stand for the nodes near it, and a few for those farther off.

        `members` estimates the nodes at each height. A random sample of as many sites is spaced alike.
        """
        n = len(self.points)
        sites, counts = np.arange(n), [n, *(min(n, 2 * count) for count in members[1:])]
        counts.append(counts[-1] // 6)
        samples = [None if count == n else self._shuffled[: max(count, _CLOSE + _WIDER)] for count in counts]
        if n <= 4 * _CLOSE:
            rows = [self._nearest(sites, None, _CLOSE + _WIDER + 1)[:, n > 1 :]] * len(members)
        else:
            close = [self._nearest(sites, sample, _CLOSE + 1) for sample in samples]
            rows = [np.hstack((close[0][:, 1:], close[1][:, 1 : _WIDER + 1]))]
            rows += [np.hstack((fine[:, :-1], wide[:, 1 : _WIDER + 1])) for fine, wide in pairwise(close[1:])]
        near = np.ascontiguousarray(rows, np.int32)
        if self._listed is not None:
            self._put_linked_first(near)
        return near

    def _put_linked_first(self, near: Int32s) -> None:
        """Where few links are given, sites that can be linked matter more than those that are close."""
        start, other, cost = self._listed.indptr, self._listed.indices, self._listed.data
        for site in range(near.shape[1]):
            row = slice(start[site], start[site + 1])
            linked = other[row][np.argsort(cost[row], kind="stable")][:_CLOSE].tolist()
            for sites in near[:, site]:
                others = [x for x in sites.tolist() if x not in linked]
                sites[:] = [*linked, *others, *linked * len(sites)][: len(sites)]

    def _nearest(self, sites: Ints, among: Ints | None, count: int) -> Ints:
        known = np.arange(len(self.points)) if among is None else among
        count = min(count, len(known))
        if self._over_ducts is not None and among is None and count <= _CLOSE + 1:
            return self._over_ducts[sites, :count]
        if self._costs is None:
            tree: Any = self._tree if among is None else _tree(self.points[among])
            return known[tree.query(self.points[sites], list(range(1, count + 1)), p=self._norm)[1]]
        return known[np.argsort(self._costs[np.ix_(sites, known)], axis=1, kind="stable")[:, :count]]


def nearest_first(apart: Floats) -> np.ndarray:
    """For each site, every site by distance, itself first."""
    apart = apart.copy()
    np.fill_diagonal(apart, -np.inf)
    return np.argsort(apart, axis=1, kind="stable")
