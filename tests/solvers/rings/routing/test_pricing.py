import math
import random

import numpy as np
import pytest

from hrnplatform.solvers.rings.routing import trail_table
from hrnplatform.solvers.rings.routing.ring_bound import ring_bound
from hrnplatform.solvers.rings.routing.router import Router
from hrnplatform.solvers.rings.routing.routing_graph import link_bounds
from hrnplatform.solvers.rings.routing.terms import RoutingWeights
from tests.support.routes import MODES, SmallMap, grid, problem_on


@pytest.mark.parametrize(("links", "diversity"), MODES)
def test_the_bound_is_the_value_by_brute_force_or_enough(links, diversity, monkeypatch):
    for seed in range(40):
        small = SmallMap(("pricing", seed), links, diversity)
        rng, router = small.rng, Router(small.problem)
        monkeypatch.setattr(trail_table, "_MOST_STEPS", rng.choice([1, 40, 10**6]))
        cache = router.cache()
        for _ in range(3):
            sites = rng.sample(range(small.n), rng.randint(2, min(small.n, 4)))
            terms = RoutingWeights(
                2.0, rng.choice([0.0, 0.0, 1.0 * small.unit]), rng.choice([math.inf, 25.0])
            )
            best = small.best(sites, terms)
            for enough in (0.5 * best, math.inf, 0.7 * best):
                bound = ring_bound(
                    router.ducts, cache, np.array(rng.sample(sites, len(sites))), *terms, enough
                )
                assert min(best, enough) * (1 - 1e-9) <= bound <= best * (1 + 1e-9), seed


@pytest.mark.parametrize("diversity", ["link", "site"])
@pytest.mark.parametrize("room", [1 << 5, 1 << 15], ids=["overflowing", "roomy"])
def test_the_catalogue_agrees_with_proofs_on_a_larger_map(diversity, room, monkeypatch):
    monkeypatch.setattr(trail_table, "_MOST_TRAILS", room)
    monkeypatch.setattr(trail_table, "_MOST_STEPS", 10**6)
    ducts = [(a, b, cost, cost) for a, b, cost, _ in grid(9, 4, keep=0.7)]
    router, rng = Router(problem_on(81, ducts, diversity=diversity)), random.Random(0)
    cache, near = router.cache(), np.argsort(link_bounds(router.ducts, router.ducts.cost))[:, :9]
    assert 0 < len(cache.table.cost) <= room
    for _ in range(60):
        sites, terms = (
            rng.sample(list(rng.choice(near)), 4),
            RoutingWeights(1.0, 0.5, rng.choice([math.inf, 120.0])),
        )
        bound = ring_bound(router.ducts, cache, np.array(sites), *terms, math.inf)
        assert bound == pytest.approx(router.prove(sites, terms).bound)
