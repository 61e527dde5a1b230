"""How numbers and names are written for the planner, alike in messages, terminals and pages."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Context
from itertools import islice

_NAMED = 6
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def figure(value: float | None) -> str:
    """A cost, length or volume, with about as many digits as a planner reads.

    The report's script has a twin of this, in `dom.js`.

    >>> figure(240.0), figure(1234.56), figure(12.3456)
    ('240', '1,234.6', '12.35')
    """
    if value is None:
        return "–"
    if abs(value) >= 1e5 or float(value).is_integer():
        return f"{value:,.0f}"
    return f"{value:,.1f}" if abs(value) >= 100 else f"{value:.4g}"


def percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.2%}"


def at_most(share: float) -> str:
    """A percentage that is rounded up, so that a gap never looks smaller than it is."""
    return f"{math.ceil(round(share * 1e4, 6)) / 100:.2f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(names: Iterable[str], most: int = 5) -> str:
    """The first few names, for a message."""
    first = list(islice(names, most + 1))
    return ", ".join(first[:most]) + (", …" if len(first) > most else "")


def fit_for_xml(text: str) -> str:
    """XML cannot hold control characters, so they show as their pictures, such as ␛."""
    return _NOT_XML.sub(lambda found: chr(0x2400 + ord(found[0])) if found[0] < " " else "\ufffd", text)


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
