"""Branch-and-cut for a `Program`, on SCIP or on CBC."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from hrnplatform.solvers.mip import cbc
from hrnplatform.solvers.mip.program import Cut, Program
from hrnplatform.solvers.mip.scip import solve_on_scip
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker

_RELAXED_ROUNDS = 60
_STALL = 1e-4
_LEFT_TO_SEARCH = 0.2
"""The share of the time that `auto` gives back to the search if the proof does not end."""


def prove(task: Task, program: Program) -> bool:
    """Work on the proof until it is complete or the solve ends. True if no design exists."""
    tracker, closed = task.tracker, False
    tracker.phase = "proving"
    reserve = _LEFT_TO_SEARCH * tracker.remaining() if task.run.method == "auto" else 0.0

    def remaining() -> float:
        return 0.0 if tracker.done() else max(0.0, tracker.remaining() - reserve)

    if task.run.solver == "cbc":
        with cbc.keeping_best(tracker):
            closed = _solve_on_cbc(program, tracker, remaining)
    else:
        found: list[Cut] | None = [] if task.on_model else None
        closed = solve_on_scip(program, tracker, remaining, found)
        for cut in found or ():
            program.keep(cut)
    if task.on_model:
        task.on_model(program.in_true_costs())
    return closed and tracker.layout is None


def _solve_on_cbc(program: Program, tracker: Tracker, remaining: Callable[[], float]) -> bool:
    """CBC takes no cuts as it runs, so it is run again after each batch: on the relaxation while that
    raises the bound, then on the integer program. True if nothing cheaper than the best design is left."""
    objective = program.objective(tracker.cost)
    program.minimise(objective.weights.tolist())
    relaxed_rounds, last = _RELAXED_ROUNDS, -math.inf
    hubs = [v for v, priority in zip(program.variables, program.priorities, strict=True) if priority > 1]
    run = partial(cbc.solve, program.pulp, remaining, gap=tracker.run.gap, bare=True, first=hubs)
    with program.bounded(objective):
        while remaining():
            relax, cutoff = relaxed_rounds > 0, objective.scaled(tracker.cost * (1 - 1e-8))
            outcome = run(relax=relax, cutoff=cutoff)
            if math.isfinite(bound := min(objective.cost(outcome.bound), tracker.cost)):
                tracker.prove(bound)
            if outcome.objective is None:
                return outcome.status != "stopped"
            values = np.array([v.varValue for v in program.variables], float)
            cuts = program.cuts(values, essential=True)
            if not relax and not cuts:
                tracker.offer(program.layout(values))
                return False
            for cut in program.cuts(values, essential=False) or cuts:
                program.keep(cut)
            stalled = outcome.objective - last <= _STALL * abs(outcome.objective)
            relaxed_rounds = relaxed_rounds - (_RELAXED_ROUNDS // 4 if stalled else 1)
            last = outcome.objective
    return False
