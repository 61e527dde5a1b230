"""The compiled twin of a ring's rules and cost agrees with the model."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.change import Change
from hrnplatform.model.cost import evaluate
from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.layout import around
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.changes import change_cost
from hrnplatform.solvers.instance.demands import demands_of
from hrnplatform.solvers.instance.distances import distances_of, link_cost, link_length, link_table
from hrnplatform.solvers.rings.evaluate import (
    RingFigures,
    attachment_of,
    excess,
    ring_cost,
    ring_traffic,
)
from hrnplatform.solvers.rings.instance import RingInstance
from hrnplatform.solvers.rings.plan import Ring, from_layout, to_layout
from tests.support.networks import random_network


def random_plan(rng, n, hubs):
    sites, cut = rng.sample(range(n), n), sorted(rng.sample(range(hubs, n - 1, hubs), 2))
    parts = [sites[a:b] for a, b in itertools.pairwise([0, *cut, n])]
    local = [Ring(tuple(part), tuple(rng.sample(part, hubs))) for part in parts]
    return [local, [Ring(tuple(hub for ring in local for hub in ring.hubs))]]


def twin_cost(arrays, demands, plan):
    """The cost, or infinity if a ring breaks a limit or disturbs a frozen link."""
    total, kept = arrays.changes.cost * arrays.changes.links_before, 0.0
    for height, ring in [(height, ring) for height, rings in enumerate(plan) for ring in rings]:
        sites, hubs, pairs = np.array(ring.sites), np.array(ring.hubs, int), around(ring.sites)
        cost = sum(link_cost(arrays.links, a, b) for a, b in pairs)
        length = sum(link_length(arrays.links, a, b) for a, b in pairs)
        traffic = ring_traffic(demands, sites, attachment_of(ring.hubs))
        load = arrays.rules.total_demand - kept if height else traffic.load
        if height == 0 and excess(arrays.rules, RingFigures(len(sites), length, load)):
            return math.inf
        kept += traffic.inside
        total += ring_cost(arrays.rules, height, float(cost), float(length), load)
        total += arrays.roles.hub_cost[hubs].sum()
        for k, (a, b) in enumerate(pairs):
            total += change_cost(arrays.changes, height, a, b, k == 1 and len(pairs) == 2)
    return total


def test_cost_and_limits_agree_with_the_model():
    valid = 0
    for seed in range(150):
        rng, network, hubs = random.Random(seed), random_network(seed, 8), 1 + seed % 2
        options = Options(
            homing="dual" if hubs == 2 else "single",
            min_ring_size=1,
            backbone_factor=rng.uniform(0, 3),
            hub_cost=7,
            capacity_cost=rng.choice([0, 0.01]),
            ring_capacity=rng.choice([None, 150]),
            max_ring_length=rng.choice([None, 220]),
        )
        problem = Problem.of(network, options)
        before = to_layout(problem, random_plan(rng, 8, hubs))
        problem = replace(problem, change=Change(before, rng.choice([0, 9.5])))
        plan, arrays = random_plan(rng, 8, hubs), RingInstance.of(problem)
        try:
            expected = evaluate(problem, to_layout(problem, plan)).costs.total
        except InvalidDesignError:
            expected = math.inf
        valid += expected < math.inf
        for demands in (arrays.demands, demands_of(network)):
            assert twin_cost(arrays, demands, plan) == pytest.approx(expected), seed
    assert 50 < valid < 140


@pytest.mark.parametrize("metric", [None, "globe", "EUC_2D", "CEIL_2D", "ATT", "GEO"])
def test_distances_without_a_table_are_the_models(metric):
    rng, builder = random.Random(1), NetworkBuilder("points", None if metric == "globe" else metric)
    for site in range(20):
        axes = ("lat", "lon") if metric == "globe" else ("x", "y")
        builder.add_site(f"S{site}", **{axis: round(rng.uniform(-80, 80), 2) for axis in axes})
    network = builder.build()
    links = distances_of(Problem.of(network, Options()), table=False)
    for a, b in itertools.combinations(range(20), 2):
        assert link_cost(links, a, b) == pytest.approx(float(network.distances(a, b)), rel=1e-11)


@pytest.mark.parametrize("mode", ["given", "routed"])
def test_ducts_without_a_table_are_never_overstated(mode):
    n = 130
    problem = Problem.of(random_network(3, n, "sparse"), Options(links=mode))
    links = distances_of(problem, table=False)
    for measure, look_up in (("cost", link_cost), ("length", link_length)):
        found = np.array([[look_up(links, a, b) for b in range(n)] for a in range(n)])
        exact = link_table(problem, measure)
        assert (found <= exact + 1e-9).all()
        assert (np.isclose(found, exact).sum(axis=1) >= (n if mode == "given" else 112)).all()


def test_a_layout_loses_only_what_the_network_lost():
    network = random_network(0, 8)
    plan = [[Ring((0, 1, 2), (1,)), Ring((3, 4, 5, 6, 7), (7,))], [Ring((1, 7))]]
    problem = Problem.of(network, Options())
    layout = to_layout(problem, plan)
    assert from_layout(problem, layout) == plan
    smaller = Problem.of(replace(network, sites=network.sites[:7], demands=()), Options())
    assert from_layout(smaller, layout) == [[Ring((0, 1, 2), (1,)), Ring((3, 4, 5, 6))], [Ring((1,))]]


@pytest.mark.parametrize("seed", range(20))
def test_a_load_is_precise_beside_demands_of_any_size(seed):
    rng, network, hubs = random.Random(seed), random_network(seed, 8), 1 + seed % 2
    demands = tuple(d._replace(volume=d.volume * rng.choice([1e-6, 1e-6, 1, 1e12])) for d in network.demands)
    options = Options(homing="dual" if hubs == 2 else "single", min_ring_size=1)
    problem, plan = Problem.of(replace(network, demands=demands), options), random_plan(rng, 8, hubs)
    for ring, figures in zip(plan[0], evaluate(problem, to_layout(problem, plan)).groups, strict=False):
        found = ring_traffic(RingInstance.of(problem).demands, ring.sites, attachment_of(ring.hubs))
        assert found.load == pytest.approx(figures.load, rel=1e-14, abs=0)
