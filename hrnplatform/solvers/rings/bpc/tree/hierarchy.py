"""The best levels above the local rings, by trying every one. For a handful of hubs."""

from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.tree.ring_builder import RingBuilder
from hrnplatform.solvers.rings.evaluate import load_price, ring_load
from hrnplatform.solvers.rings.plan import Plan
from hrnplatform.solvers.rings.roles import BARRED, REQUIRED

MOST_HUBS = 8


class UpperLevels(NamedTuple):
    """The rings from some height up, if any were found, with their cost, and a bound on the best such."""

    plan: Plan
    cost: float
    bound: float


_NONE = UpperLevels([], np.inf, np.inf)


def top_ring(
    model: Formulation, builder: RingBuilder, sites: list[int], load: float, height: int
) -> UpperLevels:
    roles = model.instance.roles.role[height, sites]
    if len(sites) > model.rules.max_backbone_size or REQUIRED in roles:
        return _NONE
    built, traffic = builder.best(sites, height, load), load_price(model.rules, 0.0) * load
    return UpperLevels([[built.ring]] if built.ring else [], built.cable + traffic, built.bound + traffic)


def stacked_rings(
    model: Formulation, builder: RingBuilder, sites: list[int], demand: Floats, height: int
) -> UpperLevels:
    """Two or more levels. `demand` is what has climbed to each pair of the sites."""
    best, roles = _NONE, model.instance.roles
    if height + 1 >= len(roles.role):
        return best
    for parts in _partitions(list(range(len(sites))), model.rules.max_backbone_size):
        if len(parts) < 2:
            continue
        climbing = between(demand, parts)
        choices = [list(_with_each_hub(model, builder, sites, demand, part, height)) for part in parts]
        for level in product(*choices):
            hubs, rings = [hub for hub, _ in level], [ring for _, ring in level]
            tops = top_ring(model, builder, hubs, float(climbing.sum()) / 2, height + 1)
            for above in tops, stacked_rings(model, builder, hubs, climbing, height + 1):
                cost, bound = (sum(x.cost for x in (*rings, above)), sum(x.bound for x in (*rings, above)))
                if cost < best.cost:
                    best = UpperLevels([[x.plan[0][0] for x in rings], *above.plan], cost, best.bound)
                best = best._replace(bound=min(best.bound, bound))
    return best


def between(demand: Floats, parts: list[list[int]]) -> Floats:
    """The demand between each two parts."""
    return np.array([[demand[np.ix_(a, b)].sum() * (a is not b) for b in parts] for a in parts])


def _with_each_hub(
    model: Formulation, builder: RingBuilder, sites: list[int], demand: Floats, part: list[int], height: int
) -> Iterator[tuple[int, UpperLevels]]:
    roles, members = model.instance.roles, [sites[k] for k in part]
    for place, hub in zip(part, members, strict=True):
        other_roles = roles.role[height, [site for site in members if site != hub]]
        if roles.role[height, hub] != BARRED and REQUIRED not in other_roles:
            others = [k for k in part if k != place]
            load = ring_load(demand[others].sum(), demand[np.ix_(others, others)].sum() / 2, 0.0)
            built = builder.best(members, height, load)
            rest = roles.hub_cost[hub] + load_price(model.rules, 0.0) * load
            plan = [[built.ring._replace(hubs=(hub,))]] if built.ring else []
            yield hub, UpperLevels(plan, built.cable + rest, built.bound + rest)


def _partitions(items: list[int], most: int) -> Iterator[list[list[int]]]:
    """Into parts of two or more."""
    if not items:
        yield []
    for size in range(1, min(most, len(items))):
        for others in combinations(items[1:], size):
            for parts in _partitions([item for item in items[1:] if item not in others], most):
                yield [[items[0], *others], *parts]
