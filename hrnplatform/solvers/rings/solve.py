"""The entry of the ring family: `auto`, `exact`, `search` and `two-stage` on the tuned engine."""

from concurrent.futures import ThreadPoolExecutor

from hrnplatform.solvers.diagnosis.explain import explain
from hrnplatform.solvers.diagnosis.quick import refute
from hrnplatform.solvers.rings.exact.formulation import MOST_SITES
from hrnplatform.solvers.rings.exact.proof import solve_jointly
from hrnplatform.solvers.rings.exact.scout import prove_simple_bounds
from hrnplatform.solvers.rings.exact.two_stage import solve_in_two_stages
from hrnplatform.solvers.rings.search.driver import Search
from hrnplatform.solvers.task import Task


def solve(task: Task) -> None:
    problem, tracker, method = task.problem, task.tracker, task.run.method
    if reason := refute(problem):
        tracker.refute(reason)
        return
    if method == "two-stage":
        none_exists = solve_in_two_stages(task)
    elif method == "search" or len(problem.network.sites) > MOST_SITES:
        if method == "exact":
            tracker.note(
                f"The exact method takes at most {MOST_SITES} sites, so this design comes from the search, "
                "with a simpler bound."
            )
        _search(task)
        return
    else:
        none_exists = solve_jointly(task)
    if none_exists:
        explain(task, solve)


def _search(task: Task) -> None:
    """The search has the time, and the simple bounds are worked out beside it."""
    task.tracker.phase = "searching"
    search = Search(task)
    with ThreadPoolExecutor(1, "hrn-bound") as beside:
        bounding = beside.submit(prove_simple_bounds, task)
        search.finish()
        task.tracker.candidates = search.candidates()
        bounding.result()
