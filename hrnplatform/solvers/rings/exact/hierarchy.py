"""The best levels above the local rings, by trying every one. For a handful of hubs."""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.making import Maker
from hrnplatform.solvers.rings.plan import Plan
from hrnplatform.solvers.rings.rules import BARRED, REQUIRED

MOST_HUBS = 8


class Upper(NamedTuple):
    """The rings from some height up, if any were found, with their cost, and a bound on the best such."""

    plan: Plan
    cost: float
    bound: float


_NONE = Upper([], math.inf, math.inf)


def top_ring(model: Formulation, maker: Maker, sites: list[int], load: float, height: int) -> Upper:
    if (
        len(sites) > model.rules.max_backbone_size
        or (model.arrays.roles.role[height, sites] == REQUIRED).any()
    ):
        return _NONE
    made, traffic = maker.best(sites, height, load), model.rules.traffic_cost * load
    return Upper([[made.ring]] if made.ring else [], made.cable + traffic, made.bound + traffic)


def stacked_rings(model: Formulation, maker: Maker, sites: list[int], demand: Floats, height: int) -> Upper:
    """Two or more levels. `demand` is what has climbed to each pair of the sites."""
    best, roles = _NONE, model.arrays.roles
    if height + 1 >= len(roles.role):
        return best
    for parts in _partitions(list(range(len(sites))), model.rules.max_backbone_size):
        if len(parts) < 2:
            continue
        climbing = between(demand, parts)
        choices = [list(_with_each_hub(model, maker, sites, demand, part, height)) for part in parts]
        for level in product(*choices):
            hubs, rings = [hub for hub, _ in level], [ring for _, ring in level]
            tops = top_ring(model, maker, hubs, float(climbing.sum()) / 2, height + 1)
            for above in tops, stacked_rings(model, maker, hubs, climbing, height + 1):
                cost, bound = (sum(x.cost for x in (*rings, above)), sum(x.bound for x in (*rings, above)))
                if cost < best.cost:
                    best = Upper([[x.plan[0][0] for x in rings], *above.plan], cost, best.bound)
                best = best._replace(bound=min(best.bound, bound))
    return best


def between(demand: Floats, parts: list[list[int]]) -> Floats:
    """The demand between each two parts."""
    return np.array([[demand[np.ix_(a, b)].sum() * (a is not b) for b in parts] for a in parts])


def _with_each_hub(
    model: Formulation, maker: Maker, sites: list[int], demand: Floats, part: list[int], height: int
) -> Iterator[tuple[int, Upper]]:
    roles, members = model.arrays.roles, [sites[k] for k in part]
    within = demand[np.ix_(part, part)]
    leaving = demand[part].sum(1) - within.sum(1)
    for hub, relief in zip(members, leaving, strict=True):
        others = roles.role[height, [site for site in members if site != hub]]
        if roles.role[height, hub] != BARRED and REQUIRED not in others:
            load = max(float(within.sum() / 2 + leaving.sum() - relief), 0.0)
            made, rest = (
                maker.best(members, height, load),
                roles.hub_cost[hub] + model.rules.traffic_cost * load,
            )
            plan = [[made.ring._replace(hubs=(hub,))]] if made.ring else []
            yield hub, Upper(plan, made.cable + rest, made.bound + rest)


def _partitions(items: list[int], most: int) -> Iterator[list[list[int]]]:
    """Into parts of two or more."""
    if not items:
        yield []
    for size in range(1, min(most, len(items))):
        for others in combinations(items[1:], size):
            for parts in _partitions([item for item in items[1:] if item not in others], most):
                yield [[items[0], *others], *parts]
