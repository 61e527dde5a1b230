"""What a tree is solved for: it keeps the best answer, and turns whole solutions into designs."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from hrnplatform.solvers.rings.exact.columns import Columns
from hrnplatform.solvers.rings.exact.effort import Effort
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.making import Maker
from hrnplatform.solvers.rings.plan import Ring

_PRECISION = 3e-7


class Local(NamedTuple):
    """A column as it would be built, if it can be. `bound` is the least that the column can truly cost."""

    ring: Ring | None
    cable: float
    bound: float


class Goal(ABC):
    def __init__(self, model: Formulation, effort: Effort) -> None:
        self.model, self.tracker, self.maker = model, effort.tracker, Maker(model, effort)
        self.bound = -math.inf

    @property
    @abstractmethod
    def cost(self) -> float:
        """That of the best answer, or infinity."""

    @property
    def tolerance(self) -> float:
        """Stage one's objective is a difference, so its precision has a floor."""
        cost, rules = min(self.cost, self.model.ceiling), self.model.rules
        return _PRECISION * max(abs(cost), 1e-3 * rules.traffic_cost * rules.total_demand)

    @property
    def cutoff(self) -> float:
        """A node whose bound reaches this holds nothing better."""
        return self.model.ceiling if self.cost == math.inf else self.cost - self.tolerance

    @property
    def gap(self) -> float:
        """As a share of the cost, to which stage one's reward for demand is added back."""
        rules = self.model.rules
        size = self.cost + (0.0 if self.model.space.hubs else 2 * rules.traffic_cost * rules.total_demand)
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
    def exhaust(self, rings: Columns, deep: bool) -> float:
        """Make the best design of the local rings, and return a bound on all designs with them."""

    def settle(self, rings: Columns) -> bool:
        """Tell the formulation of any ring that costs more than its column. True if there was one."""
        known = rings.cost + self.model.surcharges(rings, np.arange(len(rings.cost)))
        bounds = np.array([ring.bound for ring in self.local_rings(rings)])
        dearer = np.flatnonzero(bounds > known + self.tolerance / (8 * len(known)))
        for c in dearer:
            self.model.settle(rings.key[c], bounds[c])
        return bool(len(dearer))

    def local_rings(self, rings: Columns) -> list[Local]:
        return [self._local(rings, c) for c in range(len(rings.cost))]

    def _local(self, rings: Columns, c: int) -> Local:
        model, column = self.model, rings.ring(c, self.model.space.hubs)
        load, uncabled = model.load_and_rest(column)
        made = self.maker.quick(column.sites, 0, load)
        bound = float(rings.cost[c])
        if made.cable + uncabled > bound + self.tolerance / (8 * len(rings.cost)):
            made = self.maker.best(column.sites, 0, load)
            bound = made.bound + uncabled
        return Local(made.ring and made.ring._replace(hubs=column.hubs), made.cable, bound)
