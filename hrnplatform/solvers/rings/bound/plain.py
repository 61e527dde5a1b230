"""A bound for every ring option that needs no linear program, and no matrix of all pairs of sites."""

import math
from collections.abc import Iterator

import numpy as np

from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.bound.by_rings import bounds_by_rings
from hrnplatform.solvers.rings.bound.columns import MOST_IN_RING
from hrnplatform.solvers.rings.bound.ground import Ground
from hrnplatform.solvers.rings.bound.metric import Metric, metric_of
from hrnplatform.solvers.rings.bound.relaxation import Effort, Relaxation, Survey
from hrnplatform.solvers.rings.bound.tree import Tree, spanning_tree, two_connected_length
from hrnplatform.solvers.tracker import Tracker

_QUICK = Effort(near=8, tried=3, lengths=1)
_THOROUGH = Effort(near=12, tried=10, lengths=6)
_LARGE = Effort(near=10, tried=9, lengths=3)
_FEW_SITES, _MANY_SITES = 30, 3000
_BY_LINK = (0.35, 0.7, 1.0)
_TRIAL_STEPS, _MOST_STEPS = 12, 1000
_STEPS_A_BOUND = 15
_PROMISING = 0.88
"""A trial below this share of the best bound will not catch up with it."""
_ROUNDING = 1 - 1e-9


def prove_plain_bound(problem: Problem, tracker: Tracker, thorough: bool = False) -> None:
    """The quick form does a fixed, small amount of work; the thorough one paces itself to the time left.

    Limits, change terms, capacity cost and diversity only add cost, so leaving them out keeps the bound.
    """
    n, options = len(problem.network.sites), problem.options
    if n < 2 or problem.max_size < max(problem.min_size, problem.hubs_per_group):
        return
    metric = metric_of(problem)
    tree = spanning_tree(metric)
    traffic = problem.traffic_cost * float(problem.network.demand_arrays.volume.sum())
    # Any design leaves each set of sites twice, and each demand crosses a group.
    one_ring = two_connected_length(tree)
    lowest_factor = min(1.0, options.backbone_factor) ** min(options.levels - 1, n)
    tracker.prove(_ROUNDING * (lowest_factor * one_ring + traffic))
    alone = one_ring + traffic if n <= problem.max_size and options.rings in (None, 1) else math.inf
    for bound in _bounds(problem, metric, tree, tracker, thorough):
        if math.isfinite(bound):
            tracker.prove(_ROUNDING * min(bound, alone))


def _bounds(
    problem: Problem, metric: Metric, tree: Tree, tracker: Tracker, thorough: bool
) -> Iterator[float]:
    """Bounds on the designs with hubs, as they come."""
    n = len(problem.network.sites)
    effort = _QUICK if not thorough else _LARGE if n > _MANY_SITES else _THOROUGH
    ground = Ground(problem, metric, tree, effort.near)
    if thorough and n > _FEW_SITES and problem.max_size <= MOST_IN_RING:
        with tracker.clock.running_on():
            yield from bounds_by_rings(ground, tracker)
    yield from _by_sites(Survey(ground, effort), tracker, thorough)


def _by_sites(survey: Survey, tracker: Tracker, thorough: bool) -> Iterator[float]:
    n = len(survey.ground.traffic)
    for sites in np.array_split(np.arange(n), 1 + n // 500):
        if thorough and tracker.done():
            return
        survey.measure(sites)
    choices = _BY_LINK if len(survey.ground.partners.site) else _BY_LINK[1:]
    if not thorough:
        yield from _ascent(Relaxation(survey, choices[0]), _TRIAL_STEPS, tracker)
        return
    began, trials = tracker.remaining(), {}
    for by_link in choices:
        trials[by_link] = max(_ascent(Relaxation(survey, by_link), _TRIAL_STEPS, tracker))
        yield trials[by_link]
        if tracker.done():
            return
    if max(trials.values()) < _PROMISING * tracker.bound:
        return
    # The steps must shrink to nothing in time. On a small network the search makes better use of the core.
    step_seconds = max(began - tracker.remaining(), 1e-3) / (_TRIAL_STEPS * len(trials))
    steps = min(_MOST_STEPS, int(min(0.85, n / 1000) * tracker.remaining() / step_seconds))
    yield from _ascent(Relaxation(survey, max(trials, key=trials.__getitem__)), steps, tracker)


def _ascent(relaxation: Relaxation, steps: int, tracker: Tracker) -> Iterator[float]:
    """Steps that shrink from a good part of a link's cost to almost nothing."""
    for taken, size in enumerate(np.geomspace(0.15, 0.15 / max(3, steps / 12), steps), 1):
        if tracker.done():
            break
        relaxation.step(size)
        if taken % _STEPS_A_BOUND == 0:
            yield relaxation.bound()
    yield relaxation.bound()
