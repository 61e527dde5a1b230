"""The state of one solve: the best design, the best bound, and whether to stop."""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hrnplatform.model.cost import Costs, evaluate
from hrnplatform.model.design import TOLERANCE, CandidateRing, Milestone, StageOne, Status
from hrnplatform.model.errors import InvalidDesignError, SolverError
from hrnplatform.model.layout import Layout
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.clock import Clock
from hrnplatform.solvers.tolerance import LIMIT_SLACK

_HISTORY_LENGTH = 400
_ROUNDING = 1e-9


class Progress(NamedTuple):
    """What a progress callback receives, several times a second."""

    seconds: float
    phase: str
    cost: float | None
    lower_bound: float | None
    gap: float | None
    compiling: bool


class Stopped(Exception):
    """The end of a method whose time is up, or whose answer is good enough. The tracker has its results."""


class Tracker:
    """The best design and bound so far. Solvers report from any thread, so that a stop loses nothing.

    `halt[0]` turns 1 when the solve must end; compiled kernels take that array and poll it.
    """

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.clock = Clock()
        self.halt = np.zeros(1, np.int8)
        self.phase = "starting"
        self.layout: Layout | None = None
        self.costs: Costs | None = None
        self.bound = -math.inf
        self.reason: str | None = None
        self.stage_one: StageOne | None = None
        self.candidates: Sequence[CandidateRing] = ()
        self.notes: list[str] = []
        self.history: list[Milestone] = []
        self.lock = threading.RLock()

    @property
    def cost(self) -> float:
        """The best design's cost, or infinity."""
        return math.inf if self.costs is None else self.costs.total

    def remaining(self) -> float:
        """Seconds left."""
        return 0.0 if self.halt[0] else max(0.0, self.run.time_limit - self.clock.elapsed())

    def done(self) -> bool:
        """True once time is up, the user interrupted, or the answer is as good as was asked for."""
        return not self.remaining() or self.reason is not None or self._within(max(self.run.gap, TOLERANCE))

    def price(self, layout: Layout) -> Costs | None:
        """The model's price of a layout; None if rounding alone takes it past a limit.

        Raises InvalidDesignError.
        """
        try:
            return evaluate(self.problem, layout).costs
        except InvalidDesignError:
            evaluate(self.problem, layout, LIMIT_SLACK * (1 + 1e-11))
            return None

    def offer(self, layout: Layout, *, force: bool = False) -> bool:
        """Keep the layout if it is cheaper, or with `force` in any case. Raises InvalidDesignError."""
        costs = self.price(layout)
        with self.lock:
            if costs is None or (not force and costs.total >= self.cost * (1 - _ROUNDING)):
                return False
            self.layout, self.costs = layout, costs
            self._record()
        return True

    def prove(self, bound: float) -> None:
        """Record a finite lower bound that holds for every design of the whole problem."""
        with self.lock:
            if bound > self.bound:
                self.bound = float(bound)
                self._record()

    def refute(self, reason: str) -> None:
        """Record the proof that no design exists: its cause, and the smallest change likely to help."""
        with self.lock:
            self.reason = reason
            self._record()

    def note(self, text: str) -> None:
        """Something assumed or decided that the planner should read."""
        if text not in self.notes:
            self.notes.append(text)

    def status(self) -> Status:
        if self.layout is None:
            return "unknown" if self.reason is None else "infeasible"
        return "optimal" if self._within(TOLERANCE) else "feasible"

    def milestone(self) -> Milestone:
        with self.lock:
            cost = None if self.costs is None else self.cost
            # No part of the cost is negative, so a bound below zero says no more than zero does.
            bound = min(max(self.bound, 0.0), self.cost) if math.isfinite(self.bound) else None
            return Milestone(self.clock.elapsed(), cost, 0.0 if cost == 0 else bound)

    def _within(self, gap: float) -> bool:
        return self.layout is not None and self.cost - max(self.bound, 0.0) <= gap * self.cost

    def _record(self) -> None:
        if self.layout is not None and (self.reason or self.bound > self.cost * (1 + TOLERANCE) + _ROUNDING):
            claim = self.reason or f"the lower bound {self.bound}"
            raise SolverError(
                f"a design of cost {self.cost} contradicts a proof ({claim}); please report this"
            )
        if len(self.history) >= _HISTORY_LENGTH:
            del self.history[1::2]
        self.history.append(self.milestone())
