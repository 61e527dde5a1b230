"""Signal handlers that hold for one block of code."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_TERMINATING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def on_termination(clean_up: Callable[[], None]) -> Iterator[None]:
    """Clean up before SIGTERM or SIGHUP ends the process, which Python lets them do without unwinding."""

    def end(number: int, _: object) -> None:
        try:
            clean_up()
        finally:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    with _handling([n for n in _TERMINATING if signal.getsignal(n) == signal.SIG_DFL], end):
        yield


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Ctrl-C waits for the end of the block.

    Threads that start within it keep the signal blocked, and so do the processes that they start.
    """
    heard: list[int] = []
    with _handling([signal.SIGINT], lambda number, _: heard.append(number)):
        block_interrupts(True)
        try:
            yield
        finally:
            block_interrupts(False)
    if heard:
        signal.raise_signal(signal.SIGINT)


def block_interrupts(blocked: bool) -> None:
    """Block or unblock SIGINT in this thread. Windows cannot."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK if blocked else signal.SIG_UNBLOCK, [signal.SIGINT])


@contextmanager
def _handling(numbers: list[Any], handler: Callable[[int, Any], None]) -> Iterator[None]:
    """Only the main thread may set a handler, so elsewhere this does nothing."""
    in_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handler) for number in numbers if in_main}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
