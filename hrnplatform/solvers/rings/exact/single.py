"""The design that is one ring through all the sites."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.cost import SLACK
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep
from hrnplatform.solvers.backbone.tuned import solve_backbone
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.making import Maker
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.rules import excess


class Single(NamedTuple):
    """Bounds on the one ring's `cable`, and on the link cost of any closed walk through all the sites."""

    cable: float
    walk: float = 0.0


def single_ring(
    model: Formulation,
    maker: Maker,
    cutoff: float,
    remaining: Callable[[], float],
    found: Callable[[Ring], bool],
) -> Single:
    """Report each good ring. The proof ends once the cable is known to reach the cutoff.

    `found` returns False if the terms of a re-optimisation rule out one ring, whatever its order.
    """
    rules, n, load = model.rules, model.n, model.rules.total_demand
    if not rules.min_size <= n <= rules.max_size or rules.rings > 1 or excess(rules, 0.0, load):
        return Single(math.inf)
    order, best, bound, allowed = list(range(n)), math.inf, -math.inf, True

    def consider(tour: Backbone) -> None:
        nonlocal order, best, allowed
        made, order = maker.quick(tour.hubs, 0, load), list(tour.hubs)
        if made.ring and made.cable < best:
            best, allowed = made.cable, found(made.ring)

    walk = 0.0
    if n > 3:
        bound = _shortest_tour(maker.weights(0, load), remaining, cutoff, consider)
        if not allowed:
            return Single(math.inf)
        if model.is_metric:
            walk = bound / (1 + rules.capacity_cost * load)
        if bound >= min(cutoff, best - 3e-7 * abs(best) if best < math.inf else best) or not remaining():
            return Single(bound, walk)
        longest = rules.max_ring_length * SLACK
        if (
            longest < math.inf
            and _shortest_tour(model.arrays.length_matrix(), remaining, math.inf, consider) > longest
        ):
            return Single(math.inf, walk)
    made = maker.best(order, 0, load)
    if made.ring and not found(made.ring):
        return Single(math.inf)
    return Single(max(bound, made.bound), walk)


def _shortest_tour(
    weights: Floats, remaining: Callable[[], float], cutoff: float, found: Callable[[Backbone], None]
) -> float:
    """A bound. A tour is a backbone of rings that have one site each."""
    n, shift = len(weights), min(float(weights.min()), 0.0)
    step = BackboneStep([[site] for site in range(n)], weights - shift, np.zeros(n))
    return solve_backbone(step, remaining, cutoff=cutoff - n * shift, on_found=found).bound + n * shift
