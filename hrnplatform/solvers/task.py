"""What a solver family is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from hrnplatform.model.design import CandidateRing
from hrnplatform.model.layout import Layout
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.tracker import Tracker


@dataclass(frozen=True)
class Task:
    """What a family is to solve. `start` and `candidates` may date from another version or other options.

    They are hints to repair and re-price: they can name sites and ducts that are gone, and miss new ones.
    A valid `start` is the tracker's design already. `on_model` wants the final PuLP integer program.
    """

    problem: Problem
    run: Run
    tracker: Tracker
    start: Layout | None = None
    candidates: Sequence[CandidateRing] = ()
    on_model: Callable[[Any], None] | None = None
