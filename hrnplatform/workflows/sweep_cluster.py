"""Solves scenarios on Dask. Workers get the network with the job, and need no database."""

import logging
import pickle
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from distributed import Client, KilledWorker, LocalCluster, as_completed

from hrnplatform.model.design import Design
from hrnplatform.model.errors import HrnError, InputError, SolverError
from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.workflows.sweep_grid import Scenario

_CONNECT_SECONDS = 10


@contextmanager
def cluster(scheduler: str | None, processes: int) -> Iterator[Client]:
    """The cluster at `scheduler`, or worker processes of our own that listen on loopback only."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        if scheduler is not None:
            yield stack.enter_context(_connect(scheduler))
            return
        local = LocalCluster(
            n_workers=processes,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
            local_directory=stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)),
        )
        yield stack.enter_context(Client(stack.enter_context(local), set_as_default=False))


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
    """Results as they arrive. The scheduler hands the work of a worker that dies to another."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        # A task, unlike scattered data, can be run again if the worker that holds its result is lost.
        sent = {growth: client.submit(pickle.loads, pickle.dumps(n)) for growth, n in networks.items()}
    jobs = {client.submit(_solve, sent[s.growth], pickle.dumps(s), pure=False): s for s in scenarios}
    for job in as_completed(jobs, loop=client.loop):
        scenario = jobs.pop(job)
        try:
            yield scenario, replace(job.result(), network=networks[scenario.growth])
        except HrnError as error:
            yield scenario, error
        except KilledWorker:
            yield scenario, SolverError("every worker that tried it died, perhaps for lack of memory")
        except ImportError as error:
            raise SolverError(f"the workers need the same hrnplatform as this machine: {error}") from None
        except CancelledError:
            raise SolverError("the scheduler was lost; run the same command again to resume") from None


def _solve(network: Network, packed: bytes) -> Design:
    from hrnplatform.solvers.solve import solve

    scenario = pickle.loads(packed)
    design = solve(Problem(network, scenario.options), scenario.run)
    return replace(design, network=Network(network.name, ()))
