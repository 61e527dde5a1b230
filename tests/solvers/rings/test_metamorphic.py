"""Beyond brute force: problems that must have the same optimum, and no design that undercuts a proof."""

import random
from dataclasses import replace

import pytest

from hrnplatform.model.generate import generate
from hrnplatform.model.network import Demand
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.capabilities import ANNEAL, CBC
from hrnplatform.solvers.solve import solve
from tests.support.networks import random_network, spread_demands

SEEDS = range(60)


def case(seed):
    """10 to 40 sites. The larger the network, the plainer its options, so that the proof stays quick."""
    rng, n = random.Random(f"metamorphic:{seed}"), (10, 12, 14, 18, 26, 40)[seed % 6]
    links = rng.choice(["any", "given", "routed"]) if n < 14 else "any"
    network = generate("uniform", n, seed=seed)
    if links != "any":
        network = random_network(seed, n, "complete" if links == "given" else "sparse")
    spread = seed // 6 % 2
    options = Options(
        links=links,
        min_ring_size=2 if links == "routed" else 3,
        max_ring_size=rng.randint(4, 6),
        homing=rng.choice(["single", "dual"]) if n < 20 and links != "routed" else "single",
        backbone_factor=rng.choice([1, 2]),
        hub_cost=rng.choice([0, 10]),
        traffic_cost=rng.choice([0, None]) if spread else 1,
        capacity_cost=0.001 if n == 10 and not spread else 0,
    )
    return Problem.of(spread_demands(network, seed) if spread else network, options)


def proven(problem):
    design = solve(problem, Run(time_limit=600))
    assert design.status == "optimal"
    return design


def relabelled(problem, rng):
    """Other names, in another order, with each link and demand turned round."""
    network = problem.network
    name = {site.id: f"N{k}" for k, site in enumerate(rng.sample(network.sites, len(network.sites)))}
    sites = sorted((replace(site, id=name[site.id]) for site in network.sites), key=lambda site: site.id)
    links = tuple(replace(x, a=name[x.b], b=name[x.a]) for x in reversed(network.links))
    demands = tuple(Demand(name[b], name[a], volume) for a, b, volume in reversed(network.demands))
    return Problem.of(replace(network, sites=tuple(sites), links=links, demands=demands), problem.options)


def scaled(problem, length, volume):
    """The same problem in other units. Every cost is `length` times as large."""
    network, options = problem.network, problem.options
    sites = tuple(
        replace(s, x=s.x * length, y=s.y * length, hub_cost=s.hub_cost and s.hub_cost * length)
        for s in network.sites
    )
    links = tuple(replace(x, length=x.length * length, cost=x.cost * length) for x in network.links)
    demands = tuple(d._replace(volume=d.volume * volume) for d in network.demands)
    prices = {
        "hub_cost": options.hub_cost * length,
        "traffic_cost": options.traffic_cost * length / volume,
        "capacity_cost": options.capacity_cost / volume,
    }
    return Problem.of(replace(network, sites=sites, links=links, demands=demands), replace(options, **prices))


@pytest.mark.sampled("seed", SEEDS, 6)
def test_names_and_units_do_not_change_the_optimum(seed):
    problem, rng = case(seed), random.Random(seed)
    cost, length = proven(problem).cost, rng.choice([1e-4, 1e5])
    assert proven(relabelled(problem, rng)).cost == pytest.approx(cost, rel=2e-6)
    assert proven(scaled(problem, length, rng.choice([1e-5, 1e3]))).cost == pytest.approx(
        cost * length, rel=2e-6
    )


@pytest.mark.sampled("seed", SEEDS, 8)
def test_limits_at_the_optimum_s_own_values_do_not_change_it(seed):
    problem = case(seed)
    design = proven(problem)
    local = design.evaluation.groups[: len(design.layout.local)]
    tight = {
        "ring_capacity": max(group.load for group in local),
        "max_ring_length": max(group.length for group in local),
        "max_ring_size": max(len(group.sites) for group in design.layout.local),
        "max_backbone_size": len(design.groups[-1].sites),
        "rings": len(local),
    }
    for limits in ({"ring_capacity": tight["ring_capacity"]}, tight):
        tighter = Problem.of(problem.network, replace(problem.options, **limits))
        assert proven(tighter).cost == pytest.approx(design.cost, rel=2e-6)


@pytest.mark.sampled("seed", SEEDS, 6)
def test_no_method_undercuts_another_s_proof(seed):
    problem = case(seed)
    runs = [Run(method="exact"), Run(method="two-stage"), Run(method="search", time_limit=0.3)]
    others = [Run(method="anneal"), Run(solver="cbc", time_limit=1)]
    runs += [run for run, method in zip(others, (ANNEAL, CBC), strict=True) if method.supports(problem, run)]
    designs = [proven(problem), *(solve(problem, run) for run in runs)]
    assert "infeasible" not in {design.status for design in designs}
    cheapest = min(design.cost for design in designs if design.cost is not None)
    assert max(design.lower_bound or 0.0 for design in designs) <= cheapest * (1 + 1e-6)
