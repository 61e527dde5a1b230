"""The problem as arrays for the search. A *fault*, or broken rule, costs `big_m`: more than any design."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.graph.shortest_paths import all_shortest_paths
from hrnplatform.solvers.instance.neighbours import nearest_first
from hrnplatform.solvers.mesh.links import link_costs
from hrnplatform.solvers.tolerance import LIMIT_SLACK
from hrnplatform.solvers.two_level.instance import HEIGHTS, TwoLevelInstance

_NEAR = 12


class MeshLimits(NamedTuple):
    """The limits and penalties of a mesh. `overflow` prices a unit of demand that finds no room."""

    min_size: int
    max_size: int
    max_moves: int
    capacity: tuple[float, float]
    big_m: float
    overflow: float
    constant: float


class MeshData(NamedTuple):
    """What must be kept earns a fault, which `limits.constant` charges beforehand.

    The first `reach[site]` of a site's `near` ones, after itself, are those worth linking it to.
    """

    setup: Floats
    flow: Floats
    hub: Floats
    demand: Floats
    site_demand: Floats
    near: Ints
    reach: Ints
    old_home: Ints
    limits: MeshLimits


def search_data(instance: TwoLevelInstance) -> MeshData:
    problem, n, (setup, flow) = instance.problem, instance.n, link_costs(instance)
    exists, total = np.isfinite(setup), float(instance.demand.sum()) / 2
    flow[~exists] = flow[exists].max(initial=0.0)
    links = np.abs(setup[exists]).sum() + instance.removal_cost
    big_m = 4 * float(links + total * n * flow.max() + instance.hub_costs.sum()) or 1.0
    setup[~exists] = 2 * big_m
    kept = 0
    for height in HEIGHTS:
        for a, b in instance.pinned[height]:
            setup[height, [a, b], [b, a]] -= big_m
            kept += 1
    several = instance.most_groups > 1
    due = (instance.required & several) | instance.kept_hub
    sizes, (local, backbone) = (problem.min_size, problem.max_size), problem.options.link_capacity
    capacity, overflow = (local * LIMIT_SLACK, backbone * LIMIT_SLACK), big_m * n / (total or 1.0)
    constant = instance.removal_cost + big_m * (kept + int(due.sum()))
    limits = MeshLimits(*sizes, instance.max_moves, capacity, big_m, overflow, constant)
    hub = (instance.hub_costs + big_m * instance.kept_access - big_m * due) * several
    cost = instance.link_matrix()
    reach = np.clip(np.isfinite(cost).sum(axis=1), min(1, n - 1), _NEAR)
    near = nearest_first(cost if instance.straight else _listed_first(cost))
    demand = instance.demand
    return MeshData(setup, flow, hub, demand, demand.sum(axis=1), near, reach, instance.old_home, limits)


def _listed_first(cost: Floats) -> Floats:
    missing = ~np.isfinite(cost)
    if missing.sum() == len(cost):
        return cost
    return np.where(missing, all_shortest_paths(cost) + 2 * cost[~missing].max(initial=0.0) + 1, cost)
