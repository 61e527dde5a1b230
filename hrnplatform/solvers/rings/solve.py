"""The entry of the ring family: `auto`, `exact`, `search` and `two-stage` on the tuned engine."""

from concurrent.futures import ThreadPoolExecutor

from hrnplatform.solvers.rings.bpc.formulation import MOST_SITES
from hrnplatform.solvers.rings.bpc.heuristics import prove_simple_bounds
from hrnplatform.solvers.rings.bpc.proof import solve_jointly
from hrnplatform.solvers.rings.bpc.two_stage import solve_in_two_stages
from hrnplatform.solvers.rings.search.driver import RingSearch
from hrnplatform.solvers.task import Task


def solve(task: Task) -> bool:
    """True if no design exists."""
    method = task.run.method
    if method == "two-stage":
        return solve_in_two_stages(task)
    if method != "search" and len(task.problem.network.sites) <= MOST_SITES:
        return solve_jointly(task)
    if method == "exact":
        task.tracker.note(
            f"The exact method takes at most {MOST_SITES} sites, so this design comes from the search, "
            "with a simpler bound."
        )
    _search(task)
    return False


def _search(task: Task) -> None:
    """The search has the time, and the simple bounds are worked out beside it."""
    task.tracker.phase = "searching"
    search = RingSearch(task)
    with ThreadPoolExecutor(1, "hrn-bound") as beside:
        bounding = beside.submit(prove_simple_bounds, task)
        search.finish()
        task.tracker.candidates = search.candidates()
        bounding.result()
