"""The incumbent of a tree: its best solution, its cutoff, and the way from columns to designs."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.master.columns import Columns
from hrnplatform.solvers.rings.bpc.tree.ring_builder import RingBuilder
from hrnplatform.solvers.rings.bpc.work import WorkCounter
from hrnplatform.solvers.rings.evaluate import least_traffic_cost
from hrnplatform.solvers.rings.plan import Ring

_PRECISION = 3e-7


class BuiltColumn(NamedTuple):
    """A column as it would be built, if it can be. `bound` is the least that the column can truly cost."""

    ring: Ring | None
    cable: float
    bound: float


class Incumbent(ABC):
    def __init__(self, model: Formulation, counter: WorkCounter) -> None:
        self.model, self.tracker, self.builder = model, counter.tracker, RingBuilder(model, counter)
        self.bound = -math.inf

    @property
    @abstractmethod
    def cost(self) -> float:
        """That of the best answer, or infinity."""

    @property
    def tolerance(self) -> float:
        """Stage one's objective is a difference, so its precision has a floor."""
        cost, rules = min(self.cost, self.model.ceiling), self.model.rules
        return _PRECISION * max(abs(cost), 1e-3 * least_traffic_cost(rules))

    @property
    def cutoff(self) -> float:
        """A node whose bound reaches this holds nothing better."""
        return self.model.ceiling if self.cost == math.inf else self.cost - self.tolerance

    @property
    def gap(self) -> float:
        """As a share of the cost, to which stage one's reward for demand is added back."""
        rules = self.model.rules
        size = self.cost + (0.0 if self.model.data.hubs else 2 * least_traffic_cost(rules))
        return (self.cost - self.bound) / size if 0 < size < math.inf else math.inf

    def prove(self, bound: float) -> None:
        """Hear of a bound on all the tree's designs."""
        if self.bound < bound < self.model.ceiling:
            self.bound = float(bound)
            self.report()

    @abstractmethod
    def report(self) -> None:
        """Pass on the bound."""

    @abstractmethod
    def offer(self, rings: Columns, backbone: list[int] | None) -> None:
        """Make a design of the local rings quickly, with the hubs in this order if there is one."""

    @abstractmethod
    def solve_leaf(self, rings: Columns, deep: bool) -> float:
        """Make the best design of the local rings, and return a bound on all designs with them."""

    def correct_costs(self, rings: Columns) -> bool:
        """Tell the formulation of any ring that costs more than its column. True if there was one."""
        known = rings.cost + self.model.surcharges(rings, np.arange(len(rings.cost)))
        bounds = np.array([ring.bound for ring in self.local_rings(rings)])
        dearer = np.flatnonzero(bounds > known + self.tolerance / (8 * len(known)))
        for c in dearer:
            self.model.correct_costs(rings.key[c], bounds[c])
        return bool(len(dearer))

    def local_rings(self, rings: Columns) -> list[BuiltColumn]:
        return [self._local(rings, c) for c in range(len(rings.cost))]

    def _local(self, rings: Columns, c: int) -> BuiltColumn:
        model, column = self.model, rings.ring(c, self.model.data.hubs)
        load, other_costs = model.load_and_rest(column)
        built = self.builder.quick(column.sites, 0, load)
        bound = float(rings.cost[c])
        if built.cable + other_costs > bound + self.tolerance / (8 * len(rings.cost)):
            built = self.builder.best(column.sites, 0, load)
            bound = built.bound + other_costs
        return BuiltColumn(built.ring and built.ring._replace(hubs=column.hubs), built.cable, bound)
