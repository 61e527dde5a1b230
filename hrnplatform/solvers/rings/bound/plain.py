"""A bound for every ring option that needs no column generation, and no matrix of all pairs of sites."""

import math
from collections.abc import Iterator

import numpy as np

from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.bound.metric import Metric, metric_of
from hrnplatform.solvers.rings.bound.relaxation import Effort, Ground, Relaxation
from hrnplatform.solvers.rings.bound.tree import Tree, moats, spanning_tree
from hrnplatform.solvers.tracker import Tracker

_QUICK = Effort(near=8, tried=3, lengths=1)
_THOROUGH = Effort(near=12, tried=10, lengths=6)
_LARGE = Effort(near=10, tried=9, lengths=3)
_MANY_SITES = 3000
_BY_LINK = (0.35, 0.7, 1.0)
_TRIAL_STEPS, _MOST_STEPS = 12, 1000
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
    one_ring = moats(tree, 0.0, 1)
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
    ground = Ground(problem, metric, tree, effort)
    for sites in np.array_split(np.arange(n), 1 + n // 500):
        if thorough and tracker.done():
            return
        ground.measure(sites)
    choices = _BY_LINK if len(ground.partners.site) else _BY_LINK[1:]
    if not thorough:
        yield max(_ascent(Relaxation(ground, choices[0]), 1 if n > _MANY_SITES else 12, tracker))
        return
    began, trials = tracker.remaining(), {}
    for by_link in choices:
        trials[by_link] = max(_ascent(Relaxation(ground, by_link), _TRIAL_STEPS, tracker))
        yield trials[by_link]
        if tracker.done():
            return
    # The steps must shrink to nothing in time. On a small network the search makes better use of the core.
    step_seconds = max(began - tracker.remaining(), 1e-3) / (_TRIAL_STEPS * len(trials))
    steps = min(_MOST_STEPS, int(min(0.85, n / 1000) * tracker.remaining() / step_seconds))
    yield from _ascent(Relaxation(ground, max(trials, key=trials.__getitem__)), steps, tracker)


def _ascent(relaxation: Relaxation, steps: int, tracker: Tracker) -> Iterator[float]:
    """Steps that shrink from a good part of a link's cost to almost nothing."""
    for size in np.geomspace(0.15, 0.15 / max(3, steps / 12), steps):
        yield relaxation.step(size * relaxation.scale)
        if tracker.done():
            return
