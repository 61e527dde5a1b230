"""Primal heuristics and simple bounds, run in slices between the steps of branch-price-and-cut."""

import math
import threading
from collections.abc import Callable

from hrnplatform.solvers.rings.bounds.diversity import prove_diverse_bound
from hrnplatform.solvers.rings.bounds.lagrangian import prove_lagrangian_bound
from hrnplatform.solvers.rings.plan import Plan, Ring, from_layout
from hrnplatform.solvers.rings.search.driver import RingSearch
from hrnplatform.solvers.task import Task

_FIRST_STEPS, _FIRST_STEPS_OF_STAGE_ONE = 60, 30
"""For each site. Stage one's relaxation is so tight that it needs little help."""

_MOST_STEPS = 1_000_000
_HEAD_START = 1.0
"""Nominal seconds, in which most small networks are proven."""

_PATIENCE = 3.0
_WIDE_GAP = 0.04


class PrimalHeuristics:
    """The ring search, as the source of incumbents and of first columns.

    Slices are counted in steps, so that a run that ends by proof is the same on any machine. In stage one,
    `found` is given the search's best partition after each slice.
    """

    def __init__(self, task: Task, found: Callable[[Plan], None] | None = None) -> None:
        self._task, self._found, self._n = task, found, len(task.problem.network.sites)
        self._search = RingSearch(task, stage_one=found is not None)
        routed = task.problem.options.links == "routed"
        self._step_seconds = (3e-5 if routed else 5e-6) + 3e-7 * task.problem.max_size
        self._steps = self._n * (_FIRST_STEPS_OF_STAGE_ONE if found else _FIRST_STEPS)
        self._due, self._rest = _HEAD_START, 2.0
        self._layout, self._bounding = task.tracker.layout, False
        self._slice()
        prove_lagrangian_bound(task.problem, task.tracker)
        prove_diverse_bound(task.problem, task.tracker)

    def pause(self, spent: float, gap: float) -> None:
        """The search gets half the time while the gap is wide, and ever less once the proof is in sight."""
        if spent > _PATIENCE and gap > _WIDE_GAP:
            self._bound_beside()
        if spent >= self._due and (self._task.run.method != "exact" or gap > _WIDE_GAP):
            self._steps = min(2 * self._steps, _MOST_STEPS)
            self._rest = 1.0 if gap > _WIDE_GAP and spent > _PATIENCE else min(1.5 * self._rest, 12.0)
            self._slice()
            self._due = spent + self._rest * self._steps * self._step_seconds

    def rings(self) -> list[Ring]:
        """The rings that seed the columns: the search's, and those that the task came with."""
        task, index = self._task, self._task.problem.network.index
        known = [ring for ring in task.candidates if all(site in index for site in ring.sites)]
        rings = [Ring(tuple(index[s] for s in r.sites), tuple(index[h] for h in r.hubs)) for r in known]
        rings += from_layout(task.problem, task.start)[0] if task.start and task.start.groups else []
        return rings + self._search.pool(20 * self._n)

    def finish(self, seconds: float = math.inf) -> None:
        """Give the search the time that the proof cannot use."""
        self._task.tracker.phase = "searching"
        self._bound_beside()
        self._adopt()
        self._search.finish(seconds)
        self._report()

    def leave_candidates(self) -> None:
        self._adopt()
        self._task.tracker.candidates = self._search.candidates()

    def _bound_beside(self) -> None:
        if not self._bounding:
            self._bounding = True
            # It ends with the solve. As a daemon it could be cut off in the middle of compiling.
            thread = threading.Thread(None, prove_simple_bounds, "hrn-bound", (self._task,), daemon=False)
            thread.start()
            # These bounds may well meet a --gap, and the design must not depend on when they do.
            if self._task.run.gap:
                thread.join()

    def _adopt(self) -> None:
        layout = self._task.tracker.layout
        if layout is not None and layout is not self._layout:
            self._search.adopt(layout)

    def _slice(self) -> None:
        self._adopt()
        self._search.advance(self._steps)
        self._report()
        self._layout = self._task.tracker.layout

    def _report(self) -> None:
        if self._found and (plan := self._search.plan):
            self._found(plan)


def prove_simple_bounds(task: Task) -> None:
    """The bounds that need no column generation, the quickest first."""
    prove_lagrangian_bound(task.problem, task.tracker)
    prove_diverse_bound(task.problem, task.tracker)
    prove_lagrangian_bound(task.problem, task.tracker, thorough=True)
