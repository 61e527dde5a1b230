"""The search against brute force, and against the model's own cost on larger networks."""

import math
import random
from dataclasses import replace

import pytest

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.change import Change
from hrnplatform.model.cost import evaluate, stage_one_cost
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.rings import instance
from hrnplatform.solvers.rings.plan import to_layout
from hrnplatform.solvers.rings.search.construction import routed_plan
from hrnplatform.solvers.rings.search.driver import RingSearch, complete
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker
from tests.support.brute import cheapest
from tests.support.networks import random_case, random_network


def task_of(problem, start=None, candidates=(), **run):
    run = Run(time_limit=1e6, **run)
    return Task(problem, run, Tracker(problem, run), start, candidates)


def searched(task, *rounds):
    """The tracker checks each design against the model, and the search's own sums must agree with it."""
    search = RingSearch(task)
    for steps in rounds:
        search.advance(steps)
    assert search.cost == pytest.approx(task.tracker.cost, rel=1e-7)
    return search


def assert_reaches(task, best):
    search = searched(task)
    for round in range(12):
        if search.cost <= best * (1 + 1e-7) < math.inf or (best == math.inf and round > 1):
            break
        search.advance(1000 * (round + 1))
    assert search.cost == pytest.approx(best)
    assert task.tracker.cost == pytest.approx(best)


def fibre_map(seed, side):
    """A grid with a quarter of its ducts missing, so with chains, bridges and cut sites."""
    rng, builder = random.Random(seed), NetworkBuilder("grid")
    for x in range(side):
        for y in range(side):
            builder.add_site(f"{x},{y}", x=x + rng.random() / 2, y=y + rng.random() / 2)
            if x:
                builder.add_link(f"{x},{y}", f"{x - 1},{y}")
            if y and (x == 0 or rng.random() < 0.5):
                builder.add_link(f"{x},{y}", f"{x},{y - 1}", cost=rng.random())
            if x and y:
                builder.add_demand(f"{x},{y}", f"{rng.randrange(x)},{rng.randrange(y)}", rng.random())
    return builder.build()


@pytest.mark.parametrize("seed", range(90))
def test_reaches_the_optimum_with_any_options(seed):
    problem = Problem.of(*random_case(seed, 6))
    assert_reaches(task_of(problem), cheapest(problem)[0])


@pytest.mark.parametrize("seed", range(60))
def test_reaches_the_optimum_under_terms_of_change(seed):
    rng, (network, options) = random.Random(seed), random_case(1000 + seed, 6)
    earlier = Problem.of(network, replace(options, traffic_cost=0, hub=(), backbone_factor=5))
    before = cheapest(earlier)[1]
    if before is None:
        assert_reaches(task_of(earlier), math.inf)
        return
    places = sorted({(before.height(group), site) for group in before.groups for site in group.sites})
    frozen = frozenset(rng.sample(places, rng.choice([0, 1, 2])))
    change = Change(before, rng.choice([0, 5, 40]), frozen, rng.choice([None, 0, 1, 2]))
    problem = Problem.of(network, options, change)
    assert_reaches(task_of(problem, before), cheapest(problem)[0])


@pytest.mark.parametrize("links", ["any", "routed"])
def test_repairs_a_design_for_a_network_that_changed(links):
    network = fibre_map(1, 7)
    gone = {"6,6", "6,5"}
    smaller = replace(
        network,
        sites=tuple(s for s in network.sites if s.id not in gone),
        links=tuple(x for x in network.links if not {x.a, x.b} & gone),
        demands=tuple(d for d in network.demands if not {d.a, d.b} & gone),
    )
    for old, new in ((network, smaller), (smaller, network)):
        first = task_of(Problem.of(old, Options(links=links)))
        searched(first, 10_000)
        before = first.tracker.layout
        for options, terms in ((Options(links=links), (1e3,)), (Options(links=links, max_ring_size=4), ())):
            task = task_of(Problem.of(new, options, Change(before, *terms)), before)
            searched(task, 3000, 3000)
            assert task.tracker.costs.change <= 20 * 1e3


def test_stored_rings_give_a_head_start():
    problem = Problem.of(generate("towns", 150, 0), Options(traffic_cost=5))
    cold = searched(task_of(problem), 40_000)
    warm = RingSearch(task_of(problem, candidates=cold.candidates()))
    assert warm.cost < 1.01 * cold.cost < RingSearch(task_of(problem)).cost


def test_the_same_seed_and_steps_give_the_same_design():
    problem = Problem.of(fibre_map(2, 6), Options())
    plans = [
        searched(task_of(problem, seed=seed, workers=w), 500).plan for seed, w in ((1, 1), (1, 2), (2, 1))
    ]
    assert plans[0] == plans[1] != plans[2]


