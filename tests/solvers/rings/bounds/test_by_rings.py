import itertools
import math
import random

import numpy as np
import pytest

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.instance.metric import metric_of
from hrnplatform.solvers.rings.bounds.by_rings.ascent import RingLagrangian
from hrnplatform.solvers.rings.bounds.by_rings.memory import (
    SetSettings,
    SitePrizes,
)
from hrnplatform.solvers.rings.bounds.by_rings.schedule import bounds_by_rings
from hrnplatform.solvers.rings.bounds.data import BoundData
from hrnplatform.solvers.rings.bounds.spanning_tree import spanning_tree
from hrnplatform.solvers.rings.search.driver import RingSearch
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker
from tests.support.brute import cheapest
from tests.support.networks import random_case, random_network

PATIENT = SetSettings(1.0, 10**9, 1.0)


def data_of(problem, near):
    metric = metric_of(problem)
    return BoundData(problem, metric, spanning_tree(metric), near)


def proven(data, partners=32, settings=PATIENT):
    columns = RingLagrangian(data, partners)
    for _ in range(3):
        columns.price_nearby(1.0)
        columns.ascend(0.1)
    prices = columns.shifted(0.0)
    columns.make_feasible(prices, settings, np.arange(len(data.traffic)))
    return columns.value(prices)


def villages(seed, sites):
    rng, builder = random.Random(seed), NetworkBuilder("villages")
    centres = [(rng.uniform(0, 300), rng.uniform(0, 300)) for _ in range(2 + seed % 2)]
    for i in range(sites):
        x, y = centres[i % len(centres)]
        builder.add_site(f"S{i}", x=x + rng.uniform(0, 9), y=y + rng.uniform(0, 9))
    for a, b in rng.sample(list(itertools.combinations(range(sites), 2)), sites):
        builder.add_demand(f"S{a}", f"S{b}", rng.uniform(0, 5))
    return builder.build()


@pytest.mark.parametrize("seed", range(30))
def test_no_design_with_hubs_is_cheaper_than_the_bound(seed):
    fixed = {"max_ring_size": 3 + seed % 2, "min_ring_size": 1 + seed % 3, "rings": None}
    problem = Problem.of(*random_case(seed, most_sites=6, **fixed))
    if len(problem.network.sites) <= problem.max_size:
        problem = Problem.of(random_network(seed, 6), Options(**fixed))
    hasty = SetSettings(1.0, 20, 1.0) if seed % 3 == 0 else PATIENT
    assert proven(data_of(problem, 1 + seed % 3), 1 + seed % 4, hasty) <= cheapest(problem)[0] + 1e-7


@pytest.mark.parametrize("seed", range(16))
def test_multipliers_on_clusters_keep_the_bound_true(seed):
    options = Options(
        min_ring_size=1 + seed % 2,
        max_ring_size=2 + seed % 3,
        backbone_factor=(0.5, 1, 2, 6)[seed % 4],
        levels=3 if seed % 5 == 0 else 2,
        homing="dual" if seed % 5 == 2 else "single",
    )
    problem = Problem.of(villages(seed, 6), options)
    data = data_of(problem, 1)
    assert data.clusters.most_dual.sum() > 0
    assert 0 < proven(data) <= cheapest(problem)[0] + 1e-7


def ring_values(data, prices):
    """Of every set of sites, by trying every order."""
    problem, n = data.problem, len(data.traffic)
    points, (a, b, volume) = data.metric.points, problem.network.demand_arrays
    discount = data.discount.cost(np.linalg.norm(points[:, None] - points, axis=2))
    saving = np.zeros((n, n))
    saving[a, b] = saving[b, a] = problem.traffic_cost * volume
    for size in range(problem.min_size, problem.max_size + 1):
        orders = np.array([(0, *rest) for rest in itertools.permutations(range(1, size))])
        for sites in map(np.array, itertools.combinations(range(n), size)):
            tour = discount[sites[orders], sites[np.roll(orders, 1, axis=1)]].sum(axis=1).min()
            saved = saving[np.ix_(sites, sites)].sum(axis=1)
            hubs = np.sort(prices.hub[sites] + saved)[: problem.hubs_per_group].sum()
            yield tour + hubs - saved.sum() - prices.prize[sites].sum()


@pytest.mark.parametrize("seed", range(12))
def test_pricing_finds_the_one_ring_with_a_negative_value(seed):
    options = Options(
        min_ring_size=2 + seed % 4, max_ring_size=5 + seed % 3, homing=("single", "dual")[seed % 2]
    )
    data, rng = data_of(Problem.of(random_network(seed, 10), options), 3), np.random.default_rng(seed)
    columns, prices = RingLagrangian(data), SitePrizes(rng.uniform(0, 60, 10), rng.uniform(-30, 30, 10))
    # Every ring has one hub price or two, so this sets the lowest value.
    lowest, hubs = min(ring_values(data, prices)), data.problem.hubs_per_group
    for margin in (1e-4, -1e-4):
        tried = SitePrizes(prices.prize.copy(), prices.hub + (margin - lowest) / hubs)
        columns.make_feasible(tried, PATIENT, np.arange(10))
        assert (prices.prize - tried.prize).sum() == pytest.approx(max(0, -margin), abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_a_search_cut_short_leaves_no_ring_a_negative_value(seed):
    data = data_of(Problem.of(random_network(seed, 10), Options(max_ring_size=6)), 3)
    prices = SitePrizes(np.full(10, 80.0), np.random.default_rng(seed).uniform(-30, 30, 10))
    RingLagrangian(data).make_feasible(prices, SetSettings(1.0, 40, 0.5), np.arange(10))
    assert min(ring_values(data, prices)) > -1e-9


def test_the_bound_on_towns_comes_near_a_searched_design():
    problem = Problem.of(generate("towns", 150), Options(max_ring_size=6))
    run = Run(time_limit=600)
    tracker = Tracker(problem, run)
    RingSearch(Task(problem, run, tracker)).advance(60_000)
    bound = max(bounds_by_rings(data_of(problem, 12), tracker), default=-math.inf)
    assert 0.9 * tracker.cost < bound <= tracker.cost
