"""The links that a ring may use, and rings built from them. Sites go by their numbers."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.problem import Problem


class Span(NamedTuple):
    """A link that could be built, with `a < b`. `over` holds its id, unless it is a straight line."""

    a: int
    b: int
    cost: float
    length: float
    over: tuple[str, ...] = ()


class Ring(NamedTuple):
    """Sites in ring order. Each span leads from the site in its place to the next."""

    sites: tuple[int, ...]
    spans: tuple[Span, ...]

    @property
    def cost(self) -> float:
        return sum(span.cost for span in self.spans)

    @property
    def length(self) -> float:
        return sum(span.length for span in self.spans)

    def name(self, number: int) -> str:
        """For a model's variable: a running number and the sites, within the length that LP files allow."""
        return f"ring{number}_{'_'.join(map(str, self.sites))}"[:70]


class Weights(NamedTuple):
    """What a unit of a link's cost, and of its length, counts for."""

    cost: float = 1.0
    length: float = 0.0

    def of(self, built: Span | Ring) -> float:
        return self.cost * built.cost + self.length * built.length


BY_COST = Weights()


class Links:
    """Straight lines for `--links any`, and otherwise the listed links."""

    def __init__(self, problem: Problem) -> None:
        self._network = network = problem.network
        self._straight = problem.options.links == "any"
        self._listed: dict[tuple[int, int], list[Span]] = defaultdict(list)
        for link in () if self._straight else network.links:
            a, b = sorted((network.index[link.a], network.index[link.b]))
            self._listed[a, b].append(Span(a, b, link.cost, link.length, (link.id,)))

    def between(self, a: int, b: int) -> list[Span]:
        """A straight line is given twice, since a ring of two builds it twice."""
        a, b = sorted((a, b))
        if self._straight:
            length = float(self._distances[a, b])
            return [Span(a, b, length, length)] * 2
        return self._listed.get((a, b), [])

    @cached_property
    def spans(self) -> list[Span]:
        """All that a ring of three or more could want: none has a parallel one as cheap and as short."""
        kept: list[Span] = []
        for a, b in combinations(range(len(self._network.sites)), 2):
            for span in sorted(self.between(a, b)):
                if not kept or kept[-1][:2] != (a, b) or span.length < kept[-1].length:
                    kept.append(span)
        return kept

    def matrix(self, weights: Weights = BY_COST, count: int = 1) -> Floats:
        """The least weight of `count` links between two sites; infinite if there are too few."""
        if self._straight:
            return count * sum(weights) * self._distances + np.diag(np.full(len(self._distances), np.inf))
        matrix = np.full((len(self._network.sites),) * 2, np.inf)
        for (a, b), spans in self._listed.items():
            if len(spans) >= count:
                matrix[a, b] = matrix[b, a] = sum(sorted(map(weights.of, spans))[:count])
        return matrix

    def ring(self, sites: Sequence[int], weights: Weights = BY_COST) -> Ring | None:
        """The lightest ring through the sites in this order, or None if a link is missing."""
        if len(sites) < 3:
            return min(self.short_rings(sites), key=weights.of, default=None)
        steps = [self.between(a, b) for a, b in zip(sites, [*sites[1:], sites[0]], strict=True)]
        if not all(steps):
            return None
        return Ring(tuple(sites), tuple(min(spans, key=weights.of) for spans in steps))

    def short_rings(self, sites: Sequence[int]) -> list[Ring]:
        """Every ring through one site, or two."""
        if len(sites) == 1:
            return [Ring(tuple(sites), ())]
        return [Ring(tuple(sites), both) for both in combinations(self.between(*sites), 2)]

    @cached_property
    def _distances(self) -> Floats:
        sites = np.arange(len(self._network.sites))
        # A network of one site needs no position.
        return np.nan_to_num(np.array([self._network.distances(site, sites) for site in sites]))


def with_penalties(matrix: Floats, penalty: float = 0.0) -> Floats:
    """For heuristics: a missing link costs more than any design without one, and at least `penalty`."""
    linked = np.isfinite(matrix)
    penalty = max(penalty, 2 * len(matrix) * matrix[linked].max(initial=0.0)) or 1.0
    softened = np.where(linked, matrix, penalty)
    np.fill_diagonal(softened, 0.0)
    return softened
