"""How a step that takes a while tells of its progress."""

from collections.abc import Callable

Report = Callable[[str, int, int], None]
"""`report(what, done, total)`. A total of 0 is a step of unknown length."""


def silent(what: str, done: int, total: int) -> None:
    """The report that nobody reads."""
