import os
import signal
import subprocess
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.run import Run
from hrnplatform.workflows.sweep_cluster import solve_all
from hrnplatform.workflows.sweep_grid import Grid
from tests.support.cli import HRN, saved, until
from tests.support.networks import random_network


def _local_cluster(folder, workers, threads, scheduler=None, **more):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, **(scheduler or {})},
        local_directory=str(folder),
        **more,
    )


@pytest.fixture
def cluster(tmp_path):
    """Two worker processes that have no way to a database, and are not restarted into one."""
    with (
        _local_cluster(tmp_path, 2, 1, env={"HRN_HOME": str(tmp_path / "no-home")}) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client
    assert not (tmp_path / "no-home").exists()


def test_a_grid_on_local_processes(hrn, store, tmp_path):
    words = (
        "sweep",
        saved(random_network(1, 9, name="nine"), tmp_path),
        "--vary",
        "max-ring-size=3,9",
        "--growth",
        "1,2",
    )
    assert "max-ring-size=9" in hrn(*words, "-o", "page.html").out
    assert "growth=2 max-ring-size=3" in Path("page.html").read_text()
    again = hrn(*words, "--json")
    assert "4 of 4 scenarios are stored already" in again.err
    rows = again.json
    assert [row["status"] for row in rows] == ["optimal"] * 4
    today, grown = store.design(rows[0]["design"]), store.design(rows[2]["design"])
    assert grown.options == today.options
    assert grown.network.demands[0].volume == 2 * today.network.demands[0].volume
    assert rows[1]["best_trade_off"]
    assert (store.networks("nine")[0].version, len(store.designs())) == (1, 4)


def test_a_killed_worker_loses_nothing_and_an_interrupted_sweep_resumes(hrn, store, cluster):
    store.save_network(generate("uniform", 40))
    name, address = store.networks()[0].name, cluster.scheduler.address
    words = [
        "sweep",
        name,
        "--seeds",
        "0,1,2,3,4,5,6,7",
        "--method",
        "search",
        "--time-limit",
        "1.5",
        "--scheduler",
        address,
    ]
    with subprocess.Popen([*HRN, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as sweep:
        until(store.designs)
        busy = until(lambda: [worker for worker, tasks in cluster.processing().items() if tasks])[0]
        os.kill(cluster.run(os.getpid, workers=[busy])[busy], signal.SIGKILL)
        until(lambda: len(store.designs()) >= 4)
        sweep.send_signal(signal.SIGINT)
        err = sweep.communicate()[1]
    assert "the same command resumes" in err
    assert "failed" not in err
    assert "Traceback" not in err
    first = {info.name for info in store.designs()}
    rows = hrn(*words, "--json").json
    assert first < {row["design"] for row in rows}
    assert [store.design(row["design"]).seed for row in rows] == list(range(8))
    assert len(store.designs()) == 8


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--vary", "max-ring-sise=4"), "did you mean 'max_ring_size'"),
        (("--vary", "rings=2,x"), "rings=x: --rings must be"),
        (("--vary", "rings"), "OPTION=A,B"),
        (("--growth", "-1"), "--growth"),
    ],
)
def test_a_bad_grid_runs_nothing(hrn, store, tmp_path, words, cause):
    assert cause in hrn("sweep", saved(random_network(1, 6), tmp_path), *words, code=2).err
    assert store.networks() == []


def test_ctrl_c_on_a_terminal_stops_local_workers_quietly(store):
    name = store.save_network(generate("uniform", 40)).name
    words = f"sweep {name} --seeds 0,1,2,3,4,5 --method search --time-limit 1 --workers 1".split()
    with subprocess.Popen([*HRN, *words], stderr=subprocess.PIPE, text=True, process_group=0) as sweep:
        until(store.designs)
        os.killpg(sweep.pid, signal.SIGINT)
        err = sweep.communicate()[1]
    assert "the same command resumes" in err
    assert "Traceback" not in err


_DEADLY = """
import os, sys, types
from hrnplatform.model.design import Design

def solve(problem, run):
    if run.seed == 0:
        os._exit(1)
    return Design(network=problem.network, options=problem.options, status="unknown")

sys.modules["hrnplatform.solvers.solve"] = types.SimpleNamespace(solve=solve)
"""


def test_only_the_scenario_that_kills_its_worker_is_blamed(tmp_path):
    network = random_network(1, 6)
    scenarios = Grid(Options(), Run(), seeds=range(5)).scenarios(network)
    # With two threads, a sound scenario can be running when the worker dies.
    with (
        _local_cluster(tmp_path, 1, 2, {"allowed_failures": 0}, preload=[_DEADLY]) as local,
        Client(local, set_as_default=False) as client,
    ):
        results = {s.run.seed: result for s, result in solve_all(client, {1.0: network}, scenarios)}
    assert "every worker that tried it died" in str(results.pop(0))
    assert {seed: getattr(result, "status", result) for seed, result in results.items()} == dict.fromkeys(
        range(1, 5), "unknown"
    )
