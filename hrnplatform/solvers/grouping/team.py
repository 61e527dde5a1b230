"""Spending the rest of the time on several independent searches at once."""

from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, Self

from hrnplatform.solvers.tracker import Tracker

_MOST_SEARCHES = 4
"""Each has working space of its own, and the best of more gains little."""


class Searching(Protocol):
    def fork(self, number: int) -> Self:
        """A search that goes on from the same design with other random numbers."""

    def finish(self) -> None: ...


def finish_together(search: Searching, tracker: Tracker) -> None:
    if tracker.done():
        return
    tracker.phase = "searching"
    others = [search.fork(number) for number in range(1, min(tracker.run.threads, _MOST_SEARCHES))]
    with ThreadPoolExecutor(_MOST_SEARCHES, "hrn-search") as pool:
        running = [pool.submit(other.finish) for other in others]
        search.finish()
        for future in running:
            future.result()
