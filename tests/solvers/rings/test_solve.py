"""Whole ring solves, against brute force."""

import math
from dataclasses import replace

import pytest

from hrnplatform.model.change import Change
from hrnplatform.model.cost import stage_one_cost
from hrnplatform.model.errors import InputError
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.rings import solve as family
from hrnplatform.solvers.rings.bpc import two_stage
from hrnplatform.solvers.rings.bpc.pricing import generation
from hrnplatform.solvers.rings.tiny import enumeration as tiny
from hrnplatform.solvers.solve import solve
from hrnplatform.solvers.tracker import Tracker
from tests.solvers.rings.bpc.cases import changed_problem, two_stage_optimum
from tests.support.brute import assert_agrees, cheapest
from tests.support.networks import random_case, random_network


@pytest.mark.parametrize("seed", range(20))
def test_auto_matches_brute_force(seed):
    assert_agrees(solve(Problem.of(*random_case(seed, 6)), Run()))


@pytest.mark.parametrize("links", ["any", "given", "routed"])
@pytest.mark.parametrize("seed", range(100, 124))
def test_the_tree_alone_matches_brute_force(unaided, seed, links):
    assert_agrees(solve(Problem.of(*random_case(seed, 6, links=links)), Run(method="exact")))


@pytest.mark.parametrize("seed", range(400, 440))
def test_tiny_networks_match_brute_force(seed):
    problem = Problem.of(*random_case(seed, 4 + seed % 3, links="any", levels=2))
    tracker, (cost, _) = Tracker(problem, Run()), cheapest(problem)
    assert tiny.solve_if_tiny(problem, tracker) == (cost < math.inf)
    assert tracker.cost == pytest.approx(cost)


def test_a_tiny_network_with_too_many_designs_goes_to_the_tree(monkeypatch):
    monkeypatch.setattr(tiny, "_MOST_STEPS", 100)
    problem = Problem.of(generate("uniform", 7), Options(min_ring_size=2, max_ring_size=3))
    assert not tiny.solve_if_tiny(problem, Tracker(problem, Run()))
    assert_agrees(solve(problem, Run()))


@pytest.fixture
def as_long_rings(monkeypatch):
    """Swaps and catalogues, with a first list so short that it must be widened."""
    monkeypatch.setattr(generation, "LONG_RING", 1)
    monkeypatch.setattr(generation, "_FIRST_REACH", 0.002)


@pytest.mark.parametrize("seed", range(500, 512))
def test_the_way_of_long_rings_matches_brute_force(unaided, as_long_rings, seed):
    assert_agrees(solve(Problem.of(*random_case(seed, 6)), Run()))


@pytest.mark.parametrize("seed", range(6))
def test_the_way_of_long_rings_matches_the_tables_of_a_tiny_network(as_long_rings, seed, request):
    options = Options(max_ring_size=4 + seed, traffic_cost=seed % 3, homing="dual" if seed == 1 else "single")
    problem = Problem.of(generate("uniform", 13, seed=seed), options)
    cost = solve(problem, Run()).cost
    request.getfixturevalue("unaided")
    design = solve(problem, Run())
    assert (design.status, design.cost) == ("optimal", pytest.approx(cost))


@pytest.mark.parametrize("seed", range(200, 240))
def test_change_terms_match_brute_force(unaided, seed):
    problem = changed_problem(seed, *random_case(seed, 6))
    assert_agrees(solve(problem, Run()), problem)


@pytest.mark.parametrize("seed", range(8))
def test_three_levels_match_brute_force(unaided, seed):
    forced = {"levels": 3, "min_ring_size": 1, "max_ring_size": 2, "max_backbone_size": 2 + seed % 2}
    assert_agrees(solve(Problem.of(*random_case(seed, 5, **forced)), Run()))


@pytest.mark.parametrize("scale", [1e-4, 1e8])
@pytest.mark.parametrize("seed", range(3))
def test_costs_of_any_size_are_proven(unaided, seed, scale):
    network = random_network(seed, 7, "complete")
    links = tuple(replace(link, cost=link.cost * scale) for link in network.links)
    sites = (replace(network.sites[0], hub_cost=1e9), *(replace(s, hub_cost=0.0) for s in network.sites[1:]))
    options = Options(min_ring_size=2, max_ring_size=3)
    assert_agrees(solve(Problem.of(replace(network, sites=sites, links=links), options), Run()))


# Brute force is slow on the two seeds left out.
@pytest.mark.parametrize("seed", sorted(set(range(300, 340)) - {309, 329}))
def test_two_stage_finds_the_best_partition_that_has_a_backbone(seed, request):
    if seed % 4:
        request.getfixturevalue("unaided")
    problem = Problem.of(*random_case(seed, 6, levels=2))
    design, best = solve(problem, Run(method="two-stage")), two_stage_optimum(problem)
    if best == math.inf:
        assert design.status == "infeasible"
        return
    assert design.stage_one == pytest.approx((best, best), rel=1e-6, abs=1e-6)
    assert stage_one_cost(problem, design.layout) == pytest.approx(best, rel=1e-6, abs=1e-6)
    assert (design.lower_bound or 0.0) <= cheapest(problem)[0] * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_stage_two_is_the_cheapest_for_its_rings(seed):
    network = random_network(seed, 7, "complete" if seed % 2 else "none")
    homing = "dual" if seed > 2 else "single"
    options = Options(min_ring_size=2, max_ring_size=4, homing=homing, traffic_cost=1)
    design = solve(Problem.of(network, options), Run(method="two-stage"))
    same_rings = Problem.of(network, options, Change(design.layout, max_moves=0))
    assert design.cost == pytest.approx(cheapest(same_rings)[0])


def test_two_stage_refuses_what_it_would_ignore():
    network, run = random_network(0, 6), Run(method="two-stage")
    with pytest.raises(InputError, match="--levels"):
        solve(Problem.of(network, Options(levels=3)), run)
    before = solve(Problem.of(network, Options()), run).layout
    with pytest.raises(InputError, match="--change-cost"):
        solve(Problem.of(network, Options(), Change(before, cost=1)), run)


@pytest.mark.parametrize("method", ["exact", "two-stage"])
def test_a_network_too_large_for_columns_is_searched(monkeypatch, method):
    monkeypatch.setattr(family, "MOST_SITES", 10)
    monkeypatch.setattr(two_stage, "MOST_SITES", 10)
    problem = Problem.of(generate("uniform", 20), Options(traffic_cost=1))
    design = solve(problem, Run(method=method, time_limit=1))
    assert design.status == "feasible"
    assert any("10 sites" in note for note in design.notes)


def test_a_proven_design_is_the_same_on_any_number_of_cores():
    problem = Problem.of(generate("uniform", 24), Options(max_ring_size=6, traffic_cost=1))
    one, two = (solve(problem, Run(workers=workers)) for workers in (1, 2))
    assert one.status == two.status == "optimal"
    assert one.groups == two.groups
    assert [m.cost for m in one.history] == [m.cost for m in two.history]
    assert {frozenset(g.sites) for g in one.layout.local} <= {frozenset(c.sites) for c in one.candidates}


def test_one_ring_through_many_sites_is_proven():
    design = solve(Problem.of(generate("square", 40), Options(max_ring_size=40)), Run())
    assert (design.status, len(design.groups)) == ("optimal", 1)
