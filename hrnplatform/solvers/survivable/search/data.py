"""The problem as arrays for the search. A *fault*, or broken rule, costs `big_m`: more than any design."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.graph.shortest_paths import all_shortest_paths
from hrnplatform.solvers.instance.neighbours import nearest_first
from hrnplatform.solvers.two_level.instance import HEIGHTS, TwoLevelInstance


class SurvivableLimits(NamedTuple):
    """Limits and scales. `typical` is a move's cost; `alone` replaces hub prices in a lone group."""

    min_size: int
    max_size: int
    fewest_groups: int
    most_groups: int
    max_moves: int
    is_ring: tuple[bool, bool]
    straight: bool
    traffic: float
    big_m: float
    typical: float
    constant: float
    alone: float


class GroupData(NamedTuple):
    """What the search reads. `link[height, copy, a, b]` prices a pair's two links, with change costs.

    What must be kept earns a fault, which `limits.constant` charges beforehand.
    """

    link: Floats
    hub: Floats
    demand: Floats
    site_demand: Floats
    near: Ints
    old_home: Ints
    sealed: Flags
    limits: SurvivableLimits


def search_data(instance: TwoLevelInstance) -> GroupData:
    problem, options, n = instance.problem, instance.options, instance.n
    first = instance.link_matrix()
    second = first if instance.straight else np.full((n, n), np.inf)
    for (a, b), links in () if instance.straight else instance.listed.items():
        second[a, b] = second[b, a] = links[1].cost if links[1:] else np.inf
    apart = first if instance.complete else all_shortest_paths(first)
    site_demand = instance.demand.sum(axis=1)
    near = nearest_first(apart)
    step = apart[np.arange(n), near[:, min(2, n - 1)]]
    step_cost = float(step[np.isfinite(step)].sum()) / n or 1e-9
    big_m = _big_m(instance, first, second)
    link = np.empty((2, 2, n, n))
    # A link that does not exist is the worse a fault, the further apart its ends are.
    missing = big_m * (1 + 0.1 * np.minimum(apart / step_cost, 10))
    for height in HEIGHTS:
        for copy, cost in enumerate((first, second)):
            exists = np.isfinite(cost)
            link[height, copy] = missing
            link[height, copy][exists] = options.backbone_factor**height * cost[exists] + instance.change.cost
    kept = _price_change(instance, link, big_m)
    due = instance.required | instance.kept_hub
    limits = SurvivableLimits(
        problem.min_size,
        problem.max_size,
        instance.fewest_groups,
        instance.most_groups,
        instance.max_moves,
        (options.local == "ring", options.backbone == "ring"),
        instance.straight,
        float(problem.traffic_cost),
        big_m,
        step_cost * (1 + options.backbone_factor) / 2 + problem.traffic_cost * float(site_demand.mean()) / 8,
        instance.removal_cost
        + problem.traffic_cost * float(site_demand.sum()) / 2
        + big_m * (kept + due.sum()),
        big_m * float(instance.kept_hub.sum() - due.sum()),
    )
    hub = instance.hub_costs + big_m * instance.kept_access - big_m * due
    return GroupData(
        link, hub, instance.demand, site_demand, near, instance.old_home, instance.sealed, limits
    )


def _big_m(instance: TwoLevelInstance, first: Floats, second: Floats) -> float:
    """Well above the cost of any design with up to three links a site."""
    problem = instance.problem
    dearest = np.where(np.isfinite(second), second, np.where(np.isfinite(first), first, 0)).max(axis=1)
    links = (1 + problem.options.backbone_factor) * dearest.sum() + instance.n * instance.change.cost
    traffic = problem.traffic_cost * instance.demand.sum()
    return 8 * float(3 * links + instance.hub_costs.sum() + 2 * traffic + instance.removal_cost) or 1.0


def _price_change(instance: TwoLevelInstance, link: Floats, big_m: float) -> int:
    """Make earlier links cheaper, and frozen ones a must. Returns the number of those."""
    kept = 0
    for height in HEIGHTS:
        for (a, b), count in instance.before[height].items():
            link[height, :count, a, b] -= 2 * instance.change.cost
            link[height, :count, b, a] -= 2 * instance.change.cost
        link[height][:, instance.sealed[height]] = link[height][:, :, instance.sealed[height]] = 2 * big_m
        for (a, b), choices in instance.pinned[height].items():
            for copy, choice in enumerate(choices[:2]):
                cost = instance.options.backbone_factor**height * choice.cost - instance.change.cost
                link[height, copy, a, b] = link[height, copy, b, a] = cost - big_m
                kept += 1
    return kept
