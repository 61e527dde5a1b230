import threading
from types import SimpleNamespace

import pytest

from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers import solve as entry
from hrnplatform.store.store import Store
from hrnplatform.workflows.design import _open_while_compiling
from hrnplatform.workflows.watcher import Watcher
from tests.support.networks import random_network


@pytest.mark.parametrize("compiles", [False, True])
def test_a_slow_token_solve_is_called_compiling_only_if_it_is(monkeypatch, compiles):
    started, told = threading.Event(), threading.Event()

    def slow_solve(problem, run, progress):
        progress(SimpleNamespace(compiling=compiles))
        started.set()
        told.wait(None if compiles else 0.7)

    monkeypatch.setattr(entry, "solve", slow_solve)
    monkeypatch.setattr(Store, "open", lambda progress: started.wait())
    _open_while_compiling(Problem.of(random_network(0, 5), Options()), Run(), Watcher(lambda *_: told.set()))
    assert told.is_set() == compiles
