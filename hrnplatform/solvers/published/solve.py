"""Every ring design with `--solver cbc` or `--method anneal`."""

from contextlib import suppress

from hrnplatform.model.errors import InputError
from hrnplatform.solvers import cbc
from hrnplatform.solvers.backbone.search import warm_up
from hrnplatform.solvers.diagnosis.explain import explain
from hrnplatform.solvers.diagnosis.quick import refute
from hrnplatform.solvers.published.anneal.method import anneal
from hrnplatform.solvers.published.instance import Instance, OutOfTime
from hrnplatform.solvers.published.joint.method import solve_jointly
from hrnplatform.solvers.published.two_stage.method import TwoStage
from hrnplatform.solvers.rings.bound.plain import prove_plain_bound
from hrnplatform.solvers.task import Task

_MOST_SITES = {"--solver cbc": 300, "--method anneal": 3_000}


def solve(task: Task) -> None:
    _refuse_the_unsupported(task)
    if task.run.solver == "cbc":
        cbc.require()
    if reason := refute(task.problem):
        task.tracker.refute(reason)
        return
    warm_up()
    prove_plain_bound(task.problem, task.tracker)
    instance, exists = Instance(task.problem), True
    with cbc.keeping_best(task.tracker), suppress(OutOfTime):
        if not instance.counts and not instance.may_be_lone:
            exists = False
        elif task.run.method == "anneal":
            anneal(task, instance)
        elif task.run.method == "two-stage":
            exists = TwoStage(task, instance).solve()
        else:
            exists = solve_jointly(task, instance)
    if not exists:
        # The proof stands even if CBC fails in the search for its cause.
        with suppress(cbc.CbcError):
            explain(task, solve)


def _refuse_the_unsupported(task: Task) -> None:
    problem, options = task.problem, task.problem.options
    who = "--method anneal" if task.run.method == "anneal" else "--solver cbc"
    refused = [f"--levels {options.levels}"] * (options.levels > 2)
    refused += problem.change.flags if problem.change else ()
    problems = [f"{who} does not take {name}; the default method and solver do" for name in refused]
    if options.links == "routed":
        problems.append(
            f"{who} does not take --links routed, which is the default for a network with ducts; choose "
            "--links any (new straight lines) or --links given (listed links, one for each link of a ring)"
        )
    if (n := len(problem.network.sites)) > _MOST_SITES[who]:
        problems.append(
            f"{who} takes at most {_MOST_SITES[who]:,} sites, and {problem.network.name} has {n:,}; "
            "use the default method and solver"
        )
    if problems:
        raise InputError(*problems)
    if task.run.method == "anneal":
        task.refuse(who, "homing", "hub", "ring_capacity", "max_ring_length")
