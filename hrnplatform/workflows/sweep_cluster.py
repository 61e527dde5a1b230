"""Solves scenarios on Dask. Workers get the network with the job, and need no database."""

import logging
import os
import pickle
import signal
import tempfile
import warnings
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from multiprocessing import resource_tracker

from distributed import Client, Future, KilledWorker, LocalCluster, wait

from hrnplatform.model.design import Design
from hrnplatform.model.errors import HrnError, InputError, SolverError
from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.system.signals import block_interrupts, interrupts_held
from hrnplatform.workflows.sweep_grid import Scenario

_CONNECT_SECONDS = 10
_LOOK_SECONDS = 1
"""How often to look for workers that have joined."""


@contextmanager
def cluster(scheduler: str | None, processes: int) -> Iterator[Client]:
    """The cluster at `scheduler`, or worker processes of our own that listen on loopback only."""
    for logger in ("distributed", "distributed.client"):  # Dask gives the second a level of its own.
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        if scheduler is not None:
            yield stack.enter_context(_connect(scheduler))
            return
        if os.name == "posix":
            resource_tracker.ensure_running()  # Its start would unblock Ctrl-C.
        # Ctrl-C reaches every process of the terminal. The workers are deaf to it, and we close them.
        with interrupts_held():
            local = LocalCluster(
                n_workers=processes,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
                local_directory=stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)),
                preload=[__name__],
            )
            client = stack.enter_context(Client(stack.enter_context(local), set_as_default=False))
        yield client


def dask_setup(worker: object) -> None:
    """Dask calls this in each local worker. The signal is unblocked again, since CBC is stopped by it."""
    signal.signal(signal.SIGINT, lambda *_: None)
    block_interrupts(False)


def _connect(scheduler: str) -> Client:
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(
            f"--scheduler {scheduler} is not an address like tcp://host:8786 ({error})"
        ) from None
    except OSError:
        raise SolverError(
            f"no Dask scheduler answers at {scheduler}; is `dask scheduler` running there?"
        ) from None


def solve_all(
    client: Client, networks: Mapping[float, Network], scenarios: Sequence[Scenario]
) -> Iterator[tuple[Scenario, Design | HrnError]]:
    """Results as they arrive. The scheduler hands the work of a worker that dies to another.

    Dask blames a death on every job that the worker was given, even one that had not begun. So no more
    are sent than can run, and a job that is blamed runs again alone, at the end, before it counts as failed.
    """
    packed = {growth: pickle.dumps(network) for growth, network in networks.items()}
    blamed: list[Scenario] = []
    for batch, alone in ((scenarios, False), (blamed, True)):
        for scenario, job in _finished(client, packed, batch, alone):
            try:
                yield scenario, replace(job.result(), network=networks[scenario.growth])
            except HrnError as error:
                yield scenario, error
            except KilledWorker:
                if alone:
                    yield scenario, SolverError("every worker that tried it died, perhaps for lack of memory")
                else:
                    blamed.append(scenario)
            except ImportError as error:
                raise SolverError(f"the workers need the same hrnplatform as this machine: {error}") from None
            except CancelledError:
                raise _scheduler_lost() from None


def _finished(
    client: Client, packed: Mapping[float, bytes], scenarios: Sequence[Scenario], alone: bool
) -> Iterator[tuple[Scenario, Future]]:
    waiting, jobs = deque(scenarios), dict[Future, Scenario]()
    while waiting or jobs:
        try:
            room = 1 if alone else max(1, sum(client.nthreads().values()))
            while waiting and len(jobs) < room:
                scenario = waiting.popleft()
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    # Each job carries its network: a task that held it for all could be blamed too.
                    job = client.submit(_solve, packed[scenario.growth], pickle.dumps(scenario), pure=False)
                jobs[job] = scenario
            with client.as_current(), suppress(TimeoutError):
                wait(list(jobs), _LOOK_SECONDS, "FIRST_COMPLETED")
        except Exception as error:
            # A lost scheduler shows as one of several errors, some of them no more than an Exception.
            if (
                not isinstance(error, OSError)
                and client.status == "running"
                and not any(job.cancelled() for job in jobs)
            ):
                raise
            raise _scheduler_lost() from None
        yield from [(jobs.pop(job), job) for job in list(jobs) if job.done()]


def _scheduler_lost() -> SolverError:
    return SolverError("the scheduler was lost; run the same command again to resume")


def _solve(packed_network: bytes, packed_scenario: bytes) -> Design:
    from hrnplatform.solvers.solve import solve

    network, scenario = pickle.loads(packed_network), pickle.loads(packed_scenario)
    design = solve(Problem(network, scenario.options), scenario.run)
    return replace(design, network=Network(network.name, ()))
