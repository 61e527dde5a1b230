"""The one tree of errors. Each message is written for the planner who reads it."""

from collections.abc import Iterable
from difflib import get_close_matches


class HrnError(Exception):
    """Base of every error that hrnplatform raises on purpose."""


class InputError(HrnError, ValueError):
    """A file, name or option is wrong. Holds every problem found, one line each."""

    @property
    def problems(self) -> tuple[str, ...]:
        return self.args

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InvalidDesignError(HrnError):
    """A design breaks a rule of the model."""


class StoreError(HrnError):
    """The database cannot be installed, started, reached or used."""


class SolverError(HrnError):
    """A solver, or a program that it runs, failed."""


def cause_of(error: BaseException) -> str:
    """What went wrong, in one line. The system's errors name their file."""
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A suggestion to append to a message, or nothing if no known name is close."""
    folded = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), folded, n=1, cutoff=0.7)
    return f"; did you mean {folded[close[0]]!r}?" if close else ""
