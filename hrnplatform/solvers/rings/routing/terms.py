"""What is asked of the router, and what it answers. Sites and ducts go by their numbers."""

import math
from collections.abc import Mapping
from typing import NamedTuple

Route = tuple[int, ...]
"""The ducts of one link, in order."""

Fixed = Mapping[tuple[int, int], Route]
"""Links that a ring must have, each with its route from the first site to the second."""


class RoutingWeights(NamedTuple):
    """A routing's value is its cost and its length, each times its weight."""

    cost_weight: float = 1.0
    length_weight: float = 0.0
    max_length: float = math.inf


COST = RoutingWeights()


class Routing(NamedTuple):
    """A routed ring. `routes[i]` leads from `sites[i]` to the next site."""

    sites: tuple[int, ...]
    routes: tuple[Route, ...]
    cost: float
    length: float

    def value(self, terms: RoutingWeights) -> float:
        return terms.cost_weight * self.cost + terms.length_weight * self.length


class RoutingResult(NamedTuple):
    """A routing, and a `bound` on all. If `proven`, then `routing` is the best, or there is none."""

    routing: Routing | None
    bound: float
    proven: bool
