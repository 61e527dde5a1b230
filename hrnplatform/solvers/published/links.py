"""The links that a ring may use, and rings built from them. Sites go by their numbers."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.instance.instance import Instance, LinkOption


class LinkedRing(NamedTuple):
    """Sites in ring order. Each span leads from the site in its place to the next."""

    sites: tuple[int, ...]
    spans: tuple[LinkOption, ...]

    @property
    def cost(self) -> float:
        return sum(span.cost for span in self.spans)

    @property
    def length(self) -> float:
        return sum(span.length for span in self.spans)

    def name(self, number: int) -> str:
        """For a model's variable: a running number and the sites, within the length that LP files allow."""
        return f"ring{number}_{'_'.join(map(str, self.sites))}"[:70]


class LinkWeights(NamedTuple):
    """What a unit of a link's cost, and of its length, counts for."""

    cost: float = 1.0
    length: float = 0.0

    def of(self, built: LinkOption | LinkedRing) -> float:
        return self.cost * built.cost + self.length * built.length


BY_COST = LinkWeights()


class RingLinks:
    """Straight lines for `--links any`, and otherwise the listed links."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self.between = instance, instance.links_between

    @cached_property
    def spans(self) -> list[LinkOption]:
        """All that a ring of three or more could want: none has a parallel one as cheap and as short."""
        kept: list[LinkOption] = []
        for a, b in combinations(range(self._instance.n), 2):
            for span in sorted(self.between(a, b)):
                if not kept or kept[-1][:2] != (a, b) or span.length < kept[-1].length:
                    kept.append(span)
        return kept

    def ring(self, sites: Sequence[int], weights: LinkWeights = BY_COST) -> LinkedRing | None:
        """The lightest ring through the sites in this order, or None if a link is missing."""
        if len(sites) < 3:
            return min(self.short_rings(sites), key=weights.of, default=None)
        steps = [self.between(a, b) for a, b in zip(sites, [*sites[1:], sites[0]], strict=True)]
        if not all(steps):
            return None
        return LinkedRing(tuple(sites), tuple(min(spans, key=weights.of) for spans in steps))

    def short_rings(self, sites: Sequence[int]) -> list[LinkedRing]:
        """Every ring through one site, or two."""
        if len(sites) == 1:
            return [LinkedRing(tuple(sites), ())]
        return [LinkedRing(tuple(sites), both) for both in combinations(self.between(*sites), 2)]


def with_penalties(matrix: Floats, penalty: float = 0.0) -> Floats:
    """For heuristics: a missing link costs more than any design without one, and at least `penalty`."""
    linked = np.isfinite(matrix)
    penalty = max(penalty, 2 * len(matrix) * matrix[linked].max(initial=0.0)) or 1.0
    softened = np.where(linked, matrix, penalty)
    np.fill_diagonal(softened, 0.0)
    return softened
