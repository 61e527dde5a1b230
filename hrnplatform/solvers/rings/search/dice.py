"""Random numbers from a generator in the search's own state: faster than NumPy's, and one for each thread."""

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.search.state import State

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_LOW_BITS = np.uint64(32)
_FEW, _WINDOW = 256, 96


@inner
def uniform(s: State) -> float:
    """From 0 to just below 1: the high bits of a linear congruential generator."""
    s.dice[0] = s.dice[0] * _MULTIPLIER + _INCREMENT
    return np.int64(s.dice[0] >> _LOW_BITS) / 2.0**32


@inner
def chance(s: State, probability: float) -> bool:
    return uniform(s) < probability


@inner
def below(s: State, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(s) * count)


@inner
def pick(s: State, focus: Ints) -> int:
    """One of the `focus` sites. Neighbours stand together there, and a window of them fits in the cache."""
    at = s.tally[0].window + below(s, len(focus) if len(focus) <= _FEW else _WINDOW)
    return focus[at if at < len(focus) else at - len(focus)]
