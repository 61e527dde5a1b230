import math
import os
import random
import signal
import subprocess
import sys
import time

import psutil
import pulp
import pytest

from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.mip import cbc
from hrnplatform.solvers.solve import solve


def forever():
    return 100.0


def knapsack(items, limits, unit=1.0):
    rng, model = random.Random(0), pulp.LpProblem("knapsack")
    taken = [model.add_variable(f"x{k}", cat="Binary") for k in range(items)]
    model += pulp.lpSum(-unit * rng.random() * x for x in taken) + 5 * unit
    for _ in range(limits):
        model += pulp.lpSum(rng.random() * x for x in taken) <= items / 5
    return model, taken


def by_enumeration(model, taken):
    values = []
    for bits in range(2 ** len(taken)):
        for k, x in enumerate(taken):
            x.varValue = bits >> k & 1
        values += [model.objective.value()] * model.valid()
    return min(values)


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts a shell script in the place of CBC; `$CBC` in it is the real one."""

    def install(script):
        path = tmp_path / "cbc"
        path.write_text(f"#!/bin/sh\nCBC='{cbc.require()}'\n{script}\n")
        path.chmod(0o700)
        monkeypatch.setenv("HRN_CBC", str(path))

    return install


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e12])
def test_a_proof_holds_at_any_scale(unit):
    model, taken = knapsack(9, 3, unit)
    least, outcome = by_enumeration(model, taken), cbc.solve(model, forever)
    assert outcome == ("optimal", pytest.approx(least), pytest.approx(least))
    assert cbc.solve(model, forever, gap=0.5).bound <= least
    below = least - 0.01 * unit
    assert cbc.solve(model, forever, cutoff=below) == ("cut off", None, pytest.approx(below))


def test_duals_have_full_precision():
    model = pulp.LpProblem("dual")
    x = model.add_variable("x", 0)
    model += math.pi * x
    model += (row := 7 * x >= 1)
    cbc.solve(model, forever, relax=True)
    assert row.pi == pytest.approx(math.pi / 7, rel=1e-12)


def test_infeasibility_is_proven():
    model, taken = knapsack(8, 1)
    model += 2 * pulp.lpSum(taken) == 3
    assert cbc.solve(model, forever) == ("infeasible", None, math.inf)
    assert cbc.solve(model, forever, relax=True).status == "optimal"


@pytest.mark.parametrize("told_in_advance", [True, False])
def test_a_stop_is_no_proof(told_in_advance):
    model, _ = knapsack(250, 30)
    end = time.monotonic() + 0.4
    outcome = cbc.solve(model, lambda: max(0, end - time.monotonic()) * (1 if told_in_advance else 1e6))
    assert outcome.status == "stopped"
    assert outcome.bound < cbc.solve(model, forever, nodes=0).objective


def test_infeasible_at_the_limit_is_not_believed(stand_in):
    stand_in("trap '' INT; sleep 0.2; echo 'Result - Problem proven infeasible'")
    end = time.monotonic() + 0.1
    outcome = cbc.solve(knapsack(8, 1)[0], lambda: max(0, end - time.monotonic()))
    assert outcome == ("stopped", None, -math.inf)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("kill -9 $$", "killed by signal 9"),
        ("exit 3", "exit code 3"),
        ("exit 0", "could not solve"),
        ("echo 'Result - Optimal solution found'", "breaks its constraints"),
    ],
)
def test_a_failure_is_an_error(stand_in, script, cause):
    stand_in(script)
    with pytest.raises(cbc.CbcError, match=cause):
        cbc.solve(knapsack(8, 1)[0], forever)


@pytest.mark.parametrize("method", ["exact", "two-stage"])
def test_a_killed_cbc_leaves_the_design_unproven(stand_in, method):
    stand_in("kill -9 $$")
    problem = Problem.of(generate("uniform", 12), Options(max_ring_size=4))
    design = solve(problem, Run(method=method, solver="cbc"))
    assert design.status == "feasible"
    assert "CBC was killed" in design.notes[0]


def test_a_missing_cbc_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("HRN_CBC", str(tmp_path / "absent"))
    with pytest.raises(cbc.CbcError, match=r"CBC is missing.*--solver highs"):
        solve(Problem.of(generate("uniform", 6), Options()), Run(solver="cbc"))


def wait_until(condition):
    end = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_nothing_outlives_the_process(tmp_path, ending):
    model, folder = tmp_path / "hard.mps", tmp_path / "temporary files"
    knapsack(250, 30)[0].writeMPS(str(model))
    folder.mkdir()
    script = (
        "import pulp, signal, sys; from hrnplatform.solvers.mip import cbc;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "cbc.solve(pulp.LpProblem.fromMPS(sys.argv[1])[1], lambda: 100)"
    )
    with psutil.Popen(
        [sys.executable, "-c", script, model],
        env=os.environ | {"TMPDIR": str(folder)},
        stderr=subprocess.PIPE,
    ) as process:
        wait_until(lambda: any(child.name() == "cbc" for child in process.children()))
        children = process.children()
        assert list(folder.iterdir())
        process.send_signal(ending)
        process.communicate()
    assert not list(folder.iterdir())
    wait_until(lambda: not any(map(running, children)))


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
