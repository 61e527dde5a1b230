"""The problem as arrays for the search. Whatever breaks a rule costs a `fault`, more than any design."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.grouping.reach import least_link, least_path, nearest_first
from hrnplatform.solvers.grouping.rules import HEIGHTS, Rules
from hrnplatform.solvers.mesh.paths import SLACK
from hrnplatform.solvers.mesh.prices import link_prices

_NEAR = 12


class Limits(NamedTuple):
    """`overflow` prices a unit of demand that finds no room."""

    min_size: int
    max_size: int
    max_moves: int
    capacity: tuple[float, float]
    fault: float
    overflow: float
    constant: float


class Terms(NamedTuple):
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
    limits: Limits


def terms_of(rules: Rules) -> Terms:
    problem, n, (setup, flow) = rules.problem, rules.n, link_prices(rules)
    exists, total = np.isfinite(setup), float(rules.demands.sum()) / 2
    flow[~exists] = flow[exists].max(initial=0.0)
    links = np.abs(setup[exists]).sum() + rules.removal_cost
    fault = 4 * float(links + total * n * flow.max() + rules.hub_costs.sum()) or 1.0
    setup[~exists] = 2 * fault
    kept = 0
    for height in HEIGHTS:
        for a, b in rules.pinned[height]:
            setup[height, [a, b], [b, a]] -= fault
            kept += 1
    several = rules.most_groups > 1
    due = (rules.required & several) | rules.kept_hub
    most_moves, (local, backbone) = rules.change.max_moves, problem.options.link_capacity
    limits = Limits(
        problem.min_size,
        problem.max_size,
        n if most_moves is None else most_moves,
        (local * SLACK, backbone * SLACK),
        fault,
        fault * n / (total or 1.0),
        rules.removal_cost + fault * (kept + int(due.sum())),
    )
    hub = (rules.hub_costs + fault * rules.kept_access - fault * due) * several
    cost = least_link(rules)
    reach = np.clip(np.isfinite(cost).sum(axis=1), min(1, n - 1), _NEAR)
    near = nearest_first(cost if rules.straight else _listed_first(cost))
    homes = np.array(rules.old_home, np.int64)
    return Terms(setup, flow, hub, rules.demands, rules.demands.sum(axis=1), near, reach, homes, limits)


def _listed_first(cost: Floats) -> Floats:
    missing = ~np.isfinite(cost)
    if missing.sum() == len(cost):
        return cost
    return np.where(missing, least_path(cost) + 2 * cost[~missing].max(initial=0.0) + 1, cost)
