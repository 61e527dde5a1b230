import math
import random
import re
from collections import Counter
from dataclasses import replace
from itertools import product

import networkx as nx
import pytest

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.change import Change
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.diagnosis import quick
from hrnplatform.solvers.diagnosis.nearby import neighbours, shortest_cycle
from hrnplatform.solvers.diagnosis.quick import refute
from hrnplatform.solvers.instance.sizes import Sizes
from tests.support.brute import cheapest
from tests.support.networks import random_case, random_network

CASES = 700


def harsh_case(seed):
    """Options near the edge of what can be met."""
    rng = random.Random(seed)
    network, options = random_case(seed, most_sites=6)
    volume = sum(d.volume for d in network.demands)
    if options.links != "any" and rng.random() < 0.6:
        kept = rng.sample(network.links, max(1, min(len(network.links), rng.randint(4, 9))))
        network = replace(network, links=tuple(kept))
    if options.links == "any" and rng.random() < 0.3:
        network = replace(network, metric="EUC_2D")
    most = rng.randint(options.min_ring_size, options.max_ring_size)
    tighter = rng.choice(
        [
            {"ring_capacity": volume * rng.uniform(0.1, 0.7)},
            {"max_ring_length": rng.uniform(50, 200)},
            {"max_ring_size": most},
        ]
    )
    return Problem.of(network, replace(options, **tighter))


def test_every_quick_reason_is_a_true_proof():
    fired = Counter()
    for seed in range(CASES):
        problem = harsh_case(seed)
        if check := next((check for check in quick._CHECKS if check(problem)), None):
            fired[check.__name__] += 1
            assert cheapest(problem)[0] == math.inf, (seed, refute(problem))
    assert len(fired) == len(quick._CHECKS) - 1, fired


def test_no_design_exists_just_below_a_limit_that_is_said_to_be_the_least():
    checked = 0
    for seed in range(CASES):
        problem = harsh_case(seed)
        pattern = r"Raise --(ring-capacity|max-ring-length) to (?:at least )?([\d.]*\d)"
        if found := re.search(pattern, refute(problem) or ""):
            options = replace(problem.options, **{found[1].replace("-", "_"): float(found[2]) * 0.9999})
            assert cheapest(replace(problem, options=options))[0] == math.inf, seed
            checked += 1
    assert checked > 10


