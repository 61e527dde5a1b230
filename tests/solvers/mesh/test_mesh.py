import math
from dataclasses import replace

import pytest

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.change import Change, moved_sites
from hrnplatform.model.errors import InputError
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.mesh.bound import plain_bound
from hrnplatform.solvers.mesh.obstacles import too_much_demand
from hrnplatform.solvers.mesh.program import MeshProgram
from hrnplatform.solvers.mesh.search.driver import MeshSearch
from hrnplatform.solvers.solve import solve
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import TwoLevelInstance
from tests.support.brute_groups import assert_agrees, cheapest
from tests.support.group_cases import changed_problem, mesh_problem, proven_cost
from tests.support.networks import without

MESH = Options(local="mesh", backbone="mesh")


def searched(problem, steps, start=None):
    search = MeshSearch(TwoLevelInstance(problem), Tracker(problem, Run()))
    search.adopt(start) if start else search.construct()
    for _ in range(3):
        search.advance(steps)
    return search


def line_of_three(*demands):
    builder = NetworkBuilder("line")
    for x, site in enumerate("ABC"):
        builder.add_site(site, x=x, y=0)
    for a, b, volume in demands:
        builder.add_demand(a, b, volume)
    return builder.build()


@pytest.mark.parametrize("changed", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_each_part_matches_brute_force(seed, changed):
    """Each runs alone, so that one cannot hide a fault in another."""
    problem = changed_problem(mesh_problem, seed) if changed else mesh_problem(seed)
    best, rules = cheapest(problem)[0], TwoLevelInstance(problem)
    if rules.conflict or rules.fewest_groups > rules.most_groups:
        assert best == math.inf
        return
    for solver in ("highs", "cbc") if seed < 5 else ("highs",):
        assert proven_cost(MeshProgram, problem, solver) == pytest.approx(best, rel=2e-6)
    if best < math.inf:
        assert too_much_demand(rules) is None
        assert plain_bound(rules) <= best * (1 + 1e-9)
        assert searched(problem, 4000).tracker.cost == pytest.approx(best)


@pytest.mark.parametrize("seed", range(30, 42))
def test_whole_solves_match_brute_force(seed):
    problem = changed_problem(mesh_problem, seed) if seed % 2 else mesh_problem(seed)
    start = problem.change.before if problem.change else None
    assert_agrees(solve(problem, Run(), start=start), cheapest(problem)[0])


def test_the_search_prices_a_tight_mesh_as_the_model_does():
    """Some sites send more than one link carries, so their bundles must be spread."""
    problem = Problem.of(generate("weighted", 20, total_demand=1100), MESH)
    assert TwoLevelInstance(problem).demand.sum(axis=1).max() > 1.4 * MESH.link_capacity[0]
    search = searched(problem, 3000)
    assert search.tracker.cost == pytest.approx(search.cost)


def test_a_stale_design_is_repaired_with_few_moves():
    network = generate("weighted", 40, total_demand=700)
    before = searched(Problem.of(network, replace(MESH, rings=5)), 3000).tracker.layout
    smaller = without(network, max(before.local, key=lambda g: len(g.sites)).hubs[0])
    problem = Problem.of(smaller, replace(MESH, rings=5), Change(before, cost=50.0, max_moves=1))
    tracker = searched(problem, 3000, before).tracker
    assert len(moved_sites(before, tracker.layout)) <= 1
    assert tracker.costs.change <= 50 * 30


def test_a_link_is_not_overfilled_by_a_hair():
    network = line_of_three(("A", "B", 50), ("A", "C", 50.00001))
    problem = Problem.of(network, replace(MESH, rings=1))
    assert proven_cost(MeshProgram, problem, "highs") == pytest.approx(cheapest(problem)[0])


def test_a_demand_too_large_for_any_link_is_named():
    design = solve(Problem.of(line_of_three(("A", "C", 401)), MESH), Run())
    assert design.status == "infeasible"
    assert "A–C of 401" in design.reason


def test_demands_that_need_more_hubs_than_there_are_groups_are_named():
    design = solve(Problem.of(line_of_three(("A", "C", 150), ("B", "C", 120)), MESH), Run())
    assert design.status == "infeasible"
    assert "A–C of 150 and 1 more" in design.reason


@pytest.mark.parametrize("method", ["auto", "search", "anneal"])
def test_one_site_is_a_design(method):
    design = solve(Problem.of(without(without(line_of_three(), "B"), "C"), MESH), Run(method=method))
    assert (design.status, design.cost) == ("optimal", 0)


@pytest.mark.parametrize("greedy", [False, True])
@pytest.mark.parametrize("descent", ["first", "steepest"])
def test_each_published_variant_comes_near_the_optimum(greedy, descent):
    problem = Problem.of(generate("weighted", 5, total_demand=150), MESH)
    design, best = solve(problem, Run(method="anneal", greedy=greedy, descent=descent)), cheapest(problem)[0]
    assert design.lower_bound <= best <= design.cost * (1 + 1e-9) <= 1.15 * best


def test_bundling_that_finds_no_design_is_no_proof():
    """A and D must be the hubs, so B has 120 to bundle for one of them. That fits two links, but not one."""
    builder = NetworkBuilder("four")
    for x, site in enumerate("ABCD"):
        builder.add_site(site, x=x, y=x * x)
    for a, b, volume in (("A", "D", 150), ("A", "B", 60), ("B", "D", 60)):
        builder.add_demand(a, b, volume)
    problem = Problem.of(builder.build(), MESH)
    assert solve(problem, Run(method="anneal")).status == "unknown"
    assert solve(problem, Run()).status == "optimal"


@pytest.mark.parametrize(
    ("options", "run", "named"),
    [
        ({"homing": "dual"}, {}, "--homing"),
        ({"levels": 3}, {}, "--levels"),
        ({}, {"method": "two-stage"}, "--method two-stage"),
        ({}, {"method": "exact"}, "--method exact"),
        ({"max_ring_size": 9}, {"method": "anneal"}, "--max-ring-size"),
        ({}, {"method": "anneal", "start": "mst"}, "--start"),
    ],
)
def test_what_it_cannot_honour_is_refused_by_name(options, run, named):
    with pytest.raises(InputError, match=named):
        solve(Problem.of(generate("weighted", 30), replace(MESH, **options)), Run(**run))


def test_the_capacity_that_a_reason_names_is_enough():
    builder = NetworkBuilder("pair")
    builder.add_site("A", x=0, y=0)
    builder.add_site("B", x=1, y=0)
    builder.add_demand("A", "B", 123.4561)
    network = builder.build()
    needed = float(too_much_demand(TwoLevelInstance(Problem.of(network, MESH))).split()[-1].rstrip("."))
    assert (
        too_much_demand(TwoLevelInstance(Problem.of(network, replace(MESH, link_capacity=(needed, needed)))))
        is None
    )
