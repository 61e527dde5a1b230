"""What a solver family is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from hrnplatform.model.checks import flag
from hrnplatform.model.design import CandidateRing
from hrnplatform.model.errors import InputError
from hrnplatform.model.layout import Layout
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.tracker import Tracker


@dataclass(frozen=True)
class Task:
    """`start` and `candidates` may date from an earlier version of the network, or from other options.

    They are hints to repair and re-price: they can name sites and ducts that are gone, and miss new ones.
    A valid `start` is the tracker's design already. `on_model` wants the final PuLP integer program.
    """

    problem: Problem
    run: Run
    tracker: Tracker
    start: Layout | None = None
    candidates: Sequence[CandidateRing] = ()
    on_model: Callable[[Any], None] | None = None

    def refuse(self, who: str, *names: str) -> None:
        """Raise an InputError if any of the named options is set, since `who` cannot honour it."""
        if found := self.problem.options.changed(*names):
            raise InputError(*(f"{who} does not take {flag(name)}" for name in found))
