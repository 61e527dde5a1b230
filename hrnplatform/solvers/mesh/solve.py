"""The entry to the mesh family."""

from hrnplatform.solvers.mesh.bound import plain_bound
from hrnplatform.solvers.mesh.obstacles import too_much_demand
from hrnplatform.solvers.mesh.program import MeshProgram
from hrnplatform.solvers.mesh.published import anneal as published
from hrnplatform.solvers.mesh.search.driver import MeshSearch
from hrnplatform.solvers.mip.branch_and_cut import prove
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.two_level.instance import TwoLevelInstance
from hrnplatform.solvers.two_level.search import is_to_be_proven

_WORTH_PROVING = 25_000
_LARGEST_PROGRAM = 250_000
"""Path variables: about 12 sites with every pair in demand, and about 19."""
_FIRST_ROUNDS = 9


def solve(task: Task) -> bool:
    """True if no design exists, and the cause is still to be found."""
    problem, run, tracker = task.problem, task.run, task.tracker
    instance = TwoLevelInstance(problem)
    if reason := instance.conflict or too_much_demand(instance):
        tracker.refute(reason)
        return False
    proving = is_to_be_proven(task, _variables(instance), _WORTH_PROVING, _LARGEST_PROGRAM)
    tracker.phase = "searching"
    tracker.prove(plain_bound(instance))
    if run.method == "anneal":
        published.anneal(task, instance)
        return False
    search = MeshSearch(instance, tracker)
    if task.start is not None:
        search.adopt(task.start)
    search.construct()
    if proving:
        for _ in range(_FIRST_ROUNDS):
            search.advance(min(15 * instance.n**3, 1500 * instance.n))
        if prove(task, MeshProgram(instance, tracker)):
            return True
    search.finish_together()
    return False


def _variables(instance: TwoLevelInstance) -> int:
    pairs = instance.n * (instance.n - 1) // 2 if instance.straight else len(instance.network.links)
    return 4 * pairs * max(len(instance.network.demands), instance.n) + 2 * pairs * instance.n
