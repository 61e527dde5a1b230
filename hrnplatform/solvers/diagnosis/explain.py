"""Which limit is at fault, once a solver has proven that no design exists.

Each option is loosened in turn and the problem solved again. Every change that the reason names has
given a design that the model accepts.
"""

from collections.abc import Sequence
from typing import NamedTuple

from hrnplatform.model.errors import InputError
from hrnplatform.model.layout import Layout
from hrnplatform.model.problem import Problem
from hrnplatform.model.words import listed
from hrnplatform.solvers.diagnosis.capacity import only_as_hubs
from hrnplatform.solvers.diagnosis.remedies import Remedy, advice, remedies
from hrnplatform.solvers.diagnosis.trial import Solve, Trials, TrialTracker
from hrnplatform.solvers.task import Task

_MOST_OFFERED = 3
_HALVINGS = 10
_CLOSE = 1e-3
_PROVEN = "Every choice of groups, hubs and links breaks a limit or lacks a link that it needs."


class LoosenedDesign(NamedTuple):
    """A design of the problem that these remedies leave."""

    remedies: Sequence[Remedy]
    problem: Problem
    layout: Layout


def explain(task: Task, solve: Solve) -> None:
    """Record the proof at once, and improve its reason for as long as time allows."""
    problem, tracker = task.problem, task.tracker
    tracker.refute(f"{_PROVEN} Try wider ring sizes, looser limits or more links.")
    if isinstance(tracker, TrialTracker):
        return
    tracker.phase = "finding the cause"
    trials, helpful = Trials(task, solve), list[LoosenedDesign]()

    def report() -> None:
        ways = (listed([advice(r, problem, f.problem, f.layout) for r in f.remedies]) for f in helpful)
        too_full = any(r.name == "ring_capacity" for f in helpful for r in f.remedies)
        busy = only_as_hubs(problem) if too_full else ""
        tracker.refute(f"{_PROVEN} A design exists with {', or with '.join(ways)}.{busy}")

    for remedy in remedies(problem):
        wanted = len(helpful) < _MOST_OFFERED and all(f.remedies[0].name != remedy.name for f in helpful)
        if wanted and (found := _tried(trials, problem, [remedy])):
            helpful.append(found)
            report()
    for k, found in enumerate(helpful):
        helpful[k] = _tightened(trials, problem, found)
        report()
    if not helpful and (found := _together(trials, problem)):
        helpful.append(found)
        report()


def _tried(trials: Trials, problem: Problem, applied: Sequence[Remedy]) -> LoosenedDesign | None:
    try:
        for remedy in applied:
            problem = remedy.applied(problem)
    except InputError:
        return None
    layout = trials.design(problem)
    return LoosenedDesign(applied, problem, layout) if layout else None


def _tightened(trials: Trials, problem: Problem, found: LoosenedDesign) -> LoosenedDesign:
    """Halve the distance between the limit that fails and the one that works."""
    remedy = found.remedies[0]
    fails = remedy.now
    for _ in range(_HALVINGS if remedy.needed else 0):
        works = remedy.needed(found.problem, found.layout) if remedy.needed else fails
        whole = isinstance(works, int)
        if abs(works - fails) <= (1 if whole else _CLOSE * works):
            break
        middle = (works + fails) // 2 if whole else (works + fails) / 2
        if closer := _tried(trials, problem, [remedy._replace(value=middle)]):
            found = closer
        else:
            fails = middle
    return found


def _together(trials: Trials, problem: Problem) -> LoosenedDesign | None:
    """Loosen more and more until a design appears, then take back what it can do without."""
    ways = list({remedy.name: remedy for remedy in remedies(problem)}.values())
    tries = (_tried(trials, problem, ways[:count]) for count in range(2, len(ways) + 1))
    found = next(filter(None, tries), None)
    for remedy in reversed(found.remedies[:-1] if found else ()):
        fewer = [other for other in (found.remedies if found else ()) if other is not remedy]
        found = _tried(trials, problem, fewer) or found
    return found
