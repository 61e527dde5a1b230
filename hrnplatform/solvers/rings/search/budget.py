"""How long a part of the search may go on: for a number of steps, or until a time."""

from hrnplatform.solvers.tracker import Tracker

_PORTIONS = 50
_LEAST_PORTION = 400


class Budget:
    """A budget of steps: the same work on any machine, under any load."""

    def __init__(self, amount: float, tracker: Tracker) -> None:
        self._amount, self.taken, self._tracker = amount, 0, tracker

    def spend(self, steps: int) -> None:
        self.taken += steps

    def spent(self) -> float:
        """The share that is gone; 1 or more once the work must end."""
        return 1.0 if self._tracker.done() else self.taken / max(int(self._amount), 1)

    def portion(self, most: int) -> int:
        """The steps to take next, of at most `most`."""
        return min(most, self.remaining())

    def remaining(self) -> int:
        """About how many steps there is still room for."""
        return max(1, int(self._amount) - self.taken)


class TimeBudget(Budget):
    """A budget of seconds, in portions of steps small enough for a cooling to follow the clock."""

    def __init__(self, seconds: float, tracker: Tracker) -> None:
        super().__init__(max(seconds, 1e-9), tracker)
        self._began = tracker.clock.elapsed()

    def spent(self) -> float:
        return 1.0 if self._tracker.done() else (self._tracker.clock.elapsed() - self._began) / self._amount

    def portion(self, most: int) -> int:
        spent = max(self.spent(), 1e-9)
        return min(most, max(_LEAST_PORTION, int(self.taken / spent * min(1 / _PORTIONS, 1 - spent))))

    def remaining(self) -> int:
        return max(5 * _LEAST_PORTION, int(self.taken * (1 / max(self.spent(), 1e-9) - 1)))
