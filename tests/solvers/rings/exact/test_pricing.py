"""Pricing against a list of every ring, under random duals of every kind of row."""

import math
from itertools import combinations, permutations

import numpy as np
import pytest

from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.exact import rows as kinds
from hrnplatform.solvers.rings.exact.columns import link_columns
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.prices import prices_of
from hrnplatform.solvers.rings.exact.pricing import Depth, Pricer
from hrnplatform.solvers.rings.exact.rows import coefficients, rows_of, stacked
from hrnplatform.solvers.rings.exact.scope import Scope, admitted
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.rules import BARRED, FREE, REQUIRED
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
    hubs = model.space.hubs
    return model.columns(Ring(o, h) for s in sets for h in combinations(s, hubs) for o in orders(s))


def random_rows(rng, with_hubs):
    """Rows with duals of the signs that they can have."""
    sites, triples = np.arange(N)[:, None], [rng.permutation(N)[:3] for _ in range(4)]
    sides = rng.random((4, N)) < 0.5
    parts = [
        (rows_of(kinds.COVER, N, sites), rng.uniform(0, 150, N)),
        (rows_of(kinds.HUBS, N, side=True), rng.uniform(-50, 50, 1)),
        (rows_of(kinds.SUBSET, N, triples), -rng.uniform(0, 30, 4)),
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
    rows, duals = random_rows(rng, model.space.hubs)
    role = rng.choice([FREE] * 6 + [REQUIRED, BARRED] * bool(model.space.hubs), N).astype(np.int8)
    together, apart = (pair[: rng.integers(2)].copy() for pair in rng.permutation(N)[:4].reshape(2, 1, 2))
    scope = Scope(role, together, apart, np.arange(model.rules.max_size + 1) >= model.rules.min_size)
    columns = every_column(model)
    columns = columns.take(admitted(scope, columns, np.arange(len(columns.key))))
    reduced = columns.cost - coefficients(rows, columns, model.space.home, 1) @ duals
    limit = np.quantile(reduced, 0.3) + 1e-6 if len(reduced) else 0.0
    prices, _ = prices_of(rows, duals, model.space.hubs, 1)
    pricer = Pricer(model.space, model.roads, 1, np.zeros(1, np.int8))

    listed = pricer.every(prices, scope, model.settled, limit, 10_000)
    expected = columns.take(reduced < limit)
    assert listed.finished
    assert dict(zip(listed.rings.key, listed.rings.cost, strict=True)) == pytest.approx(
        dict(zip(expected.key, expected.cost, strict=True))
    )
    cut_short = pricer.best(prices, scope, model.settled, limit, Depth(2), 1)
    assert cut_short.least.min() <= reduced.min(initial=math.inf) + 1e-6


@pytest.mark.parametrize("strands", [1, 2])
def test_links_are_priced_as_the_master_has_them(strands):
    rng = np.random.default_rng(strands)
    rows, duals = random_rows(rng, with_hubs=True)
    a, b = np.triu_indices(N, 1)
    links = link_columns(a, b, rng.uniform(1, 50, (N, N)), 2)
    _, paid = prices_of(rows, duals, 1, strands)
    reduced = links.cost - coefficients(rows, links, np.zeros(N, np.int64), strands) @ duals
    assert paid.share * links.cost - paid.earned[a, b] == pytest.approx(reduced)
