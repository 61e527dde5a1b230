"""The work of a proof, counted so that the same steps are taken however fast the machine runs."""

from collections.abc import Callable

from hrnplatform.solvers.tracker import Stopped, Tracker


class WorkCounter:
    """A deterministic clock. `spent` is in nominal seconds, and `pause` follows each piece of work."""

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
