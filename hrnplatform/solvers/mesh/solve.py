"""The entry to the mesh family."""

from hrnplatform.model.errors import InputError
from hrnplatform.solvers import cbc
from hrnplatform.solvers.diagnosis.quick import refute
from hrnplatform.solvers.grouping.prove import prove
from hrnplatform.solvers.grouping.rules import Rules, refuse_unsupported
from hrnplatform.solvers.grouping.team import finish_together
from hrnplatform.solvers.mesh.bound import plain_bound
from hrnplatform.solvers.mesh.obstacles import too_much_demand
from hrnplatform.solvers.mesh.program import MeshProgram
from hrnplatform.solvers.mesh.published import anneal as published
from hrnplatform.solvers.mesh.search.driver import Search
from hrnplatform.solvers.task import Task

_WORTH_PROVING = 25_000
_LARGEST_PROGRAM = 250_000
"""Path variables: about 12 sites with every pair in demand, and about 19."""
_FIRST_ROUNDS = 9


def solve(task: Task) -> None:
    problem, run, tracker = task.problem, task.run, task.tracker
    refuse_unsupported(task, "a mesh")
    if run.method == "anneal":
        published.refuse_unsupported(task)
    if run.solver == "cbc":
        cbc.require()
    rules = Rules(problem)
    if reason := refute(problem) or rules.conflict or too_much_demand(rules):
        tracker.refute(reason)
        return
    proving = _is_to_be_proven(task, rules)
    tracker.phase = "searching"
    tracker.prove(plain_bound(rules))
    if run.method == "anneal":
        published.anneal(task, rules)
        return
    search = Search(rules, tracker)
    if task.start is not None:
        search.adopt(task.start)
    search.construct()
    if proving:
        for _ in range(_FIRST_ROUNDS):
            search.advance(min(15 * rules.n**3, 1500 * rules.n))
        prove(task, MeshProgram(rules), solve)
    finish_together(search, tracker)


def _is_to_be_proven(task: Task, rules: Rules) -> bool:
    run = task.run
    if run.method in ("search", "anneal"):
        return False
    pairs = rules.n * (rules.n - 1) // 2 if rules.straight else len(rules.network.links)
    size = 4 * pairs * max(len(rules.network.demands), rules.n) + 2 * pairs * rules.n
    if run.method == "auto" and run.solver != "cbc" and task.on_model is None:
        return size <= _WORTH_PROVING
    if size > _LARGEST_PROGRAM:
        raise InputError(
            f"{rules.network.name} needs about {size:,} variables, and the integer program of a mesh "
            f"(--method exact, --solver cbc) takes at most {_LARGEST_PROGRAM:,}; use --method search"
        )
    return True
