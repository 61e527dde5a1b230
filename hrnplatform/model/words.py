"""How numbers and names are written for the planner, alike in messages, terminals and pages."""

import math
import re
from collections.abc import Iterable
from itertools import islice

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
