"""All that pricing knows about the local rings of one problem, as dense arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.arrays import RingArrays
from hrnplatform.solvers.rings.changes import Changes
from hrnplatform.solvers.rings.exact.columns import Sites
from hrnplatform.solvers.rings.rules import Rules


class Wiring(NamedTuple):
    """The least that links can cost, change tolls included, and how short they can be.

    `pair_cost` is for both links of a ring of two, and `reach` is the shortest way over several links.
    `lengths_differ` says that a cheaper order of a ring may be a worse one, by being longer.
    Sums of link costs that differ by less than `noise` may differ by rounding alone.
    """

    cost: Floats
    length: Floats
    reach: Floats
    pair_cost: Floats
    lengths_differ: bool
    toll: float
    noise: float


class Traffic(NamedTuple):
    """Each demand is split as mean[a] + mean[b] + residual[a, b], and only the residuals need bounding.

    `ranked` lists each site's partners from the largest residual down.
    """

    demand: Floats
    total: Floats
    mean: Floats
    residual: Floats
    ranked: Sites


class Space(NamedTuple):
    """`hubs` is the number of hubs that a column names, which is 0 in stage one.

    `home` is each site's earlier ring or -1, and `keys` has a row for members and a row for hubs.
    """

    rules: Rules
    hubs: int
    wiring: Wiring
    traffic: Traffic
    hub_cost: Floats
    role: NDArray[np.int8]
    home: Ints
    max_moves: int
    keys: Ints


def space_of(problem: Problem, stage_one: bool) -> Space:
    arrays, n = RingArrays.of(problem), len(problem.network.sites)
    rules = arrays.rules._replace(capacity_cost=0.0) if stage_one else arrays.rules
    cost, length, changes = arrays.cost_matrix(), arrays.length_matrix(), arrays.changes
    once, again = tolls(changes, 0)
    priced = cost + once
    measured = rules.capacity_cost > 0 or rules.max_ring_length < np.inf
    differ = measured and not np.array_equal(priced, length)
    np.fill_diagonal(priced, np.inf)
    noise = 1e-10 * float(np.abs(priced[np.isfinite(priced)]).max(initial=0.0))
    reach = closure(length) if measured else length
    return Space(
        rules,
        0 if stage_one else rules.hubs_per_ring,
        Wiring(priced, length, reach, pair_costs(problem) + once + again, differ, changes.cost, noise),
        _traffic(arrays.demand_matrix()),
        arrays.roles.hub_cost,
        arrays.roles.role[0].copy(),
        changes.home,
        changes.max_moves,
        np.random.default_rng(0).integers(-(2**63), 2**63 - 1, (2, n)),
    )


def tolls(changes: Changes, height: int) -> tuple[Floats, Floats]:
    """`change_toll` for every pair of sites: for a first link, and for the second of a ring of two."""
    n = len(changes.home)
    copies = np.zeros((n, n + 1), int)
    np.add.at(copies, (np.arange(n)[:, None], changes.earlier[height]), 1)
    frozen = changes.frozen[height]
    new = np.where(frozen[:, None] | frozen, np.inf, changes.cost)
    return np.where(copies[:, :n] > 0, -changes.cost, new), np.where(copies[:, :n] > 1, -changes.cost, new)


def pair_costs(problem: Problem) -> Floats:
    """The least cost of both links of a ring of two. Given links must be two different ones."""
    cost = RingArrays.of(problem).cost_matrix()
    if problem.options.links != "given":
        return 2 * cost
    index, seen, second = problem.network.index, set(), np.full(cost.shape, np.inf)
    for link in sorted(problem.network.links, key=lambda link: link.cost):
        a, b = sorted((index[link.a], index[link.b]))
        if (a, b) in seen:
            second[a, b] = second[b, a] = min(second[a, b], link.cost)
        seen.add((a, b))
    return cost + second


def closure(values: Floats) -> Floats:
    """The least sum of values along any path between two sites."""
    return np.ascontiguousarray(floyd_warshall(csgraph_from_dense(values, null_value=np.inf)))


def scaled(values: Floats, factor: float) -> Floats:
    """A link that does not exist stays infinite, even at a factor of 0."""
    return factor * values if factor else np.where(np.isinf(values), np.inf, 0.0)


def _traffic(demand: Floats) -> Traffic:
    n, total = len(demand), demand.sum(1)
    mean = (total - total.sum() / (2 * n)) / max(n - 1, 1)
    residual = demand - mean[:, None] - mean
    np.fill_diagonal(residual, -np.inf)
    ranked = np.argsort(-residual, 1, kind="stable")[:, :-1].astype(np.int16)
    return Traffic(demand, total, mean, residual, ranked)
