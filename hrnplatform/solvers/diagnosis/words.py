"""How the reasons are worded."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, Context

_NAMED = 6


def listed(names: Sequence[str], last: str = "and") -> str:
    """A, B and C; of a long list, the first few."""
    if len(names) > _NAMED:
        names = [*names[: _NAMED - 1], f"{len(names) - _NAMED + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def rounded_up(value: float) -> str:
    """Six digits, rounded up, so that a limit copied from a message does admit the value."""
    rounded = Context(prec=6, rounding=ROUND_CEILING).create_decimal(f"{value:.11g}")
    return f"{rounded.normalize():f}"


def limit(value: float) -> str:
    """As the planner typed it."""
    return f"{value:.12g}"
