"""The progress line of a solve: best cost, bound and gap."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from hrnplatform.cli.terminal import say
from hrnplatform.model.words import figure, percent
from hrnplatform.workflows.watcher import COMPILING

if TYPE_CHECKING:
    from hrnplatform.solvers.tracker import Progress

_LOG_SECONDS = 5.0


@contextmanager
def live_line() -> Iterator[Callable[["Progress | None"], None]]:
    """On a terminal one line is redrawn; in a log, a line is added every few seconds."""
    terminal = sys.stderr.isatty()
    announced, drawn, logged_at = False, 0, 0.5 - _LOG_SECONDS

    def draw(text: str) -> None:
        nonlocal drawn
        text = text[: shutil.get_terminal_size().columns - 1]
        if drawn or text:
            print("\r" + text.ljust(drawn), end="" if text else "\r", file=sys.stderr, flush=True)
        drawn = len(text)

    def report(now: "Progress | None") -> None:
        nonlocal announced, logged_at
        if now is None:
            draw("")
            return
        if now.compiling and not announced:
            announced = True
            draw("")
            say(f"{COMPILING}…")
        figures = f"best {figure(now.cost)}  bound {figure(now.lower_bound)}  gap {percent(now.gap)}"
        line = f"{now.seconds:5.1f} s  {figures}  {'compiling' if now.compiling else now.phase}"
        if terminal:
            draw(line)
        elif now.seconds >= logged_at + _LOG_SECONDS:
            logged_at = now.seconds
            say(line)

    try:
        yield report
    finally:
        draw("")
