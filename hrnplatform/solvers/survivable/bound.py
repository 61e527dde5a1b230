"""A lower bound that needs no linear program, for networks too large for one."""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.grouping.reach import least_link, spanning_pairs
from hrnplatform.solvers.grouping.rules import Rules


def plain_bound(rules: Rules) -> float:
    """Links, hubs and traffic, each bounded as if the others were free. A change costs at least nothing."""
    factor = rules.problem.options.backbone_factor
    return _links(rules, factor if rules.most_groups > 1 else 1.0) + _hubs_and_traffic(rules)


def _links(rules: Rules, factor: float) -> float:
    """All links together are 2-edge-connected: they hold a spanning tree and one more link, and give
    every site two. The backbone pays its factor on at least the cheapest links of a tree."""
    if rules.n == 1:
        return 0.0
    cost = least_link(rules)
    tree = np.sort([cost[pair] for pair in spanning_pairs(cost)])
    # Without the tree's dearest link, two links still join the tree's two parts, and neither is cheaper.
    whole = max(float(tree.sum() + tree[-1]), _two_each(rules, cost)) if len(tree) else 0.0
    return min(1.0, factor) * whole + max(0.0, factor - 1) * float(tree[: rules.fewest_groups - 1].sum())


def _two_each(rules: Rules, cost: Floats) -> float:
    """Half of each site's two cheapest links."""
    two = np.partition(cost, 1, axis=1)[:, :2]
    may_double = not rules.straight or min(rules.problem.min_size, rules.fewest_groups) <= 2
    return float(two[:, 0].sum() if may_double else two.sum() / 2)


def _hubs_and_traffic(rules: Rules) -> float:
    """A site either pays as a hub, or sends what its best possible group cannot keep through its own."""
    price, others = rules.problem.traffic_cost, rules.problem.max_size - 1
    everything = price * float(rules.demands.sum()) / 2
    if rules.fewest_groups == 1:
        return everything
    leaving = price * np.sort(rules.demands, axis=1)[:, : rules.n - others].sum(axis=1)
    as_hub = np.cumsum(np.sort(rules.hub_costs - leaving))
    return everything + float(leaving.sum() + as_hub[rules.fewest_groups - 1 : rules.most_groups].min())
