"""The search, run in slices between the steps of a proof."""

import math
from collections.abc import Callable

from hrnplatform.solvers.rings.plan import Plan, Ring, from_layout
from hrnplatform.solvers.rings.search.driver import Search
from hrnplatform.solvers.task import Task

_SECONDS_PER_STEP = 5e-6


class Scout:
    """Slices are counted in steps, so that a run that ends by proof is the same on any machine."""

    def __init__(self, task: Task, stage_one: bool, found: Callable[[Plan], None] = lambda plan: None) -> None:
        self._task, self._found = task, found
        self.search = Search(task, stage_one=stage_one)
        self._steps, self._due = 0, 0.0
        self._layout = None
        self._stage_one = stage_one

    def begin(self) -> None:
        self._steps = 50 * len(self._task.problem.network.sites)
        self._slice()
        self._due = 0.3 + 4 * self._steps * _SECONDS_PER_STEP

    def pause(self, spent: float) -> None:
        if spent >= self._due and self._task.run.method != "exact":
            self._steps = min(2 * self._steps, 1_000_000)
            improved = self._slice()
            self._due = spent + self._steps * _SECONDS_PER_STEP * (2 if improved else 6)

    def rings(self) -> list[Ring]:
        """The rings that seed the columns: the search's, and those that the task came with."""
        task, index = self._task, self._task.problem.network.index
        known = [ring for ring in task.candidates if all(site in index for site in ring.sites)]
        rings = [Ring(tuple(index[s] for s in r.sites), tuple(index[h] for h in r.hubs)) for r in known]
        rings += from_layout(task.problem, task.start)[0] if task.start and task.start.groups else []
        return rings + self.search.pool(20 * len(index))

    def end(self) -> None:
        self._adopt()
        self._task.tracker.candidates = self.search.candidates()

    def finish(self) -> None:
        """Give the search the time that the proof cannot use."""
        self._task.tracker.phase = "searching"
        self._adopt()
        self.search.finish()
        self._report()

    def _adopt(self) -> None:
        layout = self._task.tracker.layout
        if layout is not None and layout is not self._layout:
            self.search.adopt(layout)

    def _slice(self) -> bool:
        self._adopt()
        before = self.search.cost
        self.search.advance(self._steps)
        self._report()
        self._layout = self._task.tracker.layout
        return self.search.cost < before

    def _report(self) -> None:
        if self.search.plan:
            self._found(self.search.plan)
