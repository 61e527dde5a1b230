"""A PuLP integer program whose rows need not all be written down beforehand."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pulp

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.tracker import Stopped, Tracker

_SCALED_COST = 1e4
"""The solvers' tolerances are absolute, so a design's cost is brought to about this size."""


class Cut(NamedTuple):
    """The row Σ weights × variables[columns] ≥ least."""

    columns: Ints
    weights: Floats
    least: float


class Objective(NamedTuple):
    """What a solver minimises: the true cost is `constant + weights · values / scale`.

    A variable that is 0 or 1 in every design worth finding has equal bounds and no weight.
    """

    weights: Floats
    lowest: Floats
    highest: Floats
    constant: float
    scale: float

    def scaled(self, cost: float) -> float:
        return (cost - self.constant) * self.scale

    def cost(self, scaled: float) -> float:
        return self.constant + scaled / self.scale


class Program(ABC):
    """An integer program. `values` are arrays over its variables, in the order of their making."""

    def __init__(self, name: str, tracker: Tracker) -> None:
        self._tracker = tracker
        self.pulp = pulp.LpProblem(name, pulp.LpMinimize)
        self.variables: list[pulp.LpVariable] = []
        self.priorities: list[int] = []
        self.constant = 0.0
        self._costs: list[float] = []
        self._columns: dict[str, int] = {}

    @abstractmethod
    def layout(self, values: Floats) -> Layout:
        """The design of a whole-numbered solution that violates no cut."""

    def cuts(self, values: Floats, essential: bool) -> list[Cut]:
        """Valid rows that the values violate. With `essential`, only those that define a design."""
        return []

    def variable(self, name: str, low: float = 0, high: float = 1, *, priority: int | None = 0) -> Any:
        """Branching takes the highest priority first. With none, the variable is continuous."""
        self._check_time()
        made = self.pulp.add_variable(name, low, high, "Continuous" if priority is None else "Integer")
        self._columns[name] = len(self.variables)
        self.variables.append(made)
        self.priorities.append(priority or 0)
        self._costs.append(0.0)
        return made

    def column(self, variable: Any) -> int:
        return self._columns[variable.name]

    def charge(self, variable: Any, cost: float) -> None:
        self._costs[self.column(variable)] += float(cost)

    def require(self, row: Any) -> None:
        self._check_time()
        self.pulp.addConstraint(row)

    def _check_time(self) -> None:
        """Writing a large program down takes seconds, which must end with the solve."""
        if self._tracker.halt[0]:
            raise Stopped

    def keep(self, cut: Cut) -> None:
        terms = zip((self.variables[k] for k in cut.columns), cut.weights.tolist(), strict=True)
        self.pulp.addConstraint(pulp.LpAffineExpression(terms) >= cut.least)

    def minimise(self, weights: list[float]) -> None:
        self.pulp.setObjective(pulp.LpAffineExpression(zip(self.variables, weights, strict=True)))

    @contextmanager
    def bounded(self, objective: Objective) -> Iterator[None]:
        """Give the variables the bounds that an objective assumes, for a while."""
        before = [(v.lowBound, v.upBound) for v in self.variables]
        for variable, low, high in zip(self.variables, objective.lowest, objective.highest, strict=True):
            variable.bounds(float(low), float(high))
        try:
            yield
        finally:
            for variable, bounds in zip(self.variables, before, strict=True):
                variable.bounds(*bounds)

    def in_true_costs(self) -> pulp.LpProblem:
        """The program for others to read. LP files drop a constant, so a fixed variable carries it."""
        self.minimise(self._costs)
        self.pulp.objective += self.constant * self.pulp.add_variable("one", 1, 1)
        return self.pulp

    def objective(self, ceiling: float) -> Objective:
        """The objective for finding designs that cost at most `ceiling`, which may be infinite.

        Costs far above the ceiling would drown the others in rounding, so they are settled here: one step
        off the cheaper bound of such a variable passes the ceiling, even with all others at their cheapest.
        """
        costs = np.array(self._costs)
        low = np.array([v.lowBound for v in self.variables], float)
        high = np.array([v.upBound for v in self.variables], float)
        whole = np.array([v.cat == "Integer" for v in self.variables])
        room = ceiling - self.constant - np.minimum(costs * low, costs * high).sum()
        settled = (low == high) | (whole & (np.abs(costs) > 2 * max(room, ceiling)))
        low[settled] = high[settled] = np.where(costs > 0, low, high)[settled]
        constant = self.constant + float(costs[settled] @ low[settled])
        costs[settled] = 0.0
        typical = ceiling if np.isfinite(ceiling) else float(np.abs(costs).max())
        scale = _SCALED_COST / (typical or 1.0)
        return Objective(costs * scale, low, high, constant, scale)
