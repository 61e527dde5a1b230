"""What the `2ec` and mesh families share of a solve: searches side by side, and whether to try a proof."""

from abc import ABC, abstractmethod
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from typing import Self

import numpy as np

from hrnplatform.model.errors import InputError
from hrnplatform.solvers.compiled.random import random_state
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import TwoLevelInstance

_MOST_SEARCHES = 4
"""Each has working space of its own, and the best of more gains little."""


class TwoLevelSearch(ABC):
    """Rounds of annealing. The same seed and calls give the same designs, unless the time runs out."""

    def __init__(self, instance: TwoLevelInstance, tracker: Tracker) -> None:
        self.instance, self.tracker = instance, tracker
        self.cost, self.rounds, self.seconds_per_step = np.inf, 0, 0.0
        self._seed(tracker.run.seed)

    @abstractmethod
    def finish(self) -> None:
        """Take ever longer rounds until the solve ends, the last one cut to the time that is left."""

    def fork(self, number: int) -> Self:
        """A search that goes on from the same design with other random numbers."""
        other = copy(self)
        other._seed(self.tracker.run.seed, number)
        return other

    def finish_together(self) -> None:
        """Spend the rest of the time on one independent search for each core."""
        if self.tracker.done():
            return
        self.tracker.phase = "searching"
        others = [self.fork(number) for number in range(1, min(self.tracker.run.threads, _MOST_SEARCHES))]
        with ThreadPoolExecutor(_MOST_SEARCHES, "hrn-search") as pool:
            running = [pool.submit(other.finish) for other in others]
            self.finish()
            for future in running:
                future.result()

    def _seed(self, *seeds: int) -> None:
        self.random, self.rng = random_state(*seeds), np.random.default_rng(seeds)


def is_to_be_proven(task: Task, variables: int, worth: int, most: int) -> bool:
    """Whether to solve an integer program of this size, which `auto` does only if it is `worth` it."""
    run = task.run
    if run.method in ("search", "anneal"):
        return False
    if run.method == "auto" and run.solver != "cbc" and task.on_model is None:
        return variables <= worth
    if variables > most:
        raise InputError(
            f"{task.problem.network.name} is too large for an integer program (--method exact, "
            f"--solver cbc), which takes at most {most:,} variables; use --method search"
        )
    return True
