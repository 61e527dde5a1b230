"""The fixed data of the pricing problem, as dense arrays."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Floats, Ints
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.graph.shortest_paths import all_shortest_paths
from hrnplatform.solvers.instance.changes import change_costs
from hrnplatform.solvers.instance.demands import Demands
from hrnplatform.solvers.rings.bpc.master.columns import Sites
from hrnplatform.solvers.rings.evaluate import RingRules, limits_length, prices_length
from hrnplatform.solvers.rings.instance import RingInstance


class ArcData(NamedTuple):
    """The least that links can cost, change costs included, and how short they can be.

    `pair_cost` is for both links of a ring of two, and `reach` is the shortest way over several links.
    `lengths_differ` says that a cheaper order of a ring may be a worse one, by being longer.
    Sums of link costs that differ by less than `noise` may differ by rounding alone.
    """

    cost: Floats
    length: Floats
    reach: Floats
    pair_cost: Floats
    lengths_differ: bool
    change: float
    noise: float


class DemandSplit(NamedTuple):
    """Each demand is split as mean[a] + mean[b] + residual[a, b], and only the residuals need bounding.

    `ranked` lists each site's partners from the largest residual down.
    """

    demand: Floats
    total: Floats
    mean: Floats
    residual: Floats
    ranked: Sites


class PricingData(NamedTuple):
    """What pricing knows of a problem. `hubs` is the number of hubs that a column names: 0 in stage one.

    `home` is each site's earlier ring or -1, and `keys` has a row for members and a row for hubs.
    """

    rules: RingRules
    hubs: int
    demands: Demands
    arcs: ArcData
    traffic: DemandSplit
    hub_cost: Floats
    role: Bytes
    home: Ints
    max_moves: int
    keys: Ints


def pricing_data(problem: Problem, stage_one: bool) -> PricingData:
    instance, n = RingInstance.of(problem), len(problem.network.sites)
    rules = instance.rules._replace(capacity_cost=0.0) if stage_one else instance.rules
    cost, length, changes = instance.links.cost, instance.links.length, instance.changes
    once, again = change_costs(changes, 0)
    priced = cost + once
    measured = prices_length(rules) or limits_length(rules)
    differ = measured and not np.array_equal(priced, length)
    np.fill_diagonal(priced, np.inf)
    noise = 1e-10 * float(np.abs(priced[np.isfinite(priced)]).max(initial=0.0))
    reach = all_shortest_paths(length) if measured else length
    return PricingData(
        rules,
        0 if stage_one else rules.hubs_per_ring,
        instance.demands,
        ArcData(priced, length, reach, instance.pair_cost + once + again, differ, changes.cost, noise),
        _traffic(instance.demand),
        instance.roles.hub_cost,
        instance.roles.role[0].copy(),
        changes.home,
        changes.max_moves,
        np.random.default_rng(0).integers(-(2**63), 2**63 - 1, (2, n)),
    )


def scaled(values: Floats, factor: float) -> Floats:
    """A link that does not exist stays infinite, even at a factor of 0."""
    return factor * values if factor else np.where(np.isinf(values), np.inf, 0.0)


def _traffic(demand: Floats) -> DemandSplit:
    n, total = len(demand), demand.sum(1)
    mean = (total - total.sum() / (2 * n)) / max(n - 1, 1)
    residual = demand - mean[:, None] - mean
    np.fill_diagonal(residual, -np.inf)
    ranked = np.argsort(-residual, 1, kind="stable")[:, :-1].astype(np.int16)
    return DemandSplit(demand, total, mean, residual, ranked)
