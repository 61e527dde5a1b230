import math
from itertools import combinations, count, permutations, product

import numpy as np
import pytest

from hrnplatform.solvers.backbone import branch_and_cut
from hrnplatform.solvers.backbone.branch_and_cut import solve_backbone
from hrnplatform.solvers.backbone.on_cbc import solve_backbone_on_cbc
from hrnplatform.solvers.backbone.search import search_backbone
from hrnplatform.solvers.backbone.step import BackboneStep


def forever():
    return 100.0


def random_step(seed):
    rng = np.random.default_rng(seed)
    hubs = 1 + seed % 2
    sizes = rng.integers(hubs, 4, rng.integers(2, 7) if hubs == 1 else rng.integers(2, 4))
    n, unit = int(sizes.sum()), 10.0 ** rng.integers(-3, 9)
    rings = [ring.tolist() for ring in np.split(rng.permutation(n), np.cumsum(sizes)[:-1])]
    cost = unit * rng.random((n, n)) ** 3
    cost[rng.random((n, n)) < rng.choice([0, 0.2, 0.5])] = np.inf
    cost = np.triu(cost, 1) + np.triu(cost, 1).T
    apart = [tuple(ring[:2]) for ring in rings if hubs == 2 and len(ring) > 2 and rng.random() < 0.5]
    required = rng.choice(n, rng.integers(3), replace=False).tolist()
    pair_cost = 3 * cost if seed % 3 else None
    return BackboneStep(rings, cost, unit * rng.normal(size=n) / 4, hubs, required, apart, pair_cost)


def price(step, hubs):
    chosen = set(hubs)
    valid = len(chosen) == len(hubs) and all(len(chosen & set(r)) == step.hubs_per_ring for r in step.rings)
    if not valid or not chosen >= set(step.required) or any(chosen >= set(pair) for pair in step.apart):
        return math.inf
    links = sum(step.link_cost[hubs[k - 1], hubs[k]] for k in range(len(hubs)))
    if len(hubs) == 2 and step.pair_cost is not None:
        links = step.pair_cost[hubs]
    return links + sum(step.hub_cost[hub] for hub in hubs)


def brute_force(step):
    picks = (sum(pick, ()) for pick in product(*(combinations(r, step.hubs_per_ring) for r in step.rings)))
    return min(price(step, (pick[0], *rest)) for pick in picks for rest in permutations(pick[1:]))


def assert_cheapest(step, found, least):
    assert found.proven
    assert found.cost == pytest.approx(least, rel=1e-7)
    assert price(step, found.hubs) == pytest.approx(least, rel=1e-7)


@pytest.fixture
def poor_start(monkeypatch):
    """So that the branching has to find the answer itself."""

    def first_choices(choices, remaining, seed, hurried=False):
        ranked = (
            sorted(np.flatnonzero(r), key=lambda s: not choices.required[s]) for r in choices.membership
        )
        return np.array([site for ring in ranked for site in ring[: choices.hubs_per_ring]])

    monkeypatch.setattr(branch_and_cut, "search_tour", first_choices)


@pytest.mark.parametrize("seed", range(12, 48))
def test_both_engines_match_brute_force(seed, poor_start):
    step = random_step(seed)
    least = brute_force(step)
    assert_cheapest(step, solve_backbone(step, forever), least)
    assert_cheapest(step, solve_backbone_on_cbc(step, forever), least)
    quick = search_backbone(step, forever)
    assert quick.cost == pytest.approx(price(step, quick.hubs))


def planar_step(rings, size, hubs=1):
    points = np.random.default_rng(5).random((rings * size, 2))
    cost = np.linalg.norm(points[:, None] - points, axis=2)
    members = np.argsort(points[:, 0] + np.floor(4 * points[:, 1])).reshape(rings, size).tolist()
    return BackboneStep(members, cost, -points[:, 0] / 10, hubs)


@pytest.mark.parametrize("hubs", [1, 2])
def test_a_stop_at_any_moment_keeps_a_true_bound(hubs):
    step = planar_step(9 // hubs, 4, hubs)
    best = solve_backbone(step, forever)
    assert_cheapest(step, best, solve_backbone_on_cbc(step, forever).cost)
    for polls in (0, 3, 6, 12, 25):
        left = count(polls, -1)
        stopped = solve_backbone(step, lambda left=left: max(next(left), 0))
        assert -math.inf < stopped.bound <= best.cost + 1e-9
        assert price(step, stopped.hubs) == pytest.approx(stopped.cost)
        assert polls or not stopped.proven


@pytest.mark.parametrize("seed", range(4))
def test_halving_rings_matches_branching_on_single_hubs(seed, poor_start, monkeypatch):
    """Costs at random leave a gap at the root."""
    rng = np.random.default_rng(seed)
    cost = np.triu(rng.random((32, 32)), 1)
    step = BackboneStep(np.arange(32).reshape(8, 4).tolist(), cost + cost.T, rng.random(32) / 10)
    found = solve_backbone(step, forever)
    monkeypatch.setattr(branch_and_cut, "_halves", lambda *args: (0.0, None, None))
    assert_cheapest(step, found, solve_backbone(step, forever).cost)


def test_a_cutoff_ends_the_proof_there():
    step, heard = planar_step(9, 4), []
    least = solve_backbone(step, forever, on_found=heard.append).cost
    assert heard[-1].cost == least
    assert least - 0.1 <= solve_backbone(step, forever, cutoff=least - 0.1).bound <= least
