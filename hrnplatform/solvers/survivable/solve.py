"""The entry to the family of designs in which at least one level is 2-edge-connected."""

from hrnplatform.model.errors import InputError
from hrnplatform.solvers import cbc
from hrnplatform.solvers.diagnosis.quick import refute
from hrnplatform.solvers.grouping.program import Program
from hrnplatform.solvers.grouping.prove import prove
from hrnplatform.solvers.grouping.rules import Rules, refuse_unsupported
from hrnplatform.solvers.grouping.team import finish_together
from hrnplatform.solvers.survivable.bound import plain_bound
from hrnplatform.solvers.survivable.exact.by_groups import GroupProgram
from hrnplatform.solvers.survivable.exact.by_links import LinkProgram, may_share
from hrnplatform.solvers.survivable.exact.listing import list_groups
from hrnplatform.solvers.survivable.exact.rows import warm_up
from hrnplatform.solvers.survivable.from_rings import RingSeeds
from hrnplatform.solvers.survivable.search.driver import Search
from hrnplatform.solvers.task import Task

_WORTH_PROVING = 6_000
_LARGEST_PROGRAM = 60_000
"""Variables of the program over links: about 55 sites with straight lines, and about 170."""
_MOST_SITES_TO_PROVE = 300
_FIRST_ROUNDS = 6


def solve(task: Task) -> None:
    problem, run, tracker = task.problem, task.run, task.tracker
    refuse_unsupported(task, "a 2ec design")
    if run.method == "anneal":
        raise InputError("a 2ec design does not take --method anneal; use --method search")
    if run.solver == "cbc":
        cbc.require()
    rules = Rules(problem)
    if reason := refute(problem) or rules.conflict:
        tracker.refute(reason)
        return
    proving = _is_to_be_proven(task, rules)
    if run.method != "search":
        warm_up()
    tracker.phase = "searching"
    tracker.prove(plain_bound(rules))
    search = Search(rules, tracker)
    if task.start is not None:
        search.adopt(task.start)
    search.construct()
    rings = RingSeeds(task, search)
    if proving:
        rings.advance(8 * rules.n**2)
        for _ in range(_FIRST_ROUNDS):
            search.advance(min(2 * rules.n**2, 60 * rules.n))
        prove(task, _program(task, rules), solve)
    if tracker.done():
        return
    tracker.phase = "searching"
    rings.finish()
    finish_together(search, tracker)
    if tracker.layout is None and problem.min_size > 1 and not rules.straight:
        tracker.note("Sparse links seldom allow groups this large everywhere; try --min-ring-size 1.")


def _is_to_be_proven(task: Task, rules: Rules) -> bool:
    run = task.run
    if run.method == "search":
        return False
    size = _LARGEST_PROGRAM + 1
    if rules.n <= _MOST_SITES_TO_PROVE:
        size = int(may_share(rules).sum()) + 2 * len(rules.pairs())
    if run.method == "auto" and run.solver != "cbc" and task.on_model is None:
        return size <= _WORTH_PROVING
    if size > _LARGEST_PROGRAM:
        raise InputError(
            f"{rules.network.name} is too large for the integer program of a 2ec design (--method exact, "
            f"--solver cbc), which takes {_MOST_SITES_TO_PROVE} sites and {_LARGEST_PROGRAM:,} variables "
            "at most; use --method search"
        )
    return True


def _program(task: Task, rules: Rules) -> Program:
    """Listed groups give the far better bound where links are sparse or traffic has a price."""
    sparse = len(rules.pairs()) <= 3 * rules.n
    columns = 60_000 if rules.problem.traffic_cost else 20_000 if sparse else 3_000
    groups = list_groups(rules, task.tracker, columns)
    return LinkProgram(rules) if groups is None else GroupProgram(rules, groups)
