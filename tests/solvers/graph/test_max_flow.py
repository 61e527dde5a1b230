from itertools import product

import numpy as np
import pytest

from hrnplatform.solvers.graph.max_flow import minimum_cuts


@pytest.mark.parametrize("seed", range(10))
def test_the_side_found_is_the_cheapest_of_all(seed):
    random, n = np.random.default_rng(seed), 7
    half = np.triu(random.random((n, n)) * (random.random((n, n)) < 0.4), 1)
    capacity, (inside, outside) = half + half.T, 2 * random.random((2, 1, n))

    def value(side):
        return capacity[side][:, ~side].sum() + inside[0, side].sum() + outside[0, ~side].sum()

    sides, values = minimum_cuts(capacity, inside, outside, np.inf)
    least = min(value(np.array(side)) for side in product([False, True], repeat=n))
    assert values[0] == pytest.approx(least)
    assert value(sides[0]) == pytest.approx(least)
