import math
import re
import time
from dataclasses import replace

from hrnplatform.model.network import Demand
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.diagnosis.explain import explain
from hrnplatform.solvers.diagnosis.quick import refute
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker
from tests.support.brute import cheapest
from tests.support.networks import random_case
from tests.support.routes import problem_on

THETA = problem_on(5, [(end, middle, 1, 1) for end in (0, 1) for middle in (2, 3, 4)])


def by_brute_force(task):
    if layout := cheapest(task.problem)[1]:
        task.tracker.offer(layout)
    else:
        explain(task, by_brute_force)


def reason_for(problem, solve=by_brute_force, seconds=60):
    tracker = Tracker(problem, Run(time_limit=seconds))
    explain(Task(problem, tracker.run, tracker), solve)
    assert tracker.status() == "infeasible"
    return tracker.reason


def followed(options, advice):
    for name, value in re.findall(r"--([a-z-]+) ([a-z2]{3,}|[\d.]*\d)", advice):
        value = int(value) if value.isdigit() else float(value) if "." in value else value
        options = replace(options, **{name.replace("-", "_"): value})
    return replace(options, hub=()) if "left out of --hub" in advice else options


def test_every_change_that_is_named_gives_a_design():
    explained = 0
    for seed in range(120):
        problem = Problem.of(*random_case(seed, most_sites=5))
        if refute(problem) or cheapest(problem)[1]:
            continue
        explained += 1
        for advice in reason_for(problem).split("A design exists with ")[1].split(", or with "):
            loosened = Problem.of(problem.network, followed(problem.options, advice))
            assert cheapest(loosened)[0] < math.inf, (seed, advice)
    assert explained > 3


def test_the_value_named_is_close_to_the_least_that_works():
    ducts = [(0, 1, 1, 1), (1, 2, 1, 1), (2, 3, 1, 1), (3, 0, 1, 1), (0, 2, 50, 0.1), (1, 3, 50, 0.1)]
    problem = Problem.of(problem_on(4, ducts).network, Options(max_ring_length=2.1, links="given"))
    assert "--max-ring-length 2.2 in place of 2.1" in reason_for(problem)


def test_ducts_that_no_ring_can_follow_are_explained():
    reason = reason_for(THETA)
    assert "--min-ring-size 2 in place of 3" in reason and "--diversity none (a ring then takes" in reason


def test_the_proof_stands_when_time_runs_out():
    def endless(task):
        while not task.tracker.halt[0]:
            time.sleep(0.005)

    assert "A design exists" not in reason_for(THETA, endless, seconds=0.1)


def test_a_busy_site_is_named_after_the_capacity_that_is_enough():
    network = problem_on(6, [(a, b, 1, 1) for a in range(6) for b in range(a)]).network
    busy, *others = network.index
    network = replace(network, demands=tuple(Demand(busy, other, 30.0) for other in others))
    reason = reason_for(Problem.of(network, Options(ring_capacity=59, max_ring_size=3, links="routed")))
    assert re.search(rf"--ring-capacity 60 in place of 59.* must be a hub: {busy} \(150\)\.$", reason)
