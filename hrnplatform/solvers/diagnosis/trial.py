"""Short solves that ask only whether a design exists."""

import threading
from collections.abc import Callable
from dataclasses import replace

from hrnplatform.model.errors import InputError
from hrnplatform.model.layout import Layout
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.mip.cbc_process import CbcError
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker

Solve = Callable[[Task], None]

_SECONDS_IN_ALL = 12.0
_SECONDS_EACH = 2.0
_TICK = 0.02


class TrialTracker(Tracker):
    """A tracker that halts at the first design."""

    def offer(self, layout: Layout, *, force: bool = False) -> bool:
        kept = super().offer(layout, force=force)
        self.halt[0] = 1
        return kept


class Trials:
    """The trial solves of one task, run within the time that it has left."""

    def __init__(self, task: Task, solve: Solve) -> None:
        self._task, self._solve = task, solve
        self._end = task.tracker.clock.elapsed() + _SECONDS_IN_ALL

    def design(self, problem: Problem) -> Layout | None:
        """A design of the problem, if one is found in time."""
        outer = self._task.tracker
        seconds = min(_SECONDS_EACH, outer.remaining(), self._end - outer.clock.elapsed())
        if seconds <= 0:
            return None
        run = replace(self._task.run, time_limit=seconds)
        tracker, finished = TrialTracker(problem, run), threading.Event()

        def watch() -> None:
            while not finished.wait(_TICK) and tracker.remaining() and outer.remaining():
                pass
            tracker.halt[0] = 1

        threading.Thread(target=watch, name="hrn-trial", daemon=True).start()
        try:
            with tracker.clock.listening():
                self._solve(Task(problem, run, tracker, self._task.start))
        except (InputError, CbcError):
            # The method does not take the loosened options, or CBC failed. The proof stands without a cause.
            return None
        finally:
            finished.set()
        return tracker.layout
