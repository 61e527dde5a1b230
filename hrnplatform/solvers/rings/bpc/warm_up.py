"""Compile every kernel of the proof before it starts, so that no later solve has to wait for one."""

from dataclasses import replace
from typing import Any

import numpy as np
from numba.extending import is_jitted

from hrnplatform.solvers.backbone.search import warm_up as warm_up_backbone
from hrnplatform.solvers.mip.highs import sparse
from hrnplatform.solvers.rings.bpc.cuts.backbone import crossing_cuts
from hrnplatform.solvers.rings.bpc.cuts.subset_row import subset_cuts
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.heuristics import PrimalHeuristics
from hrnplatform.solvers.rings.bpc.master.columns import blank_columns
from hrnplatform.solvers.rings.bpc.master.dual_prices import prices_of, reduced_costs
from hrnplatform.solvers.rings.bpc.master.rows import coefficients
from hrnplatform.solvers.rings.bpc.master.support import Support
from hrnplatform.solvers.rings.bpc.pricing.enumeration import price_starts
from hrnplatform.solvers.rings.bpc.pricing.pricer import Pricer, PricingDepth, PricingProblem
from hrnplatform.solvers.rings.bpc.pricing.restrictions import BranchingRestrictions, admitted
from hrnplatform.solvers.rings.roles import BARRED
from hrnplatform.solvers.rings.tiny.enumeration import compile_tiny, try_all
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker

_PATIENCE = 3600.0
_warm: set[bool] = set()


def warm_up(model: Formulation) -> None:
    """Each is run on next to nothing. Pricing compiles once for straight lines, and once for ducts."""
    if (straight := model.problem.options.links == "any") in _warm:
        return
    n, home, none = model.n, model.data.home, np.zeros(0, np.int64)
    rows, lone = model.count_row(1, 1), blank_columns(1, model.rules.max_size)
    lone.sites[0, 0], lone.size[0] = 0, 1
    pairs = none.reshape(0, 2)
    restrictions = BranchingRestrictions(np.full(n, BARRED, np.int8), pairs, pairs, np.zeros(2, bool))
    prices, _ = prices_of(rows, np.zeros(1), 1, 1)
    sparse(coefficients(rows, model.columns([]), home, 1))
    reduced_costs(prices, home, lone, none)
    admitted(restrictions, lone, none)
    pricer = Pricer(model.data, model.routing_data, 1, np.zeros(1, np.int8))
    pricer.best(PricingProblem(prices, restrictions, model.corrections), 0.0, PricingDepth(0), 1)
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
        PrimalHeuristics(Task(task.problem, run, Tracker(task.problem, run)))
        warm_up(Formulation(task.problem))


def _was_compiled(kernel: Any) -> bool:
    return is_jitted(kernel) and bool(kernel.stats.cache_misses)
