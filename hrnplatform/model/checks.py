"""Checks of single values. A value's message names its flag, whether it came as a flag or from Python."""

import math
from numbers import Integral, Real
from typing import Any, get_args

from hrnplatform.model.errors import InputError

MAX_NUMBER = 1e15
"""The largest cost, length, volume or coordinate. Sums and products of such numbers stay finite."""
MAX_WHOLE = 2**63 - 1
"""The largest whole number that the database and the compiled solvers hold."""


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def choice(name: str, value: Any, literal: Any) -> Any:
    if value not in get_args(literal):
        raise InputError(f"{flag(name)} must be one of {', '.join(get_args(literal))}, not {value!r}")
    return value


def whole(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{flag(name)} must be a whole number of at least {least}, not {value!r}")
    if int(value) > MAX_WHOLE:
        raise InputError(f"{flag(name)} must be at most {MAX_WHOLE}, not {value!r}")
    return int(value)


def amount(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value < math.inf:
        raise InputError(f"{flag(name)} must be a finite number that is not negative, not {value!r}")
    if not value <= MAX_NUMBER:
        raise InputError(f"{flag(name)} must be at most {MAX_NUMBER:g}, not {value!r}")
    return float(value)
