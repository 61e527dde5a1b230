"""How long a part of the search may go on: for a number of steps, or until a time."""

from typing import Protocol

from hrnplatform.solvers.tracker import Tracker

_PORTIONS = 50
_LEAST_PORTION = 400


class Budget(Protocol):
    taken: int

    def spend(self, steps: int) -> None: ...

    def spent(self) -> float:
        """The share that is gone; 1 or more once the work must end."""

    def portion(self, most: int) -> int:
        """The steps to take next, of at most `most`."""

    def remaining(self) -> int:
        """About how many steps there is still room for."""


class Steps:
    """The same work on any machine, under any load."""

    def __init__(self, steps: int, tracker: Tracker) -> None:
        self._steps, self.taken, self._tracker = max(steps, 1), 0, tracker

    def spend(self, steps: int) -> None:
        self.taken += steps

    def spent(self) -> float:
        return 1.0 if self._tracker.done() else self.taken / self._steps

    def portion(self, most: int) -> int:
        return min(most, self.remaining())

    def remaining(self) -> int:
        return max(1, self._steps - self.taken)


class Seconds:
    """Hands out steps in portions small enough for a cooling to follow the clock."""

    def __init__(self, seconds: float, tracker: Tracker) -> None:
        self._seconds, self._began, self._tracker = max(seconds, 1e-9), tracker.clock.elapsed(), tracker
        self.taken = 0

    def spend(self, steps: int) -> None:
        self.taken += steps

    def spent(self) -> float:
        return 1.0 if self._tracker.done() else (self._tracker.clock.elapsed() - self._began) / self._seconds

    def portion(self, most: int) -> int:
        spent = max(self.spent(), 1e-9)
        return min(most, max(_LEAST_PORTION, int(self.taken / spent * min(1 / _PORTIONS, 1 - spent))))

    def remaining(self) -> int:
        return max(5 * _LEAST_PORTION, int(self.taken * (1 / max(self.spent(), 1e-9) - 1)))
