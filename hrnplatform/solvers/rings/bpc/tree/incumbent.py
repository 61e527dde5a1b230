"""The incumbent of a tree: its best solution, its cutoff, and the way from columns to designs."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.master.columns import Columns
from hrnplatform.solvers.rings.bpc.tree.hierarchy import between, stacked_rings, top_ring
from hrnplatform.solvers.rings.bpc.tree.ring_builder import RingBuilder
from hrnplatform.solvers.rings.bpc.work import WorkCounter
from hrnplatform.solvers.rings.evaluate import least_traffic_cost, load_price
from hrnplatform.solvers.rings.plan import Plan, Ring, to_layout

_PRECISION = 3e-7


class BuiltColumn(NamedTuple):
    """A column as it would be built, if it can be. `bound` is the least that the column can truly cost."""

    ring: Ring | None
    cable: float
    bound: float


class Incumbent(ABC):
    def __init__(self, model: Formulation, counter: WorkCounter) -> None:
        self.model, self.tracker, self.builder = model, counter.tracker, RingBuilder(model, counter)
        self.bound = -np.inf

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
        return self.model.ceiling if self.cost == np.inf else self.cost - self.tolerance

    @property
    def gap(self) -> float:
        """As a share of the cost, to which stage one's reward for demand is added back."""
        rules = self.model.rules
        size = self.cost + (0.0 if self.model.data.hubs else 2 * least_traffic_cost(rules))
        return (self.cost - self.bound) / size if 0 < size < np.inf else np.inf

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


class DesignIncumbent(Incumbent):
    """The incumbent of a joint proof, whose designs and bounds go to the tracker."""

    @property
    def cost(self) -> float:
        return self.tracker.cost

    def report(self) -> None:
        self.tracker.prove(self.bound)

    def offer(self, rings: Columns, backbone: list[int] | None) -> None:
        local, hubs = self.local_rings(rings), _hubs(rings)
        if len(hubs) > self.model.rules.max_backbone_size or not all(x.ring for x in local):
            return
        if top := self.builder.quick(backbone or hubs, 1, self._backbone_load(rings)).ring:
            self.submit([[x.ring for x in local if x.ring], [top]])

    def solve_leaf(self, rings: Columns, deep: bool) -> float:
        model, local, load = self.model, self.local_rings(rings), self._backbone_load(rings)
        if deep:
            parts = [list(rings.ring(c, 1).sites) for c in range(len(local))]
            upper = stacked_rings(model, self.builder, _hubs(rings), between(model.instance.demand, parts), 1)
        else:
            upper = top_ring(model, self.builder, _hubs(rings), load, 1)
        built = [x.ring for x in local if x.ring]
        if len(built) == len(local) and upper.plan and not self.submit([built, *upper.plan]):
            return math.inf
        removal = model.instance.changes.cost * model.instance.changes.links_before
        # The columns bear the backbone's traffic cost already.
        return removal + sum(x.bound for x in local) + upper.bound - load_price(model.rules, 0.0) * load

    def submit(self, plan: Plan) -> bool:
        """False if the local rings break the terms of a re-optimisation, which no routing can repair."""
        try:
            self.keep(to_layout(self.model.problem, plan))
        except InvalidDesignError:
            if not self.model.instance.changes.binds:
                raise
            return False
        return True

    def keep(self, layout: Layout) -> None:
        self.tracker.offer(layout)

    def _backbone_load(self, rings: Columns) -> float:
        return self.model.backbone_load(rings.ring(c, 0) for c in range(len(rings.key)))


def _hubs(rings: Columns) -> list[int]:
    return [*rings.sites[:, 0].tolist(), *rings.second[rings.second >= 0].tolist()]
