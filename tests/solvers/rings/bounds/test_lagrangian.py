import math
from dataclasses import replace

import numpy as np
import pytest

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.instance import metric
from hrnplatform.solvers.rings.bounds.by_sites.ascent import ListSizes, SiteData, SiteLagrangian
from hrnplatform.solvers.rings.bounds.data import BoundData
from hrnplatform.solvers.rings.bounds.lagrangian import prove_lagrangian_bound
from hrnplatform.solvers.rings.bounds.spanning_tree import SpanningTree, spanning_tree, two_connected_length
from hrnplatform.solvers.solve import solve
from hrnplatform.solvers.tracker import Tracker
from tests.support.brute import cheapest
from tests.support.networks import random_case, random_network


def bound_of(problem, thorough):
    tracker = Tracker(problem, Run(time_limit=600))
    prove_lagrangian_bound(problem, tracker, thorough)
    return tracker.bound


def relaxed(problem, sizes, by_link, steps=120):
    distances = metric.metric_of(problem)
    site_data = SiteData(BoundData(problem, distances, spanning_tree(distances), sizes.near), sizes)
    site_data.measure(np.arange(len(problem.network.sites)))
    relaxation, best = SiteLagrangian(site_data, by_link), -math.inf
    for stretch in np.array_split(np.geomspace(0.2, 0.005, steps), 20):
        for size in stretch:
            relaxation.step(size)
        best = max(best, relaxation.bound())
    return best


@pytest.mark.parametrize("seed", range(40))
def test_no_design_is_cheaper_than_the_bound(seed):
    problem = Problem.of(*random_case(seed, most_sites=6))
    assert bound_of(problem, thorough=seed % 4 == 0) <= cheapest(problem)[0] + 1e-9


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_holds_when_lists_are_shorter_than_the_network(seed):
    fixed = {"ring_capacity": None, "max_ring_length": None, "capacity_cost": 0, "rings": None}
    network, options = random_case(
        seed, 6 if seed % 2 else 7, links="any", homing="dual" if seed % 4 == 1 else "single", **fixed
    )
    options = replace(options, max_ring_size=max(options.min_ring_size, len(network.sites) - 2))
    problem = Problem.of(network, options)
    sizes = ListSizes(near=2 + seed % 3, tried=1 + seed % 4, lengths=1 + seed % 5)
    assert relaxed(problem, sizes, (0.2, 0.6, 1.0)[seed % 3]) <= cheapest(problem)[0] + 1e-7


@pytest.mark.parametrize("factor", [0.15, 0.3, 1.0])
def test_distant_towns_pay_for_the_backbone_between_them(factor):
    builder = NetworkBuilder("towns")
    for i in range(48):
        builder.add_site(f"S{i}", x=500 * (i % 3) + i * 7 % 11, y=300 * (i % 3 == 1) + i * 5 % 13)
    problem = Problem.of(builder.build(), Options(max_ring_size=4, backbone_factor=factor))
    bound = relaxed(problem, ListSizes(8, 3, 1), 1.0)
    found = solve(problem, Run(method="search", time_limit=0.3))
    assert 0.7 * found.cost < bound <= found.cost


def test_the_bound_is_near_the_optimum_of_a_network_with_traffic():
    problem = Problem.of(generate("uniform", 18), Options(max_ring_size=5, traffic_cost=1))
    best = solve(problem, Run())
    assert best.status == "optimal"
    assert 0.85 * best.cost < bound_of(problem, thorough=True) <= best.cost


def test_links_that_leave_every_set_twice_cost_the_tree_and_its_longest_link_again():
    assert two_connected_length(SpanningTree(np.array([0, 1, 2]), np.array([1.0, 5.0, 2.0]))) == 8 + 5


@pytest.mark.parametrize("geometry", ["EUC_2D", "CEIL_2D", "ATT", "GEO", "geographic", None])
def test_distances_never_exceed_the_networks_own(geometry):
    network = random_network(1, 30)
    if geometry == "geographic":
        sites = tuple(replace(s, x=None, y=None, lat=s.x - 40, lon=s.y) for s in network.sites)
        network = replace(network, sites=sites)
    else:
        network = replace(network, metric=geometry)
    points = metric.metric_of(Problem.of(network, Options())).points
    a, b = np.triu_indices(30, 1)
    ours, true = np.linalg.norm(points[a] - points[b], axis=1), network.distances(a, b)
    assert (ours <= true + 1e-9).all()
    assert ours.sum() > 0.6 * true.sum()


def test_large_networks_with_ducts_scale_straight_lines_below_the_shortest_paths(monkeypatch):
    problem = Problem.of(random_network(3, 20, "sparse"), Options())
    paths = metric.metric_of(problem).matrix
    monkeypatch.setattr(metric, "_MOST_SITES_IN_MATRIX", 10)
    points = metric.metric_of(problem).points
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    assert (straight <= paths + 1e-9).all()
    assert 0 < straight.max() < math.inf
