"""The entry to the family of designs in which at least one level is 2-edge-connected."""

from hrnplatform.solvers.mip.branch_and_cut import prove
from hrnplatform.solvers.mip.program import Program
from hrnplatform.solvers.survivable.bound import plain_bound
from hrnplatform.solvers.survivable.exact.by_groups import GroupProgram
from hrnplatform.solvers.survivable.exact.by_links import LinkProgram, may_share
from hrnplatform.solvers.survivable.exact.listing import list_groups
from hrnplatform.solvers.survivable.exact.rows import warm_up
from hrnplatform.solvers.survivable.from_rings import RingStarts
from hrnplatform.solvers.survivable.search.driver import SurvivableSearch
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.two_level.instance import TwoLevelInstance
from hrnplatform.solvers.two_level.search import is_to_be_proven

_WORTH_PROVING = 6_000
_LARGEST_PROGRAM = 60_000
"""Variables of the program over links: about 55 sites with straight lines, and about 170."""
_MOST_SITES_TO_PROVE = 300
_FIRST_ROUNDS = 6


def solve(task: Task) -> bool:
    """True if no design exists, and the cause is still to be found."""
    problem, run, tracker = task.problem, task.run, task.tracker
    instance = TwoLevelInstance(problem)
    if instance.conflict:
        tracker.refute(instance.conflict)
        return False
    proving = is_to_be_proven(task, _variables(instance), _WORTH_PROVING, _LARGEST_PROGRAM)
    if run.method != "search":
        warm_up()
    tracker.phase = "searching"
    tracker.prove(plain_bound(instance))
    search = SurvivableSearch(instance, tracker)
    if task.start is not None:
        search.adopt(task.start)
    search.construct()
    rings = RingStarts(task, search)
    if proving:
        rings.advance(8 * instance.n**2)
        for _ in range(_FIRST_ROUNDS):
            search.advance(min(2 * instance.n**2, 60 * instance.n))
        if prove(task, _program(task, instance)):
            return True
    if tracker.done():
        return False
    tracker.phase = "searching"
    rings.finish()
    search.finish_together()
    if tracker.layout is None and problem.min_size > 1 and not instance.straight:
        tracker.note("Sparse links seldom allow groups this large everywhere; try --min-ring-size 1.")
    return False


def _variables(instance: TwoLevelInstance) -> int:
    if instance.n > _MOST_SITES_TO_PROVE:
        return _LARGEST_PROGRAM + 1
    return int(may_share(instance).sum()) + 2 * len(instance.pairs())


def _program(task: Task, instance: TwoLevelInstance) -> Program:
    """Listed groups give the far better bound where links are sparse or traffic has a price."""
    sparse = len(instance.pairs()) <= 3 * instance.n
    columns = 60_000 if instance.problem.traffic_cost else 20_000 if sparse else 3_000
    groups = list_groups(instance, task.tracker, columns)
    if groups is None:
        return LinkProgram(instance, task.tracker)
    return GroupProgram(instance, groups, task.tracker)
