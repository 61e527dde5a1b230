"""Every combination of the ring options against brute force, on 5 to 9 sites."""

import random
from dataclasses import replace
from itertools import product

import pytest

from hrnplatform.model.change import Change
from hrnplatform.model.cost import evaluate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.solve import solve
from tests.solvers.rings.bpc.cases import changed_problem
from tests.support.brute import assert_agrees, cheapest
from tests.support.networks import random_network

LINKS = ("any", "given", "link", "site", "none")
SHAPES = ("single", "dual", "deep")
SWITCHES = (
    "rings",
    "hub",
    "ring_capacity",
    "max_ring_length",
    "max_backbone_size",
    "capacity_cost",
    "change",
)
COMBINATIONS = [
    "+".join((links, shape, *filter(None, on)))
    for links, shape, *on in product(LINKS, SHAPES, *(("", name) for name in SWITCHES))
]


def problem_with(combination, seed=""):
    """Prices are random. Limits come from a design that has none, so that they bind."""
    links, shape, *on = combination.split("+")
    rng = random.Random(seed := f"{combination}{seed}")
    routed = links not in ("any", "given")
    n = rng.randint(5, 7 if "change" in on else 8 if routed or shape != "single" else 9)
    network = random_network(seed, n, "sparse" if routed else "none" if links == "any" else "complete")
    options = Options(
        links="routed" if routed else links,
        diversity=links if routed else "link",
        homing="dual" if shape == "dual" else "single",
        levels=3 if shape == "deep" else 2,
        min_ring_size=1 if shape == "deep" and n < 7 else 3 if shape == "dual" and n > 5 else 2,
        max_ring_size=2 + n % 2 if shape == "deep" else rng.randint(4, 5),
        backbone_factor=rng.choice([1, 0.3, 2.5]),
        hub_cost=rng.choice([0, 25]),
        traffic_cost=rng.choice([0, 0.5, None]),
    )
    free = Problem.of(network, options)
    layout = cheapest(free)[1]
    local = evaluate(free, layout).groups[: len(layout.local)] if layout else ()

    def near(figures):
        return max(figures, default=100) * rng.choice([0.9, 1, 1.3])

    values = {
        "rings": len(layout.local) + rng.choice([0, 0, 1]) if layout else 2,
        "hub": rng.sample(list(network.index), rng.randint(1, 2)),
        "ring_capacity": near(g.load for g in local),
        "max_ring_length": near(g.length for g in local),
        "max_backbone_size": 4 if shape == "dual" else rng.randint(2, 3),
        "capacity_cost": 0.01,
    }
    options = replace(options, **{name: values[name] for name in on if name != "change"})
    return changed_problem(seed, network, options) if "change" in on else Problem.of(network, options)


@pytest.mark.sampled("combination", COMBINATIONS, 60)
def test_the_proof_matches_brute_force(combination, request):
    problem = problem_with(combination)
    request.getfixturevalue(random.Random(combination).choice(["unaided", "no_explanation"]))
    assert_agrees(solve(problem, Run()), problem)


@pytest.mark.parametrize("aid", ["unaided", "no_explanation"])
@pytest.mark.parametrize("links", ["any", "link"])
@pytest.mark.parametrize("switch", SWITCHES)
def test_each_option_alone_is_kept_where_it_changes_the_optimum(switch, links, aid, request):
    def matters(problem):
        unset = {} if switch == "change" else {switch: getattr(Options(), switch)}
        without = Problem.of(problem.network, replace(problem.options, **unset))
        return cheapest(without)[0] != pytest.approx(cheapest(problem)[0])

    problem = next(filter(matters, (problem_with(f"{links}+single+{switch}", seed) for seed in range(40))))
    request.getfixturevalue(aid)
    assert_agrees(solve(problem, Run()), problem)


@pytest.mark.sampled("links", LINKS, 3)
def test_nine_sites_match_brute_force(links):
    routed = links not in ("any", "given")
    network = random_network(links, 9, "sparse" if routed else "none" if links == "any" else "dense")
    mode = {"links": "routed", "diversity": links} if routed else {"links": links}
    assert_agrees(solve(Problem.of(network, Options(max_ring_size=5, **mode)), Run()))


@pytest.mark.sampled("seed", range(200), 12)
def test_one_ring_may_keep_its_two_hubs_and_their_backbone(seed, unaided, no_explanation):
    """The lone ring is cheaper to build, but removes the backbone and the hubs of an earlier design."""
    links = ("any", "routed")[seed % 3 == 0]
    network = random_network(seed, 5, "none" if links == "any" else "dense")
    options = Options(links=links, homing="dual", min_ring_size=2, rings=None if seed % 5 else 1)
    before = cheapest(Problem.of(network, replace(options, rings=2)))[1]
    frozen = frozenset({(0, before.local[0].hubs[0])} if seed % 4 < 2 else ())
    change = Change(before, cost=(0, 500)[seed % 4 > 0], frozen=frozen)
    problem = Problem.of(network, options, change)
    assert_agrees(solve(problem, Run()), problem)


@pytest.mark.parametrize("aid", ["unaided", "no_explanation"])
@pytest.mark.parametrize("seed", range(4))
def test_a_site_that_is_frozen_as_no_hub_is_never_made_one(seed, aid, request):
    network, options = random_network(seed, 6), Options(max_ring_size=6, hub_cost=0, traffic_cost=5)
    before = cheapest(Problem.of(network, replace(options, rings=2)))[1]
    site = next(site for site in before.local[0].sites if site not in before.local[0].hubs)
    problem = Problem.of(
        network, replace(options, hub=(site,)), Change(before, frozen=frozenset({(0, site)}))
    )
    request.getfixturevalue(aid)
    assert_agrees(solve(problem, Run()), problem)
