"""What each link of a mesh costs, as matrices."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.grouping.rules import HEIGHTS, Choice, Pair, Rules


class LinkPrices(NamedTuple):
    """By height and pair: the cost of building a link, change cost included, and of each unit that it
    carries. Both are infinite where no link may be built."""

    setup: Floats
    flow: Floats


def chosen(rules: Rules, height: int, pair: Pair) -> Choice | None:
    """The heuristics keep one of a pair's parallel links: the cheapest when half full."""
    options = rules.problem.options
    typical_load = min(options.link_capacity[height], float(rules.network.demand_arrays.volume.sum())) / 2
    per_cost, per_length = options.setup_cost[height], options.flow_cost[height] * typical_load
    return min(
        rules.choices(height, pair), key=lambda x: per_cost * x.cost + per_length * x.length, default=None
    )


def link_prices(rules: Rules) -> LinkPrices:
    options, shape = rules.problem.options, (2, rules.n, rules.n)
    setup, flow = np.full(shape, np.inf), np.full(shape, np.inf)
    for height in HEIGHTS:
        if rules.straight:
            free = ~(rules.sealed[height, :, None] | rules.sealed[height] | np.eye(rules.n, dtype=bool))
            setup[height][free] = options.setup_cost[height] * rules.distances[free]
            flow[height][free] = options.flow_cost[height] * rules.distances[free]
        for a, b in rules.pinned[height] if rules.straight else rules.ducts:
            if choice := chosen(rules, height, (a, b)):
                setup[height, a, b] = setup[height, b, a] = options.setup_cost[height] * choice.cost
                flow[height, a, b] = flow[height, b, a] = options.flow_cost[height] * choice.length
        setup[height] += rules.change.cost
        for a, b in rules.before[height]:
            setup[height, [a, b], [b, a]] -= 2 * rules.change.cost
    return LinkPrices(setup, flow)
