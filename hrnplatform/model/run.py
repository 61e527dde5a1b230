"""How to solve: the method, and when to stop."""

import os
from dataclasses import dataclass
from typing import Literal

from hrnplatform.model.checks import amount, choice, whole
from hrnplatform.model.errors import InputError

Method = Literal["auto", "exact", "search", "two-stage", "anneal"]
Solver = Literal["highs", "cbc"]
Construction = Literal["cluster", "mst"]
Descent = Literal["first", "steepest"]


@dataclass(frozen=True, kw_only=True)
class Run:
    """The run flags of `hrn design`.

    `start` and `precedence` belong to the annealing of rings, `greedy` and `descent` to that of a mesh.
    """

    method: Method = "auto"
    solver: Solver = "highs"
    time_limit: float = 60.0
    gap: float = 0.0
    seed: int = 0
    workers: int | None = None
    as_published: bool = False
    start: Construction | None = None
    precedence: bool = True
    greedy: bool = False
    descent: Descent | None = None

    def __post_init__(self) -> None:
        choice("method", self.method, Method)
        choice("solver", self.solver, Solver)
        whole("seed", self.seed, 0)
        if amount("time_limit", self.time_limit) == 0:
            raise InputError("--time-limit must be above 0 seconds")
        if amount("gap", self.gap) >= 1:
            raise InputError(f"--gap is a fraction below 1, such as 0.01 for 1%, not {self.gap:g}")
        if self.workers is not None:
            whole("workers", self.workers, 1)
        if self.start is not None:
            choice("start", self.start, Construction)
        if self.method != "anneal" and (self.start is not None or not self.precedence):
            raise InputError("--start and --no-precedence belong to --method anneal")
        if self.descent is not None:
            choice("descent", self.descent, Descent)
        if self.method != "anneal" and (self.greedy or self.descent):
            raise InputError("--greedy and --descent belong to --method anneal")
        if self.solver == "cbc" and self.method in ("search", "anneal"):
            raise InputError(f"--method {self.method} solves no model, so --solver cbc does not apply")
        if self.as_published and (self.method, self.solver) != ("two-stage", "cbc"):
            raise InputError("--as-published belongs to --method two-stage --solver cbc")

    @property
    def threads(self) -> int:
        """`workers`, or every core that this process may use."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return min(self.workers or cores, 4 * cores)
