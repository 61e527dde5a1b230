"""Pricing against a list of every ring, under random duals of every kind of row."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest

from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.master import rows as kinds
from hrnplatform.solvers.rings.bpc.master.columns import link_columns
from hrnplatform.solvers.rings.bpc.master.dual_prices import prices_of
from hrnplatform.solvers.rings.bpc.master.rows import coefficients, rows_of, stacked
from hrnplatform.solvers.rings.bpc.master.support import Support
from hrnplatform.solvers.rings.bpc.pricing.pricer import Pricer, PricingDepth, PricingProblem
from hrnplatform.solvers.rings.bpc.pricing.restrictions import BranchingRestrictions, admitted
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.roles import BARRED, FREE, REQUIRED
from tests.support.networks import random_case, random_network

N = 8


def model_of(seed):
    _, options = random_case(seed, min_ring_size=1 + seed % 3, max_ring_size=6 + seed % 2, hub=())
    ducts = {"any": "none", "given": "dense", "routed": "sparse"}[options.links]
    return Formulation(Problem.of(random_network(seed, N, ducts), options), stage_one=seed % 5 == 0)


def every_column(model):
    def orders(sites):
        return [(sites[0], *rest) for rest in permutations(sites[1:]) if rest[:1] <= rest[-1:]]

    sets = (sites for size in range(1, model.rules.max_size + 1) for sites in combinations(range(N), size))
    hubs = model.data.hubs
    return model.columns(Ring(o, h) for s in sets for h in combinations(s, hubs) for o in orders(s))


def random_rows(rng, with_hubs):
    """Rows with duals of the signs that they can have."""
    sites, triples = np.arange(N)[:, None], [rng.permutation(N)[:3] for _ in range(4)]
    sides = rng.random((4, N)) < 0.5
    parts = [
        (rows_of(kinds.COVER, N, sites), rng.uniform(0, 150, N)),
        (rows_of(kinds.HUBS, N, side=True), rng.uniform(-50, 50, 1)),
        (rows_of(kinds.SUBSET, N, triples), -rng.uniform(0, 30, 4)),
        (rows_of(kinds.BULK, N, [(3,)]), -rng.uniform(0, 30, 1)),
    ]
    if with_hubs:
        parts += [
            (rows_of(kinds.DEGREE, N, sites), rng.uniform(-20, 20, N)),
            (rows_of(kinds.INSIDE, N, unit=10.0), rng.uniform(0, 5, 1)),
            (rows_of(kinds.FLOOR, N, unit=10.0), rng.uniform(0, 5, 1)),
        ]
        for kind in kinds.CROSSING, kinds.NEIGHBOUR, kinds.STAR, kinds.ONCE, kinds.LINK:
            parts.append((rows_of(kind, N, triples, side=sides), rng.uniform(0, 15, 4)))
    return stacked([rows for rows, _ in parts]), np.concatenate([duals for _, duals in parts])


@pytest.mark.parametrize("seed", range(30))
def test_pricing_lists_exactly_the_rings_below_its_limit(seed):
    model, rng = model_of(seed), np.random.default_rng(seed)
    rows, duals = random_rows(rng, model.data.hubs)
    role = rng.choice([FREE] * 6 + [REQUIRED, BARRED] * bool(model.data.hubs), N).astype(np.int8)
    together, apart = (pair[: rng.integers(2)].copy() for pair in rng.permutation(N)[:4].reshape(2, 1, 2))
    restrictions = BranchingRestrictions(
        role, together, apart, np.arange(model.rules.max_size + 1) >= model.rules.min_size
    )
    columns = every_column(model)
    columns = columns.take(admitted(restrictions, columns, np.arange(len(columns.key))))
    reduced = columns.cost - coefficients(rows, columns, model.data.home, 1) @ duals
    limit = np.quantile(reduced, 0.3) + 1e-6 if len(reduced) else 0.0
    prices, _ = prices_of(rows, duals, model.data.hubs, 1)
    pricer = Pricer(model.data, model.routing_data, 1, np.zeros(1, np.int8))
    pricing = PricingProblem(prices, restrictions, model.corrections)

    listed = pricer.every(pricing, limit, 10_000)
    expected = columns.take(reduced < limit)
    assert listed.finished
    assert dict(zip(listed.rings.key, listed.rings.cost, strict=True)) == pytest.approx(
        dict(zip(expected.key, expected.cost, strict=True))
    )
    cut_short = pricer.best(pricing, limit, PricingDepth(2), 1)
    assert cut_short.least.min() <= reduced.min(initial=math.inf) + 1e-6
    assert not pricer.every(pricing, limit, 10_000, seconds=0.0).finished or not len(expected.key)

    if len(columns.key):
        seeds = Support(columns, np.ones(len(columns.key)), N).random_rings(rng)
        guessed = pricer.near(pricing, limit, seeds, 20, 3).rings
        least = dict(zip(expected.key, expected.cost, strict=True))
        assert all(cost >= least[key] - 1e-6 for key, cost in zip(guessed.key, guessed.cost, strict=True))


@pytest.mark.parametrize("seed", range(6))
def test_long_rings_are_listed_in_their_cheapest_orders(seed):
    """Sites on a grid have many orders that tie."""
    network, rng = generate("uniform", 11, seed=seed), np.random.default_rng(seed)
    if seed % 2:
        sites = (replace(site, x=k % 4, y=k // 4) for k, site in enumerate(network.sites))
        network = replace(network, sites=tuple(sites))
    model = Formulation(Problem.of(network, Options(max_ring_size=10, traffic_cost=0)), stage_one=True)
    cost, duals = model.instance.links.cost, rng.uniform(0, 1, 11)

    @cache
    def path(first, through, last):
        onward = (path(first, through - {v}, v) + cost[v, last] for v in through)
        return min(onward, default=cost[first, last])

    sets = [frozenset(sites) for size in (9, 10) for sites in combinations(range(11), size)]
    tours = {sites: path(min(sites), sites - {min(sites)}, min(sites)) for sites in sets}
    limit = np.median([tour - duals[list(sites)].sum() for sites, tour in tours.items()]) + 1e-6
    prices, _ = prices_of(rows_of(kinds.COVER, 11, np.arange(11)[:, None]), duals, 0, 1)
    restrictions = BranchingRestrictions(
        np.zeros(11, np.int8), *np.zeros((2, 0, 2), np.int64), np.arange(11) >= 9
    )
    pricer = Pricer(model.data, model.routing_data, 1, np.zeros(1, np.int8))
    rings = pricer.every(PricingProblem(prices, restrictions, model.corrections), limit, 10_000).rings
    assert {frozenset(rings.ring(c, 0).sites): tour for c, tour in enumerate(rings.cost)} == pytest.approx(
        {sites: tour for sites, tour in tours.items() if tour - duals[list(sites)].sum() < limit}
    )


@pytest.mark.parametrize("copies", [1, 2])
def test_links_are_priced_as_the_master_has_them(copies):
    rng = np.random.default_rng(copies)
    rows, duals = random_rows(rng, with_hubs=True)
    a, b = np.triu_indices(N, 1)
    links = link_columns(a, b, rng.uniform(1, 50, (N, N)), 2)
    _, paid = prices_of(rows, duals, 1, copies)
    reduced = links.cost - coefficients(rows, links, np.zeros(N, np.int64), copies) @ duals
    assert paid.share * links.cost - paid.collected[a, b] == pytest.approx(reduced)
