"""A bound on a whole routed design that knows what diversity costs.

A ring costs at least the two diverse paths between any two of its sites, which on a sparse map is often
twice its tour by shortest paths. Charged only for its dearest pair, a ring is easy to price: the pair
fixes the cost, and the ring takes the best-paid sites that form no dearer pair with either. Whatever
the sites are paid, their pay less what all rings can gain is a bound; subgradient steps set the pay.
"""

from collections.abc import Iterator

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.compiled.decorators import lean
from hrnplatform.solvers.instance.ducts import is_diverse
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.rings.evaluate import least_link_factor, least_traffic_cost, rules_of
from hrnplatform.solvers.rings.routing.routing_graph import (
    RoutingGraph,
    link_bounds,
    pair_bounds,
    routing_graph,
)
from hrnplatform.solvers.tracker import Tracker

_MOST_SITES = 1500
_MOST_IN_RING = 24
"""One pair says little about a longer ring."""
_PAIRED = 80
"""Diverse paths are worked out to this many of a site's nearest; the others count twice their distance."""
_STEPS = 200
_STEP_SIZES = (0.1, 0.003)


def prove_diverse_bound(problem: Problem, tracker: Tracker) -> None:
    """Does nothing unless links are routed and diverse. Limits and change terms only add to the cost."""
    rules, n = rules_of(problem), len(problem.network.sites)
    least = Sizes.of(problem).smallest_group
    if not is_diverse(problem) or not 2 <= least <= problem.max_size:
        return
    if n > _MOST_SITES or problem.max_size > _MOST_IN_RING:
        return
    ducts, m = routing_graph(problem), len(problem.network.links)
    # Some ring crosses each bridge twice. That is charged once for all, and the rings then cross for free.
    price = np.where(ducts.shared, 0.0, ducts.cost)
    bridges = 2 * least_link_factor(rules) * float(ducts.cost[:m][ducts.shared[:m]].sum())
    traffic = least_traffic_cost(rules)
    links = link_bounds(ducts, price)
    if np.isfinite(links).all():
        rest = bridges + traffic + _hubs(problem, links)
        pairs = _pairs(ducts, price, links, least, tracker)
        for local in _local_rings(pairs, least, problem.max_size, tracker):
            tracker.prove((local + rest) * (1 - 1e-9))


def _hubs(problem: Problem, links: Floats) -> float:
    """There are at least so many hubs, and each pays its own cost and half of two links."""
    rings = -(-len(links) // problem.max_size)
    each = problem.network.hub_costs(problem.options.hub_cost)
    each += problem.options.backbone_factor * np.sort(links)[:, 1]
    return float(np.sort(each)[: rings * problem.hubs_per_group].sum()) if rings > 1 else 0.0


def _pairs(ducts: RoutingGraph, price: Floats, links: Floats, least: int, tracker: Tracker) -> Floats:
    pairs = pair_bounds(ducts, price, links, _PAIRED, tracker.halt)
    # A site's ring holds `least - 1` others, whichever pair is in question.
    alone = np.sort(pairs)[:, least - 1]
    return np.maximum(pairs, np.maximum.outer(alone, alone))


def _local_rings(pairs: Floats, least: int, most: int, tracker: Tracker) -> Iterator[float]:
    """Bounds on the local rings' cable: the sites' pay, less the most that each site's ring could gain."""
    alone = pairs.diagonal()
    pay, scale, rings = alone / most, (alone + alone.mean() / 4) / most, np.empty((2, most), np.int64)
    for step in np.geomspace(*_STEP_SIZES, _STEPS):
        takers = np.zeros(len(pairs))
        yield float(pay.sum()) - _gains(pairs, pay, np.argsort(-pay, kind="stable"), least, rings, takers)
        if tracker.done():
            return
        pay = np.maximum(pay + step * scale * np.maximum(1 - takers, -2), 0.0)


@lean
def _gains(pairs: Floats, pay: Floats, order: Ints, least: int, rings: Ints, takers: Floats) -> float:
    """For each site, the most that a ring can gain whose dearest pair begins with it, summed.

    `takers` counts those rings at each of their sites. The two `rings` are room to work in.
    """
    ring, best, most, gains = rings[0], rings[1], rings.shape[1], 0.0
    for i, a in enumerate(order):
        gain, taken = 0.0, 0
        for b in order[i + 1 :]:
            ring[0], ring[1], size, earned = a, b, 2, pay[a] + pay[b] - pairs[a, b]
            for v in order:
                if size == most or earned + (most - size) * pay[v] <= gain:
                    break
                if pairs[a, v] <= pairs[a, b] and pairs[b, v] <= pairs[a, b] and v != a and v != b:
                    ring[size], size, earned = v, size + 1, earned + pay[v]
            if size >= least and earned > gain:
                ring, best, gain, taken = best, ring, earned, size
        gains += gain
        for v in best[:taken]:
            takers[v] += 1
    return gains
