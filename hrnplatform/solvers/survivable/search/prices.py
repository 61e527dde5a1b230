"""The problem as arrays for the search. Whatever breaks a rule costs a `fault`, more than any design."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.grouping.reach import least_link, least_path, link_matrix, nearest_first
from hrnplatform.solvers.grouping.rules import HEIGHTS, Rules


class Limits(NamedTuple):
    """`typical` is the size of one move's change in cost, and `alone` replaces all hub prices in a design
    of one group."""

    min_size: int
    max_size: int
    fewest_groups: int
    most_groups: int
    max_moves: int
    is_ring: tuple[bool, bool]
    straight: bool
    traffic: float
    fault: float
    typical: float
    constant: float
    alone: float


class Prices(NamedTuple):
    """`link[height, copy, a, b]` prices the first and second link of a pair, change cost included.

    What must be kept earns a fault, which `limits.constant` charges beforehand.
    """

    link: Floats
    hub: Floats
    demand: Floats
    site_demand: Floats
    near: Ints
    old_home: Ints
    sealed: Flags
    limits: Limits


def prices_of(rules: Rules) -> Prices:
    problem, options, n = rules.problem, rules.problem.options, rules.n
    first = least_link(rules)
    second = first if rules.straight else link_matrix(rules, lambda x: x[1].cost if x[1:] else np.inf)
    apart = first if rules.complete else least_path(first)
    site_demand = rules.demands.sum(axis=1)
    near = nearest_first(apart)
    step = apart[np.arange(n), near[:, min(2, n - 1)]]
    step_cost = float(step[np.isfinite(step)].sum()) / n or 1e-9
    fault = _fault(rules, first, second)
    link = np.empty((2, 2, n, n))
    # A link that does not exist is the worse a fault, the further apart its ends are.
    missing = fault * (1 + 0.1 * np.minimum(apart / step_cost, 10))
    for height in HEIGHTS:
        for copy, cost in enumerate((first, second)):
            exists = np.isfinite(cost)
            link[height, copy] = missing
            link[height, copy][exists] = options.backbone_factor**height * cost[exists] + rules.change.cost
    kept = _price_change(rules, link, fault)
    due = rules.required | rules.kept_hub
    most_moves = rules.change.max_moves
    limits = Limits(
        problem.min_size,
        problem.max_size,
        rules.fewest_groups,
        rules.most_groups,
        n if most_moves is None else most_moves,
        (options.local == "ring", options.backbone == "ring"),
        rules.straight,
        float(problem.traffic_cost),
        fault,
        step_cost * (1 + options.backbone_factor) / 2 + problem.traffic_cost * float(site_demand.mean()) / 8,
        rules.removal_cost + problem.traffic_cost * float(site_demand.sum()) / 2 + fault * (kept + due.sum()),
        fault * float(rules.kept_hub.sum() - due.sum()),
    )
    hub = rules.hub_costs + fault * rules.kept_access - fault * due
    return Prices(
        link, hub, rules.demands, site_demand, near, np.array(rules.old_home, np.int64), rules.sealed, limits
    )


def _fault(rules: Rules, first: Floats, second: Floats) -> float:
    """Well above the cost of any design with up to three links a site."""
    problem = rules.problem
    dearest = np.where(np.isfinite(second), second, np.where(np.isfinite(first), first, 0)).max(axis=1)
    links = (1 + problem.options.backbone_factor) * dearest.sum() + rules.n * rules.change.cost
    traffic = problem.traffic_cost * rules.demands.sum()
    return 8 * float(3 * links + rules.hub_costs.sum() + 2 * traffic + rules.removal_cost) or 1.0


def _price_change(rules: Rules, link: Floats, fault: float) -> int:
    """Make earlier links cheaper, and frozen ones a must. Returns the number of those."""
    kept = 0
    for height in HEIGHTS:
        for (a, b), count in rules.before[height].items():
            link[height, :count, a, b] -= 2 * rules.change.cost
            link[height, :count, b, a] -= 2 * rules.change.cost
        link[height][:, rules.sealed[height]] = link[height][:, :, rules.sealed[height]] = 2 * fault
        for (a, b), choices in rules.pinned[height].items():
            for copy, choice in enumerate(choices[:2]):
                cost = rules.problem.options.backbone_factor**height * choice.cost - rules.change.cost
                link[height, copy, a, b] = link[height, copy, b, a] = cost - fault
                kept += 1
    return kept
