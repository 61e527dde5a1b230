"""The entry to the Lagrangian bounds, which need no linear program and no matrix of all pairs of sites."""

import math
from collections.abc import Iterator

import numpy as np

from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.metric import Metric, metric_of
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.rings.bounds.by_rings.ascent import MOST_IN_RING
from hrnplatform.solvers.rings.bounds.by_rings.schedule import bounds_by_rings
from hrnplatform.solvers.rings.bounds.by_sites.ascent import ListSizes, SiteData, SiteLagrangian
from hrnplatform.solvers.rings.bounds.data import BoundData
from hrnplatform.solvers.rings.bounds.spanning_tree import SpanningTree, spanning_tree, two_connected_length
from hrnplatform.solvers.rings.evaluate import least_link_factor, least_traffic_cost, rules_of
from hrnplatform.solvers.tracker import Tracker

_QUICK = ListSizes(near=8, tried=3, lengths=1)
_THOROUGH = ListSizes(near=12, tried=10, lengths=6)
_LARGE = ListSizes(near=10, tried=9, lengths=3)
_FEW_SITES, _MANY_SITES = 30, 3000
_BY_LINK = (0.35, 0.7, 1.0)
_TRIAL_STEPS, _MOST_STEPS = 12, 1000
_STEPS_A_BOUND = 15
_PROMISING = 0.88
"""A trial below this share of the best bound will not catch up with it."""
_ROUNDING = 1 - 1e-9


def prove_lagrangian_bound(problem: Problem, tracker: Tracker, thorough: bool = False) -> None:
    """The quick form does a fixed, small amount of work; the thorough one paces itself to the time left.

    Limits, change terms, capacity cost and diversity only add cost, so leaving them out keeps the bound.
    """
    rules, counts = rules_of(problem), Sizes.of(problem)
    if counts.sites < 2 or problem.max_size < counts.smallest_group:
        return
    metric = metric_of(problem)
    tree = spanning_tree(metric)
    traffic = least_traffic_cost(rules)
    # Any design leaves each set of sites twice, and each demand crosses a group.
    one_ring = two_connected_length(tree)
    tracker.prove(_ROUNDING * (least_link_factor(rules) * one_ring + traffic))
    alone = one_ring + traffic if counts.one_group else math.inf
    for bound in _bounds(problem, metric, tree, tracker, thorough):
        if math.isfinite(bound):
            tracker.prove(_ROUNDING * min(bound, alone))


def _bounds(
    problem: Problem, metric: Metric, tree: SpanningTree, tracker: Tracker, thorough: bool
) -> Iterator[float]:
    """Bounds on the designs with hubs, as they come."""
    n = len(problem.network.sites)
    sizes = _QUICK if not thorough else _LARGE if n > _MANY_SITES else _THOROUGH
    data = BoundData(problem, metric, tree, sizes.near)
    if thorough and n > _FEW_SITES and problem.max_size <= MOST_IN_RING:
        with tracker.clock.running_on():
            yield from bounds_by_rings(data, tracker)
    yield from _by_sites(SiteData(data, sizes), tracker, thorough)


def _by_sites(site_data: SiteData, tracker: Tracker, thorough: bool) -> Iterator[float]:
    n = len(site_data.data.traffic)
    for sites in np.array_split(np.arange(n), 1 + n // 500):
        if thorough and tracker.done():
            return
        site_data.measure(sites)
    choices = _BY_LINK if len(site_data.data.partners.site) else _BY_LINK[1:]
    if not thorough:
        yield from _ascent(SiteLagrangian(site_data, choices[0]), _TRIAL_STEPS, tracker)
        return
    began, trials = tracker.remaining(), {}
    for by_link in choices:
        trials[by_link] = max(_ascent(SiteLagrangian(site_data, by_link), _TRIAL_STEPS, tracker))
        yield trials[by_link]
        if tracker.done():
            return
    if max(trials.values()) < _PROMISING * tracker.bound:
        return
    # The steps must shrink to nothing in time. On a small network the search makes better use of the core.
    step_seconds = max(began - tracker.remaining(), 1e-3) / (_TRIAL_STEPS * len(trials))
    steps = min(_MOST_STEPS, int(min(0.85, n / 1000) * tracker.remaining() / step_seconds))
    yield from _ascent(SiteLagrangian(site_data, max(trials, key=trials.__getitem__)), steps, tracker)


def _ascent(relaxation: SiteLagrangian, steps: int, tracker: Tracker) -> Iterator[float]:
    """Steps that shrink from a good part of a link's cost to almost nothing."""
    for taken, size in enumerate(np.geomspace(0.15, 0.15 / max(3, steps / 12), steps), 1):
        if tracker.done():
            break
        relaxation.step(size)
        if taken % _STEPS_A_BOUND == 0 and taken < steps:
            yield relaxation.bound()
    yield relaxation.bound()
