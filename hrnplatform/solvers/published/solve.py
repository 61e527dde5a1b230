"""The entry of the published methods: every ring design with `--solver cbc` or `--method anneal`."""

from hrnplatform.solvers.backbone.search import warm_up
from hrnplatform.solvers.mip import cbc
from hrnplatform.solvers.published.anneal.method import anneal
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.joint.method import solve_jointly
from hrnplatform.solvers.published.two_stage.method import TwoStage
from hrnplatform.solvers.rings.public import prove_lagrangian_bound
from hrnplatform.solvers.task import Task


def solve(task: Task) -> bool:
    """True if no design exists."""
    warm_up()
    prove_lagrangian_bound(task.problem, task.tracker)
    instance = PublishedInstance(task.problem)
    if not instance.counts and not instance.may_be_lone:
        return True
    with cbc.keeping_best(task.tracker):
        if task.run.method == "anneal":
            anneal(task, instance)
        elif task.run.method == "two-stage":
            return not TwoStage(task, instance).solve()
        else:
            return not solve_jointly(task, instance)
    return False
