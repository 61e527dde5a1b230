"""A lower bound on every mesh design that needs no linear program."""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.graph.shortest_paths import all_shortest_paths
from hrnplatform.solvers.graph.spanning_tree import spanning_pairs
from hrnplatform.solvers.two_level.instance import TwoLevelInstance

_SHARES = (0.0, 0.5, 1.0)


def plain_bound(instance: TwoLevelInstance) -> float:
    """A link's set-up cost is at least its load's part of it. So any share of set-up costs may be charged
    to the demands, on their cheapest paths, and the rest to a spanning tree. A change costs at least nothing.
    """
    if instance.n == 1:
        return 0.0
    heights = (0, 1) if instance.most_groups > 1 else (0,)
    shares = _SHARES[::2] if instance.straight else _SHARES
    tree = _tree(instance)
    return _hubs(instance) + max((1 - share) * tree + _flows(instance, heights, share) for share in shares)


def _hubs(instance: TwoLevelInstance) -> float:
    """Several groups have a hub each: the required ones, and others that cost no less than the cheapest."""
    groups = instance.fewest_groups
    spare = max(0, groups - int(instance.required.sum()))
    cheapest = np.sort(instance.hub_costs[~instance.required])[:spare]
    return float(instance.hub_costs[instance.required].sum() + cheapest.sum()) if groups > 1 else 0.0


def _tree(instance: TwoLevelInstance) -> float:
    """The links hold a spanning tree with one backbone link fewer than there are groups. The k-th cheapest
    link of any tree costs no less than that of a minimum one, and the dearer rate goes to the cheapest."""
    cost = instance.link_matrix()
    tree = np.sort([cost[pair] for pair in spanning_pairs(cost)])
    groups = instance.fewest_groups
    rates = np.repeat(instance.options.setup_cost, [instance.n - groups, groups - 1])
    return float(tree @ np.sort(rates)[::-1][: len(tree)])


def _flows(instance: TwoLevelInstance, heights: tuple[int, ...], share: float) -> float:
    """No link charges a unit less than at its cheaper height when full, and no path less than the least."""
    options, (a, b, volume) = instance.options, instance.network.demand_arrays
    unit = np.full((instance.n, instance.n), np.inf)
    for height in heights:
        if capacity := options.link_capacity[height]:
            rate = share * options.setup_cost[height] / capacity
            unit = np.minimum(unit, instance.link_matrix(rate, options.flow_cost[height]))
    paths = _paths(instance, unit)[a, b]
    return float(volume[np.isfinite(paths)] @ paths[np.isfinite(paths)])


def _paths(instance: TwoLevelInstance, unit: Floats) -> Floats:
    """A straight line is the shortest path, unless distances are rounded."""
    if instance.straight and instance.network.metric is None:
        return unit
    if np.isfinite(unit).sum() * instance.n > 2e8:
        return np.minimum(unit, unit.min(axis=0) + unit.min(axis=1)[:, None])  # One link, or at least two.
    return all_shortest_paths(unit)
