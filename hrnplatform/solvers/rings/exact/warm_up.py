"""Compile every kernel of the proof before it starts, so that no later solve has to wait for one."""

from dataclasses import replace
from typing import Any

import numpy as np

from hrnplatform.solvers.backbone.search import warm_up as warm_up_backbone
from hrnplatform.solvers.rings.exact.backbone_cuts import crossing_cuts
from hrnplatform.solvers.rings.exact.columns import blank_columns
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.prices import prices_of, reduced_costs
from hrnplatform.solvers.rings.exact.pricing import Depth, Market, Pricer
from hrnplatform.solvers.rings.exact.rows import coefficients, sparse
from hrnplatform.solvers.rings.exact.scope import Scope, admitted
from hrnplatform.solvers.rings.exact.scout import Scout
from hrnplatform.solvers.rings.exact.subset_cuts import subset_cuts
from hrnplatform.solvers.rings.exact.support import Support
from hrnplatform.solvers.rings.exact.tiny import compile_tiny, try_all
from hrnplatform.solvers.rings.exact.walk import price_starts
from hrnplatform.solvers.rings.rules import BARRED
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker

_PATIENCE = 3600.0
_warm: set[bool] = set()


def warm_up(model: Formulation) -> None:
    """Each is run on next to nothing. Pricing compiles once for straight lines, and once for ducts."""
    if (straight := model.problem.options.links == "any") in _warm:
        return
    n, home, none = model.n, model.space.home, np.zeros(0, np.int64)
    rows, lone = model.count_row(1, 1), blank_columns(1, model.rules.max_size)
    lone.sites[0, 0], lone.size[0] = 0, 1
    scope = Scope(np.full(n, BARRED, np.int8), none.reshape(0, 2), none.reshape(0, 2), np.zeros(2, bool))
    prices, _ = prices_of(rows, np.zeros(1), 1, 1)
    sparse(coefficients(rows, model.columns([]), home, 1))
    reduced_costs(prices, home, lone, none)
    admitted(scope, lone, none)
    Pricer(model.space, model.roads, 1, np.zeros(1, np.int8)).best(
        Market(prices, scope, model.settled), 0.0, Depth(0), 1
    )
    subset_cuts(Support(lone, np.ones(1), n), 1)
    crossing_cuts(Support(lone, np.ones(1), n), 1, 1, np.zeros((n, n)))
    warm_up_backbone()
    if straight and _was_compiled(price_starts):
        compile_tiny(model.rules)
    _warm.add(straight)


def warm_up_after_tiny(task: Task) -> None:
    """A tiny network needs one kernel. If that was not in the cache, neither are the others."""
    if _was_compiled(try_all) and True not in _warm:
        run = replace(task.run, time_limit=_PATIENCE, gap=0.0)
        Scout(Task(task.problem, run, Tracker(task.problem, run)))
        warm_up(Formulation(task.problem))


def _was_compiled(kernel: Any) -> bool:
    return bool(kernel.stats.cache_misses)
