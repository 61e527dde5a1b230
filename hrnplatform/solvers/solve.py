"""The one entry to the solvers: pick the family, keep the time, and build the design."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from hrnplatform.model.design import CandidateRing, Design, gap_of
from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.layout import Layout
from hrnplatform.model.order import tidy
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.capabilities import capability_for
from hrnplatform.solvers.compiled.cache import uncached
from hrnplatform.solvers.diagnosis.explain import explain
from hrnplatform.solvers.diagnosis.quick import refute
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Progress, Stopped, Tracker

_UNCACHED = (
    "The compiled solver could not be saved, so every run compiles it again. "
    "Set NUMBA_CACHE_DIR to a folder that you can write to."
)
_TICK = 0.05
_GRACE = 1.5
"""Seconds that a solver gets to wind up after the halt, before its best design is taken as it stands."""


def solve(
    problem: Problem,
    run: Run,
    *,
    start: Layout | None = None,
    candidates: Sequence[CandidateRing] = (),
    progress: Callable[[Progress], None] | None = None,
    on_model: Callable[[Any], None] | None = None,
) -> Design:
    """Solve within the time limit. Ctrl-C returns the best design so far."""
    _entry(problem, run)  # Refuse what is not supported, and import the family, before the clock starts.
    tracker = Tracker(problem, run)
    _note_surprises(tracker)
    _offer(tracker, start)
    task = Task(problem, run, tracker, start, candidates, on_model)
    with tracker.clock.listening():
        _supervise(lambda: _dispatch(task), tracker, progress)
    if _offer(tracker, start):
        tracker.stage_one = None
        tracker.note(f"--method {run.method} found nothing as cheap as the earlier design, which is kept.")
    if uncached:
        tracker.note(_UNCACHED)
    return _design(tracker)


def _offer(tracker: Tracker, start: Layout | None) -> bool:
    try:
        return start is not None and tracker.offer(start)
    except InvalidDesignError:
        return False


def _entry(problem: Problem, run: Run) -> Callable[[Task], bool]:
    """The family's `solve`, which returns True if it has proven that no design exists. Raises InputError."""
    return import_module(f"hrnplatform.solvers.{capability_for(problem, run).family}.solve").solve


def _dispatch(task: Task) -> None:
    """Try the quick proofs that no design exists, then the family; if there is none, find out why."""
    solve_family = _entry(task.problem, task.run)
    if task.run.solver == "cbc":
        import_module("hrnplatform.solvers.mip.cbc").require()  # PuLP is slow to import.
    with suppress(Stopped):
        if reason := refute(task.problem):
            task.tracker.refute(reason)
        elif solve_family(task):
            explain(task, _dispatch)


def _note_surprises(tracker: Tracker) -> None:
    network, options = tracker.problem.network, tracker.problem.options
    if options.links != "any" and network.links and not any(link.cost for link in network.links):
        tracker.note("Every listed link costs 0, so cable plays no part in this design.")
    if options.links != "routed" and options.changed("diversity"):
        tracker.note(
            f"With --links {options.links} no link passes another site, so --diversity changes nothing."
        )


def _supervise(
    work: Callable[[], None], tracker: Tracker, progress: Callable[[Progress], None] | None
) -> None:
    """Run the solver on a thread of its own, so that this one stays free for the clock and for Ctrl-C."""
    failures: list[BaseException] = []
    finished = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            failures.append(error)
        finally:
            finished.set()

    threading.Thread(target=guarded, name="hrn-solver", daemon=True).start()
    try:
        while not finished.wait(_TICK) and tracker.remaining():
            if progress:
                seconds, cost, bound = tracker.milestone()
                compiling = tracker.clock.compiling
                progress(Progress(seconds, tracker.phase, cost, bound, gap_of(cost, bound), compiling))
        tracker.halt[0] = 1
        deadline = tracker.clock.elapsed() + _GRACE
        while not finished.is_set() and tracker.clock.elapsed() < deadline:
            time.sleep(_TICK / 5)
    except KeyboardInterrupt:
        tracker.note("Interrupted: this is the best that was known by then.")
        tracker.halt[0] = 1
        with suppress(KeyboardInterrupt):
            finished.wait(_GRACE)
    finally:
        tracker.halt[0] = 1
    if failures:
        raise failures[0]


def _design(tracker: Tracker) -> Design:
    problem, run = tracker.problem, tracker.run
    with tracker.lock:
        status, last = tracker.status(), tracker.milestone()
        layout = tidy(problem.network, tracker.layout or Layout())
        unknown = "The solve ended with no design, and no proof that none exists."
        return Design(
            network=problem.network,
            options=problem.options,
            status=status,
            groups=layout.groups,
            routes=layout.routes,
            costs=tracker.costs,
            lower_bound=None if status == "infeasible" else last.lower_bound,
            seconds=last.seconds,
            method=run.method,
            solver=run.solver,
            seed=run.seed,
            reason=unknown if status == "unknown" else tracker.reason,
            notes=tuple(tracker.notes),
            stage_one=tracker.stage_one,
            history=(*tracker.history, last),
            change=problem.change,
            candidates=tuple(tracker.candidates),
        )
