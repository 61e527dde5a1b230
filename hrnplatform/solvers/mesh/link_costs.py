"""What each link of a mesh costs, as matrices."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.instance.instance import LinkOption, Pair
from hrnplatform.solvers.two_level.instance import HEIGHTS, TwoLevelInstance


class MeshLinkCosts(NamedTuple):
    """By height and pair: the cost of building a link, change cost included, and of each unit that it
    carries. Both are infinite where no link may be built."""

    setup: Floats
    flow: Floats


def chosen(instance: TwoLevelInstance, height: int, pair: Pair) -> LinkOption | None:
    """The heuristics keep one of a pair's parallel links: the cheapest when half full."""
    options = instance.options
    typical_load = min(options.link_capacity[height], float(instance.network.demand_arrays.volume.sum())) / 2
    per_cost, per_length = options.setup_cost[height], options.flow_cost[height] * typical_load
    return min(
        instance.choices(height, pair), key=lambda x: per_cost * x.cost + per_length * x.length, default=None
    )


def link_costs(instance: TwoLevelInstance) -> MeshLinkCosts:
    options, shape = instance.options, (2, instance.n, instance.n)
    setup, flow = np.full(shape, np.inf), np.full(shape, np.inf)
    for height in HEIGHTS:
        if instance.straight:
            free = ~(
                instance.sealed[height, :, None] | instance.sealed[height] | np.eye(instance.n, dtype=bool)
            )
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
