"""The cost of a grouping, with the paper's cache of solved groups."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.graph.spanning_tree import spanning_pairs
from hrnplatform.solvers.instance.instance import Pair
from hrnplatform.solvers.mesh.links import link_costs, mesh_layout
from hrnplatform.solvers.mesh.paths import empty_graph
from hrnplatform.solvers.mesh.published.links import GroupLinkProblem, build_links
from hrnplatform.solvers.tolerance import LIMIT_SLACK
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import TwoLevelInstance

_CACHED = 200_000


class Grouping(NamedTuple):
    """Each site's group, and each group's hub."""

    home: Ints
    hubs: Ints


class GroupingCost(NamedTuple):
    """A grouping's cost. `violation` counts groups with no valid links, and bundles' excess load."""

    violation: float
    cost: float


class _BundledGroup(NamedTuple):
    height: int
    sites: Ints
    bundle: Floats


class GroupingEvaluator:
    def __init__(self, instance: TwoLevelInstance, tracker: Tracker) -> None:
        self.instance, self.halt, self.steepest = instance, tracker.halt, tracker.run.descent == "steepest"
        self.prices, self.site_demand = link_costs(instance), instance.demand.sum(axis=1)
        self.capacity = [capacity * LIMIT_SLACK for capacity in instance.options.link_capacity]
        self.solved: dict[tuple[int, bytes, bytes], GroupingCost] = {}

    def evaluate(self, grouping: Grouping) -> GroupingCost:
        home, hubs = grouping
        if len(self.solved) > _CACHED:
            self.solved.clear()
        ratings = []
        for number in range(len(hubs) + 1):
            # A local group depends on its sites and hub alone, and the backbone on everything.
            local = number < len(hubs)
            shape = (np.packbits(home == number), hubs[number]) if local else (home.astype(np.int16), hubs)
            key = (int(local), shape[0].tobytes(), shape[1].tobytes())
            if key not in self.solved:
                self.solved[key] = self._solve(self._group(grouping, number))
            ratings.append(self.solved[key])
        hub_costs = float(self.instance.hub_costs[hubs].sum()) if len(hubs) > 1 else 0.0
        return GroupingCost(sum(v.violation for v in ratings), hub_costs + sum(v.cost for v in ratings))

    def layout(self, grouping: Grouping) -> Layout:
        """Build each group again, this time to the end and with its paths."""
        pairs: tuple[list[Pair], list[Pair]] = ([], [])
        paths: dict[Pair, Sequence[int]] = {}
        for number in range(len(grouping.hubs) + 1):
            group = self._group(grouping, number)
            job, sites = self._job(group, keep_paths=True), group.sites.tolist()
            build_links(job, self.steepest, np.zeros(1, np.int8))
            for (u, v), toward in zip(job.queue.tolist(), job.paths.tolist(), strict=True):
                path = [v, u] if job.linked[u, v] else [v]
                while path[-1] != u:
                    path.append(toward[path[-1]])
                paths[sites[v], sites[u]] = [sites[k] for k in path]
                paths[sites[u], sites[v]] = paths[sites[v], sites[u]][::-1]
                if job.linked[u, v]:
                    pairs[group.height].append((min(sites[u], sites[v]), max(sites[u], sites[v])))
        hub_of = grouping.hubs[grouping.home].tolist()
        return mesh_layout(self.instance, hub_of, pairs, lambda _a, _b, first, last: paths[first, last])

    def _group(self, grouping: Grouping, number: int) -> _BundledGroup:
        """A local group, or after the last of those the backbone, with its demands bundled."""
        (home, hubs), demand = grouping, self.instance.demand
        if number == len(hubs):
            cells = (home[:, None] * len(hubs) + home).ravel()
            bundle = np.bincount(cells, demand.ravel(), len(hubs) ** 2).reshape(len(hubs), -1).astype(float)
            height, sites = 1, hubs
        else:
            height, sites = 0, np.flatnonzero(home == number)
            bundle, hub = demand[np.ix_(sites, sites)], np.searchsorted(sites, hubs[number])
            bundle[hub] = bundle[:, hub] = bundle[hub] + demand[sites][:, home != number].sum(axis=1)
        np.fill_diagonal(bundle, 0.0)
        return _BundledGroup(height, sites, bundle)

    def _solve(self, group: _BundledGroup) -> GroupingCost:
        capacity = self.capacity[group.height]
        if excess := float(np.maximum(group.bundle - capacity, 0).sum()):
            return GroupingCost(1 + excess / self.site_demand.mean(), 0.0)
        cost = build_links(self._job(group, keep_paths=False), self.steepest, self.halt)
        return GroupingCost(0.0, cost) if math.isfinite(cost) else GroupingCost(1.0, 0.0)

    def _job(self, group: _BundledGroup, keep_paths: bool) -> GroupLinkProblem:
        size, among = len(group.sites), np.ix_(group.sites, group.sites)
        setup, flow = self.prices.setup[group.height][among], self.prices.flow[group.height][among]
        linked = np.zeros((size, size), bool)
        for a, b in spanning_pairs(setup):
            linked[a, b] = linked[b, a] = True
        queue = np.argwhere(np.tri(size, k=-1, dtype=bool))
        queue = queue[np.argsort(-group.bundle[queue[:, 0], queue[:, 1]], kind="stable")]
        far, trees = np.zeros((size + 1, size)), np.zeros((size + 1, size), np.int64)
        paths, blocked = np.zeros((len(queue) * keep_paths, size), np.int64), np.zeros(1, np.int64)
        capacity, graph = self.capacity[group.height], empty_graph(size)
        room = graph, far, trees, blocked, paths
        return GroupLinkProblem(setup, flow, group.bundle, capacity, queue, linked, *room)
