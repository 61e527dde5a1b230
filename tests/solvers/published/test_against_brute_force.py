import math

import pytest

from hrnplatform.model.cost import stage_one_cost
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers import solve as entry
from hrnplatform.solvers.mip import cbc
from hrnplatform.solvers.published.two_stage.branch import Branch
from hrnplatform.solvers.solve import solve
from tests.support.brute import _Search, assert_agrees
from tests.support.networks import random_case, random_network


@pytest.fixture(autouse=True)
def no_diagnosis(monkeypatch, no_explanation):
    """So that the methods have to prove infeasibility themselves, and spend no time on its cause."""
    monkeypatch.setattr(entry, "refute", lambda problem: None)


def case(seed, **fixed):
    return Problem.of(*random_case(seed, 7, links=["any", "given"][seed % 2], levels=2, **fixed))


def partition(layout):
    return {frozenset(group.sites) for group in layout.local}


def check_joint(seed):
    problem = case(seed)
    assert_agrees(solve(problem, Run(method="exact", solver="cbc")))


def check_two_stage(problem, **run):
    design = solve(problem, Run(method="two-stage", **run))
    designs = list(_Search(problem).designs())
    if not designs:
        assert design.status == "infeasible"
        return
    least = min(stage_one_cost(problem, layout) for _, layout in designs)
    assert design.stage_one == pytest.approx((least, least), rel=1e-6, abs=1e-6)
    same_rings = [cost for cost, layout in designs if partition(layout) == partition(design.layout)]
    assert design.cost == pytest.approx(min(same_rings))
    cheapest = min(cost for cost, _ in designs)
    assert design.lower_bound <= cheapest + 1e-6
    assert design.status == "feasible" or math.isclose(design.cost, cheapest, rel_tol=1e-6)


@pytest.mark.parametrize("seed", range(14))
def test_the_joint_model(seed):
    check_joint(seed)


@pytest.mark.parametrize("seed", range(24, 32))
def test_two_stage(seed):
    check_two_stage(case(seed, capacity_cost=0), solver="cbc")


@pytest.mark.parametrize("seed", range(36, 40))
def test_two_stage_as_published(seed):
    check_two_stage(case(seed, capacity_cost=0), solver="cbc", as_published=True)


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_two_stage_where_the_relaxation_is_fractional(seed, monkeypatch):
    branched, children = [], Branch.children
    monkeypatch.setattr(Branch, "children", lambda *args: branched.append(1) or children(*args))
    problem = Problem.of(generate("uniform", 7, seed), Options(max_ring_size=4, traffic_cost=1))
    check_two_stage(problem, solver="cbc", as_published=True)
    assert branched


@pytest.mark.parametrize("method", ["exact", "two-stage"])
def test_cbc_has_a_design_where_clusters_give_none(method, monkeypatch):
    """Few links are given, and CBC never finishes a model."""
    monkeypatch.setattr(cbc, "solve", lambda *args, **named: cbc.CbcResult("stopped", None, -math.inf))
    options = Options(links="given", homing="dual", min_ring_size=2, max_ring_size=6, rings=3)
    problem = Problem.of(random_network(29, 10, "dense"), options)
    assert solve(problem, Run(method=method, solver="cbc")).status == "feasible"
