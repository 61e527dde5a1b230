import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from hrnplatform.model.layout import Group, around
from hrnplatform.model.validity import check_ducts, check_shape
from hrnplatform.solvers.rings.routing import router as router_module
from hrnplatform.solvers.rings.routing.router import Router
from hrnplatform.solvers.rings.routing.terms import COST, LENGTH, Terms
from tests.support.routes import MODES, SmallMap, grid, holds, problem_on

CASES = 90


def question(small):
    rng = small.rng
    sites = rng.sample(range(small.n), rng.randint(2, min(small.n, 5 if small.diversity != "none" else 4)))
    limit = rng.choice([math.inf, math.inf, rng.randint(10, 45)])
    terms = Terms(rng.choice([1, 2.5]), rng.choice([0, 0, 0.7 * small.unit]), limit)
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
        sites, terms, keep_order, fixed = asked = question(small)
        best, router = small.best(*asked), Router(small.problem)
        hurried = router.prove(sites, terms, keep_order=keep_order, fixed=fixed, seconds=0)
        assert hurried.bound <= best * (1 + 1e-9), seed
        if hurried.routing:
            assert_valid(small, hurried.routing, *asked)
        verdict = router.prove(sites, terms, keep_order=keep_order, fixed=fixed)
        assert verdict.proven and verdict.bound == pytest.approx(best), seed
        assert (verdict.routing is None) == (best == math.inf), seed
        if verdict.routing:
            assert_valid(small, verdict.routing, *asked)
            assert verdict.routing.value(terms) == pytest.approx(best), seed
        if 0 < best < math.inf:
            below = router.prove(sites, terms, keep_order=keep_order, fixed=fixed, cutoff=0.9 * best)
            assert below.proven and 0.8999 * best <= below.bound <= best * (1 + 1e-9), seed
        outcomes.add(best == math.inf)
    assert outcomes == {True, False}


@pytest.mark.parametrize(("links", "diversity"), MODES)
def test_floors_match_brute_force(links, diversity):
    for seed in range(CASES // 4):
        small = SmallMap(seed, links, diversity)
        sites, terms, *_ = question(small)
        router, best = Router(small.problem), small.best(sites, terms)
        a, b = sites[:2]
        for column, what in enumerate((COST, LENGTH)):
            least = min((small.figures([p])[column] for p in small.paths(a, b)), default=math.inf)
            assert router.floor(what)[a, b] == router.floor(what, [a])[0, b] == pytest.approx(least)
        pair = router.pair_floor(terms)[a, b]
        assert pair <= best * (1 + 1e-9)
        if links == "routed":
            assert pair == pytest.approx(small.best([a, b], terms._replace(max_length=math.inf)))


def test_nearest_sites_are_the_head_of_each_sorted_row():
    router = Router(problem_on(37, grid(6, 0)))
    sites, costs = router.nearest(5)
    floor = router.floor()
    assert np.array_equal(costs, np.sort(floor)[:, 1:6])
    assert np.array_equal(costs[:36], np.take_along_axis(floor, sites, 1)[:36])
    assert list(sites[36]) == [-1] * 5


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
        searched = [verdict.bound for verdict in pool.map(Router(problem).prove, rings)]
    monkeypatch.setattr(router_module, "QUICK_STEPS", 0)
    monkeypatch.setattr(router_module, "_THOROUGH_STEPS", 0)
    assert searched == pytest.approx([Router(problem).prove(sites).bound for sites in rings])


def assert_model_accepts(problem, router, routing):
    group = Group(1, "ring", router.ids(routing), (), router.links(routing))
    check_shape(problem, group)
    check_ducts(problem, group)


@pytest.mark.parametrize("diversity", ["link", "site", "none"])
@pytest.mark.parametrize("need", [1, 2])
def test_a_backbone_finds_hubs_in_a_hundred_groups_of_a_sparse_map(diversity, need):
    problem = problem_on(900, grid(30, 2, keep=0.7), diversity=diversity)
    squares = np.arange(900).reshape(10, 3, 10, 3).swapaxes(1, 2).reshape(100, 9).tolist()
    prices = np.where(np.arange(900) % 9 == 0, np.inf, np.arange(900) % 4.0)
    router = Router(problem)
    cover = router.cover(squares, prices, need=need, sweeps=100)
    assert not cover.missed and cover == router.cover(squares, prices, need=need, sweeps=100)
    hubs = set(cover.routing.sites)
    assert all(len(hubs & set(square)) == need for square in squares) and prices[list(hubs)].max() < np.inf
    assert_model_accepts(problem, router, cover.routing)
    others = router.along(cover.routing, cover.passed[::7])
    assert others.cost == cover.routing.cost and set(others.sites) == set(cover.passed[::7])
    assert_model_accepts(problem, router, others)


def test_a_long_ring_in_a_hopeless_order_is_reordered_to_follow_the_map():
    problem = problem_on(144, grid(12, 3))
    router = Router(problem)
    sites = random.Random(0).sample(range(144), 30)
    assert router.route(sites, keep_order=True) is None
    routing = router.route(sites)
    assert sorted(routing.sites) == sorted(sites)
    assert_model_accepts(problem, router, routing)


def test_a_cover_names_the_groups_that_no_trail_reaches():
    theta = [(end, middle, 1, 1) for end in (0, 1) for middle in (2, 3, 4)]
    cover = Router(problem_on(5, theta)).cover([[2], [3], [4]], np.zeros(5))
    assert len(cover.missed) == 1 and len(cover.routing.sites) == 2
