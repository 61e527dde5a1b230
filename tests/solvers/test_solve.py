import signal
import threading
from dataclasses import replace

import pytest

from hrnplatform.model.errors import InputError, SolverError
from hrnplatform.model.generate import generate
from hrnplatform.model.network import Site
from hrnplatform.model.options import Options
from hrnplatform.model.problem import MAX_SITES, Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.solve import solve
from hrnplatform.solvers.tracker import Tracker
from tests.support.brute import cheapest
from tests.support.networks import random_network

SMALL = Problem.of(random_network(0, 6), Options(max_ring_size=3))


def test_a_design_is_optimal_only_at_its_bound():
    tracker, (cost, layout) = Tracker(SMALL, Run(gap=0.1)), cheapest(SMALL)
    assert tracker.status() == "unknown"
    tracker.offer(layout)
    assert (tracker.status(), tracker.done()) == ("feasible", False)
    tracker.prove(0.95 * cost)
    assert (tracker.status(), tracker.done()) == ("feasible", True)
    tracker.prove(cost)
    assert tracker.status() == "optimal"


def test_a_false_proof_is_never_reported():
    cost, layout = cheapest(SMALL)
    for lie in (lambda t: t.prove(1.001 * cost), lambda t: t.refute("no design")):
        tracker = Tracker(SMALL, Run())
        tracker.offer(layout)
        with pytest.raises(SolverError, match="contradicts a proof"):
            lie(tracker)


def test_ctrl_c_keeps_the_best_design():
    def interrupt(now):
        if now.cost is not None:
            signal.raise_signal(signal.SIGINT)

    design = solve(Problem.of(generate("uniform", 80), Options()), Run(time_limit=600), progress=interrupt)
    assert design.status == "feasible"
    assert design.evaluation.costs.total == pytest.approx(design.cost)
    assert any("Interrupted" in note for note in design.notes)
    for thread in threading.enumerate():
        if thread.name == "hrn-solver":
            thread.join()


def test_a_network_beyond_the_limit_is_refused():
    sites = tuple(Site(str(i), i, 0) for i in range(MAX_SITES + 1))
    with pytest.raises(InputError, match="20,001 sites"):
        solve(Problem.of(replace(SMALL.network, sites=sites, demands=()), Options()), Run())


def test_free_links_are_not_designed_in_silence():
    network = random_network(0, 5, "complete")
    network = replace(network, links=tuple(replace(link, cost=0.0) for link in network.links))
    assert "costs 0" in solve(Problem.of(network, Options()), Run()).notes[0]
