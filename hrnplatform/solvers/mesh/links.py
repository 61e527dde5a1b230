"""The links of a mesh for the heuristics: their costs as matrices, and the layout that they make."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.layout import Layout, Route
from hrnplatform.solvers.instance.instance import LinkOption, Pair
from hrnplatform.solvers.two_level.instance import HEIGHTS, TwoLevelInstance
from hrnplatform.solvers.two_level.layouts import layout_of

Leg = Callable[[int, int, int, int], Sequence[int]]
"""For the demand between two sites, its path through one group, from a first site to a last."""


class MeshLinkCosts(NamedTuple):
    """The cost of a link with its change, and of a unit on it, by height and pair. Infinity bars it."""

    setup: Floats
    flow: Floats


def chosen(instance: TwoLevelInstance, height: int, pair: Pair) -> LinkOption | None:
    """The heuristics keep one of a pair's parallel links: the cheapest when half full."""
    options = instance.options
    typical_load = min(options.link_capacity[height], float(instance.network.demand_arrays.volume.sum())) / 2
    per_cost, per_length = options.setup_cost[height], options.flow_cost[height] * typical_load
    links = instance.choices(height, pair)
    return min(links, key=lambda x: per_cost * x.cost + per_length * x.length, default=None)


def link_costs(instance: TwoLevelInstance) -> MeshLinkCosts:
    options, shape = instance.options, (2, instance.n, instance.n)
    setup, flow = np.full(shape, np.inf), np.full(shape, np.inf)
    for height in HEIGHTS:
        if instance.straight:
            sealed = instance.sealed[height]
            free = ~(sealed[:, None] | sealed | np.eye(instance.n, dtype=bool))
            setup[height][free] = options.setup_cost[height] * instance.lines[free]
            flow[height][free] = options.flow_cost[height] * instance.lines[free]
        for a, b in instance.pinned[height] if instance.straight else instance.listed:
            if choice := chosen(instance, height, (a, b)):
                setup[height, a, b] = setup[height, b, a] = options.setup_cost[height] * choice.cost
                flow[height, a, b] = flow[height, b, a] = options.flow_cost[height] * choice.length
        setup[height] += instance.change.cost
        for a, b in instance.before[height]:
            setup[height, [a, b], [b, a]] -= 2 * instance.change.cost
    return MeshLinkCosts(setup, flow)


def mesh_layout(
    instance: TwoLevelInstance, hub_of: Sequence[int], pairs: Sequence[Iterable[Pair]], leg: Leg
) -> Layout:
    """`pairs` are the linked ones of each height."""
    ids, routes = [site.id for site in instance.network.sites], []
    for a, b, volume in zip(*(x.tolist() for x in instance.network.demand_arrays), strict=True):
        if volume:
            path = [a]
            for stop in (b,) if hub_of[a] == hub_of[b] else (hub_of[a], hub_of[b], b):
                if stop != path[-1]:
                    path += leg(a, b, path[-1], stop)[1:]
            routes.append(Route(ids[a], ids[b], tuple([ids[site] for site in path])))
    links = [[x for pair in pairs[height] if (x := chosen(instance, height, pair))] for height in HEIGHTS]
    return layout_of(instance, hub_of, links, routes)
