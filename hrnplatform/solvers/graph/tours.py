"""Local improvement of a travelling salesman's tour, held as an array of sites over a symmetric matrix."""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.intrinsics import unsigned


@inner
def cheapest_insertion(cost: Floats, tour: np.ndarray, site: int) -> tuple[float, int]:
    """The least that a site adds to a tour, and the place that it then takes, from 1 to the tour's size."""
    least, place, b = np.inf, len(tour), unsigned(tour[0])
    for i in range(len(tour), 0, -1):
        a = unsigned(tour[i - 1])
        detour = cost[site, a] + cost[site, b] - cost[a, b]
        least, place, b = (detour, i, a) if detour < least else (least, place, a)
    return least, place


@inner
def two_opt_descent(cost: Floats, tour: np.ndarray, noise: float) -> None:
    """2-opt: reverse stretches of the tour until none saves more than the noise. The first site stays."""
    improved = True
    while improved:
        improved = False
        for i in range(len(tour) - 2):
            for j in range(i + 2, len(tour) - (i == 0)):
                a, b = unsigned(tour[i]), unsigned(tour[i + 1])
                c, d = unsigned(tour[j]), unsigned(tour[j + 1 if j + 1 < len(tour) else 0])
                if cost[a, c] + cost[b, d] + noise < cost[a, b] + cost[c, d]:
                    for k in range((j - i) // 2):
                        tour[i + 1 + k], tour[j - k] = tour[j - k], tour[i + 1 + k]
                    improved = True
