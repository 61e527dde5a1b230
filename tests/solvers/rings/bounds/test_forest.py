import math
from itertools import permutations

import numpy as np
import pytest

from hrnplatform.solvers.rings.bounds.forest import forest_bounds
from tests.support.brute import partitions


def shortest(cost, sites):
    tours = ((sites[0], *rest) for rest in permutations(sites[1:]))
    return min(sum(cost[a, b] for a, b in zip(t, t[1:] + t[:1], strict=True)) for t in tours)


@pytest.mark.parametrize("seed", range(9))
def test_the_bound_is_true_and_close_for_rings_of_three_or_more(seed):
    points = np.random.default_rng(seed).random((7, 2))
    cost = np.linalg.norm(points[:, None] - points, axis=2)
    least, most_rings = 1 + seed % 3, 1 + seed // 3
    allowed = (parts for parts in partitions(list(range(7)), least, 7) if len(parts) <= most_rings)
    best = min((sum(shortest(cost, part) for part in parts) for parts in allowed), default=math.inf)
    assert (0.9 * best if least == 3 else 0.0) <= max(forest_bounds(cost, most_rings, least)) <= best + 1e-9
