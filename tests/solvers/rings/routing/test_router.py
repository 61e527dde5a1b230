import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from hrnplatform.model.layout import Group, GroupLink, around
from hrnplatform.model.validity import check_ducts
from hrnplatform.solvers.instance.ducts import duct_ends
from hrnplatform.solvers.rings.routing import router as router_module
from hrnplatform.solvers.rings.routing.by_blocks import price_list
from hrnplatform.solvers.rings.routing.pieces import entered
from hrnplatform.solvers.rings.routing.router import Router
from hrnplatform.solvers.rings.routing.routing_graph import link_bounds, pair_bounds
from hrnplatform.solvers.rings.routing.terms import RoutingWeights
from tests.support.routes import MODES, SmallMap, grid, holds, problem_on

CASES = 90


def program_data(small):
    rng = small.rng
    sites = rng.sample(range(small.n), rng.randint(2, min(small.n, 5 if small.diversity != "none" else 4)))
    limit = rng.choice([math.inf, math.inf, rng.randint(10, 45)])
    terms = RoutingWeights(rng.choice([1, 2.5]), rng.choice([0, 0, 0.7 * small.unit]), limit)
    keep_order, fixed = rng.random() < 0.5, {}
    if rng.random() < 0.35:
        for a, b in around(sites if keep_order else rng.sample(sites, len(sites))):
            if (paths := small.paths(a, b)) and rng.random() < 0.4 and (b, a) not in fixed:
                fixed[a, b] = rng.choice(paths)
    return sites, terms, keep_order, fixed


def assert_valid(small, routing, sites, terms, keep_order, fixed):
    assert list(routing.sites) == sites if keep_order else sorted(routing.sites) == sorted(sites)
    assert small.allows(routing.sites, routing.routes) and holds(routing.sites, routing.routes, fixed)
    assert (routing.cost, routing.length) == pytest.approx(small.figures(routing.routes))
    assert routing.length <= terms.max_length


@pytest.mark.parametrize(("links", "diversity"), MODES)
@pytest.mark.parametrize("steps", [None, 0, 12], ids=["search", "program", "both"])
def test_proofs_match_brute_force(links, diversity, steps, monkeypatch):
    if steps is not None:
        monkeypatch.setattr(router_module, "QUICK_STEPS", steps)
        monkeypatch.setattr(router_module, "_THOROUGH_STEPS", steps)
    outcomes = set()
    for seed in range(CASES if steps is None else CASES // 3):
        small = SmallMap((seed, steps), links, diversity)
        sites, terms, keep_order, fixed = asked = program_data(small)
        best, router = small.best(*asked), Router(small.problem)
        hurried = router.prove(sites, terms, keep_order=keep_order, fixed=fixed, seconds=0)
        assert hurried.bound <= best * (1 + 1e-9), seed
        if hurried.routing:
            assert_valid(small, hurried.routing, *asked)
        result = router.prove(sites, terms, keep_order=keep_order, fixed=fixed)
        assert result.proven and result.bound == pytest.approx(best), seed
        assert (result.routing is None) == (best == math.inf), seed
        if result.routing:
            assert_valid(small, result.routing, *asked)
            assert result.routing.value(terms) == pytest.approx(best), seed
        outcomes.add(best == math.inf)
    assert outcomes == {True, False}


@pytest.mark.parametrize("diversity", ["link", "site"])
def test_floors_match_brute_force(diversity):
    for seed in range(CASES // 4):
        small = SmallMap(seed, "routed", diversity)
        sites, terms, *_ = program_data(small)
        router, best = Router(small.problem), small.best(sites, terms)
        (a, b), price = sites[:2], price_list(router.ducts, *map(float, terms[:2]))
        links = link_bounds(router.ducts, price)
        assert links[a, b] == pytest.approx(
            min((np.dot(small.figures([p]), terms[:2]) for p in small.paths(a, b)), default=math.inf)
        )
        assert pair_bounds(router.ducts, price, links, 2, np.zeros(1))[a, b] <= best * (1 + 1e-9)
        pair = pair_bounds(router.ducts, price, links, small.n, np.zeros(1))[a, b]
        assert pair == pytest.approx(small.best([a, b], terms._replace(max_length=math.inf)))


def test_two_links_are_routed_together_where_the_shortest_path_is_a_trap():
    trap = [(0, 1, 1, 1), (1, 2, 1, 1), (2, 3, 1, 1), (0, 2, 5, 5), (1, 3, 5, 5)]
    routing = Router(problem_on(4, trap)).route([0, 3])
    assert routing.cost == 12 and {frozenset(r) for r in routing.routes} == {
        frozenset({0, 4}),
        frozenset({2, 3}),
    }


def test_a_ring_of_one_site_has_no_links():
    assert Router(problem_on(2, [(0, 1, 1, 1)])).prove([1]) == (((1,), (), 0, 0), 0, True)


@pytest.mark.parametrize("diversity", ["link", "site"])
def test_search_and_program_agree_on_a_map_too_large_for_brute_force(diversity, monkeypatch):
    problem, rng = problem_on(49, grid(7, 1), diversity=diversity), random.Random(0)
    rings = [rng.sample(range(49), 6) for _ in range(5)]
    with ThreadPoolExecutor(2) as pool:
        searched = [result.bound for result in pool.map(Router(problem).prove, rings)]
    monkeypatch.setattr(router_module, "QUICK_STEPS", 0)
    monkeypatch.setattr(router_module, "_THOROUGH_STEPS", 0)
    assert searched == pytest.approx([Router(problem).prove(sites).bound for sites in rings])


def assert_model_accepts(problem, routing):
    ids, ducts = tuple(map(str, routing.sites)), problem.network.links
    links = (
        GroupLink(a, b, tuple(ducts[e].id for e in route))
        for (a, b), route in zip(around(ids), routing.routes, strict=True)
    )
    check_ducts(problem, Group(1, "ring", ids, (), tuple(links)))


@pytest.mark.parametrize("diversity", ["link", "site"])
def test_a_hundred_hubs_in_a_hopeless_order_are_reordered_to_follow_a_sparse_map(diversity):
    problem, rng = problem_on(900, grid(30, 2, keep=0.7), diversity=diversity), random.Random(0)
    router = Router(problem)
    # Sites on one known trail, so that a ring exists.
    corners = router.route([31, 44, 58, 448, 465, 868, 855, 841, 451])
    passed = entered(
        duct_ends(problem.network).tolist(), corners.sites[0], [e for route in corners.routes for e in route]
    )
    hubs = rng.sample(sorted(set(passed)), 100)
    assert router.route(hubs, keep_order=True) is None
    routing = router.route(hubs)
    assert sorted(routing.sites) == sorted(hubs)
    assert_model_accepts(problem, routing)
    assert routing == Router(problem).route(hubs)


def test_no_ring_holds_a_site_of_each_of_three_chains_that_meet():
    theta = [(end, middle, 1, 1) for end in (0, 1) for middle in (2, 3, 4)]
    assert Router(problem_on(5, theta)).prove([2, 3, 4], seconds=0) == (None, math.inf, True)
