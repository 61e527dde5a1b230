"""The time of a solve, which stands still while Numba compiles."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event


class Clock(event.Listener):
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._began = time.monotonic()
        self._paused_at = 0.0
        self._depth = 0
        self._unheeded: set[int] = set()

    @property
    def compiling(self) -> bool:
        return self._depth > 0

    def elapsed(self) -> float:
        with self._lock:
            return (self._paused_at if self._depth else time.monotonic()) - self._began

    @contextmanager
    def listening(self) -> Iterator[None]:
        with event.install_listener("numba:compile", self):
            yield

    @contextmanager
    def running_on(self) -> Iterator[None]:
        """For a thread beside the search, which loses no time while this one compiles."""
        self._unheeded.add(threading.get_ident())
        try:
            yield
        finally:
            self._unheeded.discard(threading.get_ident())

    def on_start(self, event: object) -> None:
        if threading.get_ident() in self._unheeded:
            return
        with self._lock:
            if not self._depth:
                self._paused_at = time.monotonic()
            self._depth += 1

    def on_end(self, event: object) -> None:
        if threading.get_ident() in self._unheeded:
            return
        with self._lock:
            if self._depth == 1:
                self._began += time.monotonic() - self._paused_at
            self._depth = max(0, self._depth - 1)