def test_reasons_about_frozen_parts_are_true_proofs():
    fired = 0
    for seed in range(CASES // 4):
        rng, (network, options) = random.Random(seed), random_case(seed, most_sites=5)
        if (before := cheapest(Problem.of(network, options))[1]) is None:
            continue
        places = [(before.height(g), site) for g in before.groups for site in g.sites]
        change = Change(before, frozen=frozenset(rng.sample(places, rng.randint(1, len(places)))))
        assert refute(Problem.of(network, options, change)) is None
        doubled = tuple(replace(x, id=x.id + "b") for x in network.links)
        network, options = rng.choice(
            [
                (replace(network, links=network.links[1:]), options),
                (replace(network, links=network.links + doubled[:2]), options),
                (network, replace(options, hub=[rng.choice(places)[1]])),
                (network, replace(options, ring_capacity=rng.uniform(20, 80))),
                (network, replace(options, max_ring_length=rng.uniform(80, 200))),
                (network, replace(options, min_ring_size=2, max_ring_size=rng.randint(2, 3))),
            ]
        )
        problem = Problem.of(network, options, change)
        if "frozen" in (refute(problem) or ""):
            fired += 1
            assert cheapest(problem)[0] == math.inf, (seed, refute(problem))
    assert fired > 3


def stacks(hubs, levels, most):
    """By recursion: whether this many hubs fit the levels above them."""
    above = (g for g in range(2, hubs) if 2 * g <= hubs <= most * g)
    return levels > 0 and (2 <= hubs <= most or any(stacks(g, levels - 1, most) for g in above))


def test_counting_agrees_with_trying_every_number_of_rings():
    for n, least, span, rings, levels, top, each, required in product(
        range(1, 20), (1, 2, 3), (0, 2), (None, 1, 3, 4), (1, 2, 4), (2, 3, 9), (1, 2), (0, 5)
    ):
        if each == 1 or levels <= 2:
            counts = [
                r
                for r in range(2, n + 1)
                if r * max(least, each) <= n <= r * (least + span) and rings in (None, r)
                if r * each >= required and stacks(r * each, levels - 1, top)
            ]
            sizes = Sizes(n, least, least + span, rings, levels, top, each, required)
            assert sizes.most_groups == max(counts, default=0), sizes


def test_the_shortest_cycle_is_the_least_of_all_cycles():
    for seed in range(30):
        network = random_network(seed, 7, "sparse")
        graph = nx.MultiGraph([(x.a, x.b, x.id, {}) for x in network.links])
        beside = neighbours(network, lambda link: link.length)
        for site, pairs in product(beside, (True, False)):
            lengths = [
                length + sum(network.link_by_id[e].length for *_, e in path)
                for far, length, id in beside[site]
                for path in nx.all_simple_edge_paths(graph, far, site)
                if path[-1][2] != id and (pairs or len(path) > 1)
            ]
            found = shortest_cycle(beside, site, 0, pairs)
            assert found == pytest.approx(min(lengths, default=math.inf))


def towns(links=(), demands=(), count=6):
    builder = NetworkBuilder("south")
    names = ["Ulm", "Kempten", "Passau", "Hof", "Trier", "Kiel"][:count]
    for k, name in enumerate(names):
        builder.add_site(name, x=k * k, y=0)
    for a, b in links:
        builder.add_link(names[a], names[b])
    for a, b, volume in demands:
        builder.add_demand(names[a], names[b], volume)
    return builder.build()


CYCLE = [(k, (k + 1) % 6) for k in range(6)]


@pytest.mark.parametrize(
    ("network", "options", "words"),
    [
        (towns([(0, 1), (1, 2), (2, 3), (4, 5)]), {}, ["2 separate parts", "(Trier and Kiel)", "Trier–Hof"]),
        (towns(), {"links": "given"}, ["lists no links", "--links any"]),
        (towns(count=5), {"max_ring_size": 4}, ["5 sites cannot", "--max-ring-size 5 or --min-ring-size 2"]),
        (towns(), {"rings": 3}, ["into 3 rings of 3 to 8 sites", "--rings 2"]),
        (towns(), {"max_ring_size": 3, "homing": "dual", "max_backbone_size": 3}, ["--max-backbone-size 4"]),
        (towns(), {"max_ring_size": 3, "hub": ["Ulm", "Hof", "Kiel"]}, ["at most 2 hubs"]),
        (towns(), {"max_ring_size": 3, "levels": 1}, ["--levels 2"]),
        (towns([*CYCLE[:5], (4, 0)]), {"links": "given"}, ["only way to Kiel", "--links routed"]),
        (towns(CYCLE), {"links": "given", "max_ring_size": 3}, ["--max-ring-size to at least 6"]),
        (towns(CYCLE), {"max_ring_length": 40}, ["at least 50 long"]),
        (towns(), {"max_ring_length": 30}, ["through Kiel is at least 32 long"]),
        (
            towns(demands=[(0, 1, 140), (1, 2, 5), (2, 3, 90), (2, 4, 90)]),
            {"ring_capacity": 100},
            [
                "Ulm's own traffic is 140, above the ring capacity of 100",
                "Passau and Kempten",
                "at least 140",
            ],
        ),
    ],
)
def test_a_reason_names_the_fault_and_a_change(network, options, words):
    reason = refute(Problem.of(network, Options(**options)))
    assert all(word in reason for word in words), reason


def test_a_busy_site_is_no_fault_if_it_can_be_a_hub():
    problem = Problem.of(towns(demands=[(0, 1, 140)]), Options(ring_capacity=100))
    assert refute(problem) is None and cheapest(problem)[0] < math.inf
