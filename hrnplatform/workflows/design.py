"""The main job: import if need be, pull the network from the graph, solve, and store a draft."""

import threading
from contextlib import suppress
from dataclasses import replace
from shlex import quote
from typing import TYPE_CHECKING

from hrnplatform.model.errors import HrnError, InputError, StoreError
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.store.errors import InstallError
from hrnplatform.workflows.deliver import Delivery, Result, deliver, rescued, solved
from hrnplatform.workflows.intake import Intake
from hrnplatform.workflows.sources import Source
from hrnplatform.workflows.watcher import COMPILING, Watcher

if TYPE_CHECKING:
    from hrnplatform.solvers.tracker import Progress
    from hrnplatform.store.workflow_store import WorkflowStore


def design_unstored(
    source: Source, options: Options, run: Run, delivery: Delivery, watcher: Watcher
) -> Result:
    """With no database and no Java."""
    if delivery.accept or source.where is not None:
        raise InputError(
            f"{'--accept' if delivery.accept else '--where'} needs the database; drop --no-store"
        )
    delivery.check(run, source.files)
    return deliver(
        solved(Problem.of(source.read_files(watcher), options), run, delivery, watcher), delivery, None
    )


def design(source: Source, options: Options, run: Run, delivery: Delivery, watcher: Watcher) -> Result:
    delivery.check(run, source.files)
    network, problem = source.read(watcher), None
    if network is not None and source.where is None:
        problem = Problem.of(network, options)
    store = _open_while_compiling(problem, run, watcher)
    if isinstance(store, InstallError):
        if problem is None:
            raise store
        return _without_database(problem, run, delivery, watcher, store)
    with store, Intake(store, watcher) as intake:
        network = intake.pull(source, network)
        delivery.check_name(store)
        # The tuned engine starts afresh, so that a seed gives one design whatever was solved before.
        known = store.candidates(network.name) if run.solver == "cbc" and not run.as_published else ()
        found = solved(Problem.of(network, options), run, delivery, watcher, candidates=known)
        return deliver(found, delivery, store, intake.confirm)


def _open_while_compiling(
    problem: Problem | None, run: Run, watcher: Watcher
) -> "WorkflowStore | InstallError":
    """If the server is slow to come, spend the wait on a token solve, which compiles the kernels."""
    from hrnplatform.store.workflow_store import WorkflowStore

    compiling = threading.Event()

    def notice(now: "Progress") -> None:
        if now.compiling:
            compiling.set()

    def token_solve() -> None:
        from hrnplatform.solvers.solve import solve

        with suppress(HrnError):  # The real solve reports it.
            if problem is not None and run.solver != "cbc":
                solve(problem, replace(run, time_limit=0.2), progress=notice)

    warming = threading.Timer(1.0, token_solve)
    warming.daemon = True
    warming.start()
    try:
        opened: WorkflowStore | InstallError = WorkflowStore.open(progress=watcher.step)
    except InstallError as error:
        opened = error
    finally:
        warming.cancel()
    # Loading kernels from the cache can take a while too, and is no reason for the message.
    while warming.is_alive() and not compiling.is_set():
        warming.join(0.05)
    if warming.is_alive():
        watcher.step(COMPILING, 0, 0)
        warming.join()
        watcher.step(COMPILING, 1, 1)
    return opened


def _without_database(
    problem: Problem, run: Run, delivery: Delivery, watcher: Watcher, error: InstallError
) -> Result:
    result = deliver(solved(problem, run, delivery, watcher), delivery, None)
    if not result.design.groups:
        return result
    if result.failure:
        watcher.tell(f"warning: the design was not stored: {error}")
        return result
    if not result.file:
        result = rescued(replace(result, failure=error), importable=True)
        if not result.file:
            return result
    warning = f"the design was not stored: {error}\nIt is saved in {result.file}; "
    warning += f"once that is mended, `hrn import {quote(str(result.file))}` stores it."
    if delivery.accept:
        return replace(result, failure=StoreError(f"cannot accept, since {warning}"))
    watcher.tell(f"warning: {warning}")
    return replace(result, failure=None)
