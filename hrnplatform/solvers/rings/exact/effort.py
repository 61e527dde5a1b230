"""The work of a proof, counted so that the same steps are taken however fast the machine runs."""

from collections.abc import Callable

from hrnplatform.solvers.tracker import Tracker


class Stopped(Exception):
    """Time is up, or the answer is as good as was asked for."""


class Effort:
    """`spent` is in nominal seconds. `pause` hears of it after each piece of work, and may do its own."""

    def __init__(self, tracker: Tracker, done: Callable[[], bool]) -> None:
        self.tracker, self._done = tracker, done
        self.spent = 0.0
        self.pause: Callable[[float], None] = lambda spent: None

    def spend(self, seconds: float) -> None:
        """Raises Stopped."""
        self.spent += seconds
        if not self._done():
            self.pause(self.spent)
        if self._done():
            raise Stopped
