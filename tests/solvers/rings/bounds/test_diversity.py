import math
from dataclasses import replace

import pytest

from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.rings.bounds import diversity
from hrnplatform.solvers.tracker import Tracker
from tests.support.brute import cheapest
from tests.support.networks import random_case
from tests.support.routes import problem_on


def proven(problem):
    tracker = Tracker(problem, Run(time_limit=600))
    diversity.prove_diverse_bound(problem, tracker)
    return tracker.bound


@pytest.mark.parametrize("paired", [3, 80])
def test_the_bound_never_exceeds_the_cheapest_design(paired, monkeypatch):
    monkeypatch.setattr(diversity, "_PAIRED", paired)
    shares = []
    for seed in range(paired * 1000, paired * 1000 + 40):
        network, options = random_case(seed, 6, links="routed", ring_capacity=None, capacity_cost=0)
        problem = Problem.of(network, replace(options, traffic_cost=0.1 * (seed % 2)))
        if (found := proven(problem)) > -math.inf:
            shares.append(found / cheapest(problem)[0])
    assert 0.9 < max(shares) <= 1


def test_every_ring_on_a_circle_pays_for_the_whole_circle():
    circle = problem_on(32, [(v, (v + 1) % 32, 10, 10) for v in range(32)])
    assert proven(circle) == pytest.approx(4 * 320 + 4 * 10, rel=0.01)
