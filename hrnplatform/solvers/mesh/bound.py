"""A lower bound on every mesh design that needs no linear program."""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.grouping.reach import least_link, least_path, spanning_pairs
from hrnplatform.solvers.grouping.rules import Rules

_SHARES = (0.0, 0.5, 1.0)


def plain_bound(rules: Rules) -> float:
    """A link's set-up cost is at least its load's part of it. So any share of set-up costs may be charged
    to the demands, on their cheapest paths, and the rest to a spanning tree. A change costs at least nothing.
    """
    if rules.n == 1:
        return 0.0
    heights = (0, 1) if rules.most_groups > 1 else (0,)
    shares = _SHARES[::2] if rules.straight else _SHARES
    tree = _tree(rules)
    return _hubs(rules) + max((1 - share) * tree + _flows(rules, heights, share) for share in shares)


def _hubs(rules: Rules) -> float:
    """Several groups have a hub each: the required ones, and others that cost no less than the cheapest."""
    groups = rules.fewest_groups
    spare = max(0, groups - int(rules.required.sum()))
    cheapest = np.sort(rules.hub_costs[~rules.required])[:spare]
    return float(rules.hub_costs[rules.required].sum() + cheapest.sum()) if groups > 1 else 0.0


def _tree(rules: Rules) -> float:
    """The links hold a spanning tree with one backbone link fewer than there are groups. The k-th cheapest
    link of any tree costs no less than that of a minimum one, and the dearer rate goes to the cheapest."""
    cost = least_link(rules)
    tree = np.sort([cost[pair] for pair in spanning_pairs(cost)])
    rates = np.repeat(
        rules.problem.options.setup_cost, [rules.n - rules.fewest_groups, rules.fewest_groups - 1]
    )
    return float(tree @ np.sort(rates)[::-1][: len(tree)])


def _flows(rules: Rules, heights: tuple[int, ...], share: float) -> float:
    """No link charges a unit less than at its cheaper height when full, and no path less than the least."""
    options, (a, b, volume) = rules.problem.options, rules.network.demand_arrays
    unit = np.full((rules.n, rules.n), np.inf)
    for height in heights:
        if capacity := options.link_capacity[height]:
            rate = share * options.setup_cost[height] / capacity
            unit = np.minimum(unit, least_link(rules, rate, options.flow_cost[height]))
    paths = _paths(rules, unit)[a, b]
    return float(volume[np.isfinite(paths)] @ paths[np.isfinite(paths)])


def _paths(rules: Rules, unit: Floats) -> Floats:
    """A straight line is the shortest path, unless distances are rounded."""
    if rules.straight and rules.network.metric is None:
        return unit
    if np.isfinite(unit).sum() * rules.n > 2e8:
        return np.minimum(unit, unit.min(axis=0) + unit.min(axis=1)[:, None])  # One link, or at least two.
    return least_path(unit)
