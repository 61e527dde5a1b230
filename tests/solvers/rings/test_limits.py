"""Limits hold by the model's rule, value ≤ limit × (1 + 1e-9), however far apart the demands are."""

import math
import random
from dataclasses import replace

import pytest

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.cost import SLACK, evaluate
from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.rings.search.driver import RingSearch
from hrnplatform.solvers.solve import solve
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker
from tests.support.brute import assert_agrees, cheapest
from tests.support.networks import random_case, spread_demands

pytestmark = pytest.mark.usefixtures("no_explanation")

PROOFS = ("auto", "tree", "cbc")


def two_triangles(huge, small, **limits):
    builder = NetworkBuilder("triangles")
    for site, (x, y) in zip("ABCDEF", [(0, 0), (0, 3), (4, 0), (100, 0), (100, 3), (104, 0)], strict=True):
        builder.add_site(site, x=x, y=y)
    builder.add_demand("A", "D", huge)
    builder.add_demand("A", "B", small)
    return Problem.of(builder.build(), Options(traffic_cost=0, **limits))


def solved(problem, how, request):
    if how == "tree":
        request.getfixturevalue("unaided")
    runs = {"cbc": Run(solver="cbc"), "two-stage": Run(method="two-stage")}
    runs["two-stage on cbc"] = Run(method="two-stage", solver="cbc")
    return solve(problem, runs.get(how, Run()))


def searched(problem):
    tracker = Tracker(problem, Run())
    RingSearch(Task(problem, tracker.run, tracker)).advance(5000)
    return tracker.cost


@pytest.mark.parametrize("how", [*PROOFS, "two-stage", "two-stage on cbc"])
@pytest.mark.parametrize("huge", [1e6, 1e7, 1e15])
def test_a_small_demand_fills_a_ring_beside_a_huge_one(huge, how, request):
    problem = two_triangles(huge, 0.3, ring_capacity=0.3)
    design = solved(problem, how, request)
    assert design.cost == searched(problem) == pytest.approx(224)
    assert design.status == "optimal" or how not in PROOFS


@pytest.mark.parametrize("how", PROOFS)
def test_no_demand_is_too_small_for_a_capacity_of_zero(how, request):
    problem = two_triangles(1e9, 1e-6, ring_capacity=0)
    assert_agrees(solved(problem, how, request))
    assert searched(problem) == cheapest(problem)[0]


@pytest.mark.parametrize("how", PROOFS)
@pytest.mark.parametrize("over", [0.9e-9, 1.1e-9])
@pytest.mark.parametrize(("limit", "value"), [("ring_capacity", 0.3), ("max_ring_length", 12.0)])
def test_a_limit_forgives_exactly_what_the_model_does(limit, value, over, how, request):
    problem = two_triangles(1e6, 0.3, **{limit: value / (1 + over)})
    design = solved(problem, how, request)
    assert_agrees(design)
    assert (design.cost is not None and design.cost <= 224) == (over < 1e-9)
    assert searched(problem) == pytest.approx(design.cost or math.inf)


def test_a_design_that_only_rounding_takes_past_a_limit_is_dropped():
    layout = cheapest(two_triangles(1e6, 0.3, max_ring_length=12))[1]
    assert not Tracker(two_triangles(1e6, 0.3, max_ring_length=12 / SLACK / (1 + 1e-14)), Run()).offer(layout)
    with pytest.raises(InvalidDesignError):
        Tracker(two_triangles(1e6, 0.3, max_ring_length=12 / SLACK / (1 + 1e-10)), Run()).offer(layout)


@pytest.mark.sampled("seed", range(300), 24)
def test_a_capacity_at_the_least_load_that_works_matches_brute_force(seed, request):
    how = PROOFS[seed % 3]
    fixed = {"levels": 2, "links": random.Random(seed).choice(["any", "given"])} if how == "cbc" else {}
    network, options = random_case(seed, 6, ring_capacity=None, max_ring_length=None, rings=None, **fixed)
    network = spread_demands(network, seed)
    # Each round takes the capacity just below what the last design needs, until there is none.
    for _ in range(4):
        problem = Problem.of(network, options)
        if (layout := cheapest(problem)[1]) is None:
            break
        load = max(group.load for group in evaluate(problem, layout).groups[: len(layout.local)])
        assert_agrees(solved(Problem.of(network, replace(options, ring_capacity=load)), how, request))
        options = replace(options, ring_capacity=load * (1 - 1e-8))
    problem = Problem.of(network, options)
    assert_agrees(solved(problem, how, request))
    assert searched(problem) >= cheapest(problem)[0] * (1 - 1e-9)
