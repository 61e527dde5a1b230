"""The data that both Lagrangian bounds start from."""

import math

import numpy as np

from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.metric import Metric
from hrnplatform.solvers.rings.bounds.clusters import DiscountedLength, clusters_of
from hrnplatform.solvers.rings.bounds.neighbours import neighbours_of, partners_of
from hrnplatform.solvers.rings.bounds.spanning_tree import SpanningTree
from hrnplatform.solvers.rings.evaluate import least_link_factor, link_factor, load_price, rules_of

_KNEE = 1.5
"""Times the distance within which a typical site finds its listed neighbours."""
_APART = 0.005


class BoundData:
    """What the bounds read. Every demand crosses one group whatever the design, which costs `crossing`. A
    site that is no hub also pays its `traffic`, less that with its own ring."""

    def __init__(self, problem: Problem, metric: Metric, tree: SpanningTree, near: int) -> None:
        network, options, n = problem.network, problem.options, len(problem.network.sites)
        self.problem, self.metric, rules = problem, metric, rules_of(problem)
        per_volume = load_price(rules, 0.0)
        self.partners = partners_of(metric, network.demand_arrays, per_volume, 1 / problem.max_size)
        self.near = neighbours_of(metric, near)
        self.traffic = np.bincount(self.partners.site, self.partners.reward, n).astype(float)
        self.crossing = float(self.traffic.sum()) / 2
        self.hub_costs = network.hub_costs(options.hub_cost)
        self.hub_counts = _hub_counts(problem)
        reach = float(np.median(self.near.reach))
        self.scale = reach / 2 or 2 * self.crossing / n
        factor = link_factor(rules, 1)
        self.upper_factor = least_link_factor(rules) if factor < 1 else factor
        access_sites = problem.max_size - problem.hubs_per_group
        least_multiplier = self.upper_factor * reach / 4
        for share in (1.0, 0.2):
            discount = DiscountedLength(_KNEE * reach, 1 - share * min(self.upper_factor / 4, 0.5))
            clusters = clusters_of(tree, discount, access_sites, least_multiplier)
            # Where few clusters stand apart, their multipliers gain less than a steep discount loses.
            if clusters.width.sum() > _APART * n * reach:
                break
        if options.levels > 2:
            # No hub picks the links of the higher levels, so their cost must cover their refunds.
            higher = self.upper_factor * max(factor, 1.0)
            clusters = clusters._replace(most_dual=np.minimum(clusters.most_dual, higher * clusters.width))
        self.clusters = clusters
        self.discount = discount if len(clusters.parent) > 1 else discount._replace(slope=1.0)


def _hub_counts(problem: Problem) -> tuple[int, int]:
    n, rings, hubs = len(problem.network.sites), problem.options.rings, problem.hubs_per_group
    fewest, most = rings or math.ceil(n / problem.max_size), rings or n // problem.min_size
    return hubs * fewest, min(hubs * most, problem.max_backbone_size if problem.options.levels == 2 else n)
