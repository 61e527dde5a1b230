import math
from dataclasses import replace

import pulp
import pytest

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.change import Change, moved_sites
from hrnplatform.model.errors import InputError
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.mip import cbc
from hrnplatform.solvers.mip.program import Program
from hrnplatform.solvers.solve import solve
from hrnplatform.solvers.survivable.bound import plain_bound
from hrnplatform.solvers.survivable.exact.by_groups import GroupProgram
from hrnplatform.solvers.survivable.exact.by_links import LinkProgram
from hrnplatform.solvers.survivable.exact.listing import list_groups
from hrnplatform.solvers.survivable.search.driver import SurvivableSearch
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import TwoLevelInstance
from tests.support.brute_groups import assert_agrees, cheapest
from tests.support.group_cases import changed_problem, proven_cost, survivable_problem
from tests.support.networks import random_network, without

BOTH = {"local": "2ec", "backbone": "2ec"}


def by_groups(instance, tracker):
    return GroupProgram(instance, list_groups(instance, tracker, 10**6), tracker)


def searched(instance, run):
    search = SurvivableSearch(instance, Tracker(instance.problem, run))
    search.construct()
    for _ in range(6):
        search.advance(300)
    return search.tracker.cost


def network_of(links, scale=1.0):
    builder = NetworkBuilder("drawn")
    for site in sorted({end for link in links for end in link}):
        builder.add_site(site)
    for a, b in links:
        builder.add_link(a, b, length=scale)
    return builder.build()


@pytest.mark.parametrize("changed", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_each_part_matches_brute_force(seed, changed):
    """Each runs alone, so that one cannot hide a fault in another."""
    problem = changed_problem(survivable_problem, seed) if changed else survivable_problem(seed)
    best, rules = cheapest(problem)[0], TwoLevelInstance(problem)
    if rules.conflict or rules.fewest_groups > rules.most_groups:
        assert best == math.inf
        return
    for program in (LinkProgram, by_groups):
        for solver in ("highs", "cbc") if seed < 5 else ("highs",):
            assert proven_cost(program, problem, solver) == pytest.approx(best, rel=2e-6)
    if best < math.inf:
        assert plain_bound(rules) <= best * (1 + 1e-9)
        assert min(searched(rules, Run(seed=k)) for k in range(3)) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(30, 42))
def test_whole_solves_match_brute_force(seed):
    problem = changed_problem(survivable_problem, seed) if seed % 2 else survivable_problem(seed)
    start = problem.change.before if problem.change else None
    assert_agrees(solve(problem, Run(), start=start), cheapest(problem)[0])


@pytest.mark.parametrize("seed", range(4))
def test_the_two_programs_agree_beyond_brute_force(seed):
    network = random_network(seed, 8, "dense" if seed % 2 else "none")
    options = Options(**BOTH, min_ring_size=1, max_ring_size=3 + seed // 2, traffic_cost=0.05 * (seed < 2))
    problem = Problem.of(network, replace(options, backbone_factor=3))
    costs = [proven_cost(program, problem, "highs") for program in (LinkProgram, by_groups)]
    assert costs[0] == pytest.approx(costs[1])


@pytest.mark.parametrize("scale", [1e-3, 1.0, 1e9])
def test_two_triangles_that_share_a_site_need_no_ring(scale):
    bow_tie = network_of(["AB", "BC", "CA", "CD", "DE", "EC"], scale)
    design = solve(Problem.of(bow_tie, Options(**BOTH)), Run())
    assert (design.status, design.cost) == ("optimal", pytest.approx(6 * scale))
    assert solve(Problem.of(bow_tie, Options(backbone="2ec")), Run()).status == "infeasible"


def test_a_large_network_is_searched_bounded_and_repaired():
    network, options = generate("towns", 200), Options(**BOTH)
    problem = Problem.of(network, options)
    first = solve(problem, Run(time_limit=1))
    assert first.status == "feasible"
    assert 0 < first.lower_bound < first.cost

    change = Change(first.layout, cost=1.0, max_moves=4)
    smaller = Problem.of(without(network, first.layout.local[0].hubs[0]), first.options, change)
    search = SurvivableSearch(TwoLevelInstance(smaller), Tracker(smaller, Run()))
    search.adopt(first.layout)
    search.advance(2000)
    assert len(moved_sites(first.layout, search.tracker.layout)) <= 4


def test_a_program_is_written_no_further_once_the_solve_has_ended(monkeypatch):
    written, require = [], Program.require

    def halting(program, row):
        require(program, row)
        written.append(row)
        program._tracker.halt[0] = len(written) >= 50

    monkeypatch.setattr(Program, "require", halting)
    design = solve(Problem.of(generate("uniform", 30), Options(**BOTH)), Run(method="exact"))
    assert design.status == "feasible"
    assert len(written) == 50


def test_it_is_no_dearer_than_rings_and_repeats_itself():
    network = generate("uniform", 9)
    rings = solve(Problem.of(network, Options(max_ring_size=4)), Run())
    first, again = (solve(Problem.of(network, Options(**BOTH, max_ring_size=4)), Run()) for _ in range(2))
    assert first.cost <= rings.cost * (1 + 1e-9)
    assert first.groups == again.groups


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_the_written_model_has_the_optimum(solver, tmp_path):
    models, problem = [], Problem.of(random_network(1, 6), Options(**BOTH, min_ring_size=1, max_ring_size=2))
    design = solve(problem, Run(method="exact", solver=solver), on_model=models.append)
    models[0].writeMPS(tmp_path / "model.mps")
    read = pulp.LpProblem.fromMPS(tmp_path / "model.mps")[1]
    assert cbc.solve(read, lambda: 60.0).objective == pytest.approx(design.cost)


@pytest.mark.parametrize(
    ("options", "run", "named"),
    [
        ({"homing": "dual"}, {}, "--homing"),
        ({"links": "routed"}, {}, "--links routed"),
        ({"levels": 3}, {}, "--levels"),
        ({"ring_capacity": 5}, {}, "--ring-capacity"),
        ({"max_ring_length": 5}, {}, "--max-ring-length"),
        ({"capacity_cost": 5}, {}, "--capacity-cost"),
        ({}, {"method": "anneal"}, "--method anneal"),
        ({}, {"method": "two-stage"}, "--method two-stage"),
    ],
)
def test_what_it_cannot_honour_is_refused_by_name(options, run, named):
    with pytest.raises(InputError, match=named):
        solve(Problem.of(random_network(0, 6, "dense"), Options(**BOTH, **options)), Run(**run))