@pytest.mark.parametrize(
    "options",
    [
        Options(rings=55, capacity_cost=1e-3),
        Options(homing="dual", max_backbone_size=104),
        Options(levels=4, max_backbone_size=7, capacity_cost=1e-3, backbone_factor=2),
        Options(links="routed", diversity="site", hub=("3,3",)),
        Options(links="routed", levels=3, max_backbone_size=12),
    ],
)
def test_threads_share_a_large_design(options, monkeypatch):
    monkeypatch.setattr(instance, "MATRIX_SITES", 100)
    task = task_of(Problem.of(fibre_map(0, 20), replace(options, links=options.links or "any")), workers=3)
    search = RingSearch(task)
    first = search.cost
    while search.cost == first and task.tracker.clock.elapsed() < 60:
        search.finish(0.3)
    assert search.cost < first
    assert search.cost == pytest.approx(task.tracker.cost, rel=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_a_first_routed_design_is_valid_by_construction(seed):
    homing, diversity = ("single", "dual")[seed % 2], ("link", "site")[seed // 2 % 2]
    problem = Problem.of(fibre_map(seed, 12), Options(homing=homing, diversity=diversity))
    assert evaluate(problem, to_layout(problem, routed_plan(problem))).costs.total < math.inf


def test_a_long_routed_backbone_keeps_its_sums_on_two_threads():
    task = task_of(Problem.of(fibre_map(3, 20), Options(homing="dual", diversity="site")))
    search = RingSearch(task)
    first = search.cost
    search.advance(12_000, threads=2)
    assert search.cost == pytest.approx(task.tracker.cost, rel=1e-7)
    assert search.cost < first < math.inf


def test_one_ring_through_points_on_a_circle_follows_the_circle():
    builder, n = NetworkBuilder("circle"), 90
    for k in random.Random(0).sample(range(n), n):
        builder.add_site(f"S{k}", x=math.cos(2 * math.pi * k / n), y=math.sin(2 * math.pi * k / n))
    task = task_of(Problem.of(builder.build(), Options(rings=1, max_ring_size=n)))
    assert searched(task, 5000).cost == pytest.approx(2 * n * math.sin(math.pi / n))


def test_finds_a_design_hidden_in_few_given_links():
    rng, builder = random.Random(0), NetworkBuilder("planted")
    ids = [f"S{k}" for k in range(30)]
    for id in ids:
        builder.add_site(id, x=rng.random(), y=rng.random())
    for ring in [*(ids[k : k + 5] for k in range(0, 30, 5)), ids[::5]]:
        for a, b in zip(ring, ring[1:] + ring[:1], strict=True):
            builder.add_link(a, b)
    for _ in range(10):
        builder.add_link(*rng.sample(ids, 2))
    search = searched(task_of(Problem.of(builder.build(), Options(links="given"))))
    for _ in range(20):
        if search.plan is None:
            search.advance(20_000)
    assert search.plan


def test_two_stages_keep_the_partition_and_its_objective():
    task = task_of(Problem.of(generate("uniform", 20, 0), Options(max_ring_size=6, traffic_cost=1)))
    search = RingSearch(task, stage_one=True)
    search.advance(5000)
    assert task.tracker.layout is None
    plan = complete(task, search.plan[0])
    assert {frozenset(ring.sites) for ring in plan[0]} == {frozenset(ring.sites) for ring in search.plan[0]}
    assert stage_one_cost(task.problem, task.tracker.layout) == pytest.approx(search.cost)


def test_the_pool_holds_distinct_rings_within_the_limits():
    network = random_network(0, 25)
    task = task_of(Problem.of(network, Options(max_ring_size=5, max_ring_length=160)))
    search = searched(task, 5000)
    pool, candidates = search.pool(), search.candidates()
    assert pool[: len(search.plan[0])] == search.plan[0]
    assert len({frozenset(ring.sites) for ring in pool}) == len(pool) > 3 * len(search.plan[0])
    for ring in candidates:
        sites = [network.index[site] for site in ring.sites]
        assert ring.cost == pytest.approx(network.distances(sites, sites[1:] + sites[:1]).sum())
        assert 3 <= len(sites) <= 5 and ring.cost <= 160 and set(ring.hubs) < set(ring.sites)


def test_adopts_a_better_design():
    problem = Problem.of(generate("uniform", 40, 0), Options())
    good = task_of(problem)
    searched(good, 20_000)
    search = RingSearch(task_of(problem, seed=1))
    assert search.cost > good.tracker.cost
    search.adopt(good.tracker.layout)
    assert search.cost == pytest.approx(evaluate(problem, good.tracker.layout).costs.total)


def test_a_frozen_ring_of_two_cannot_keep_a_duct_that_is_gone():
    builder = NetworkBuilder("pair")
    for id in "AB":
        builder.add_site(id)
    for length in (1, 2):
        builder.add_link("A", "B", length=length)
    network, options = builder.build(), Options(links="routed", min_ring_size=2)
    first = task_of(Problem.of(network, options))
    searched(first, 100)
    change = Change(first.tracker.layout, frozen=frozenset({(0, "A")}))
    cut = Problem.of(replace(network, links=network.links[:1]), options, change)
    assert searched(task_of(cut), 500).plan is None
