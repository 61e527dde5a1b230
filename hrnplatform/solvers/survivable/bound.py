"""A lower bound that needs no linear program, for networks too large for one."""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.graph.spanning_tree import spanning_pairs
from hrnplatform.solvers.two_level.instance import TwoLevelInstance


def plain_bound(instance: TwoLevelInstance) -> float:
    """Links, hubs and traffic, each bounded as if the others were free. A change costs at least nothing."""
    factor = instance.options.backbone_factor
    return _links(instance, factor if instance.most_groups > 1 else 1.0) + _hubs_and_traffic(instance)


def _links(instance: TwoLevelInstance, factor: float) -> float:
    """All links together are 2-edge-connected: they hold a spanning tree and one more link, and give
    every site two. The backbone pays its factor on at least the cheapest links of a tree."""
    if instance.n == 1:
        return 0.0
    cost = instance.link_matrix()
    tree = np.sort([cost[pair] for pair in spanning_pairs(cost)])
    # Without the tree's dearest link, two links still join the tree's two parts, and neither is cheaper.
    whole = max(float(tree.sum() + tree[-1]), _two_each(instance, cost)) if len(tree) else 0.0
    return min(1.0, factor) * whole + max(0.0, factor - 1) * float(tree[: instance.fewest_groups - 1].sum())


def _two_each(instance: TwoLevelInstance, cost: Floats) -> float:
    """Half of each site's two cheapest links."""
    two = np.partition(cost, 1, axis=1)[:, :2]
    may_double = not instance.straight or min(instance.problem.min_size, instance.fewest_groups) <= 2
    return float(two[:, 0].sum() if may_double else two.sum() / 2)


def _hubs_and_traffic(instance: TwoLevelInstance) -> float:
    """A site either pays as a hub, or sends what its best possible group cannot keep through its own."""
    price, others = instance.problem.traffic_cost, instance.problem.max_size - 1
    everything = price * float(instance.demand.sum()) / 2
    if instance.fewest_groups == 1:
        return everything
    leaving = price * np.sort(instance.demand, axis=1)[:, : instance.n - others].sum(axis=1)
    as_hub = np.cumsum(np.sort(instance.hub_costs - leaving))
    return everything + float(leaving.sum() + as_hub[instance.fewest_groups - 1 : instance.most_groups].min())
