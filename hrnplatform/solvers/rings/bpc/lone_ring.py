"""The design that is one ring through all the sites, solved as a travelling salesman problem."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.backbone.branch_and_cut import solve_backbone
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.tree.ring_builder import RingBuilder
from hrnplatform.solvers.rings.evaluate import RingFigures, excess, length_price
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.tolerance import LIMIT_SLACK


class LoneRingBound(NamedTuple):
    """Bounds on the one ring's `cable`, and on the link cost of any closed walk through all the sites."""

    cable: float
    walk: float = 0.0


def bound_lone_ring(
    model: Formulation,
    builder: RingBuilder,
    cutoff: float,
    remaining: Callable[[], float],
    found: Callable[[Ring], bool],
) -> LoneRingBound:
    """Report each good ring. The proof ends once the cable is known to reach the cutoff.

    `found` returns False if the terms of a re-optimisation rule out one ring, whatever its order.
    """
    rules, n, load = model.rules, model.n, model.rules.total_demand
    if not Sizes.of(model.problem).one_group or excess(rules, RingFigures(n, 0.0, load)):
        return LoneRingBound(np.inf)
    order, best, bound, allowed = list(range(n)), np.inf, -np.inf, True

    def consider(tour: Backbone) -> None:
        nonlocal order, best, allowed
        built, order = builder.quick(tour.hubs, 0, load), list(tour.hubs)
        if built.ring and built.cable < best:
            best, allowed = built.cable, found(built.ring)

    walk = 0.0
    if n > 3:
        bound = _shortest_tour(builder.weights(0, load), remaining, cutoff, consider)
        if not allowed:
            return LoneRingBound(np.inf)
        if model.is_metric:
            walk = bound / (1 + length_price(rules, load))
        if bound >= min(cutoff, best - 3e-7 * abs(best) if best < np.inf else best) or not remaining():
            return LoneRingBound(bound, walk)
        longest = rules.max_ring_length * LIMIT_SLACK
        lengths = model.instance.links.length
        if longest < math.inf and _shortest_tour(lengths, remaining, math.inf, consider) > longest:
            return LoneRingBound(np.inf, walk)
    built = builder.best(order, 0, load)
    if built.ring and not found(built.ring):
        return LoneRingBound(np.inf)
    return LoneRingBound(max(bound, built.bound), walk)


def _shortest_tour(
    weights: Floats, remaining: Callable[[], float], cutoff: float, found: Callable[[Backbone], None]
) -> float:
    """A bound. A tour is a backbone of rings that have one site each."""
    n, shift = len(weights), min(float(weights.min()), 0.0)
    step = BackboneStep([[site] for site in range(n)], weights - shift, np.zeros(n))
    return solve_backbone(step, remaining, cutoff=cutoff - n * shift, on_found=found).bound + n * shift
