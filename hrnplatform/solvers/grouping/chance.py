"""Random numbers for kernels, from a state that the caller holds, so that a seed fixes a run."""

import numpy as np
from numpy.typing import NDArray

from hrnplatform.solvers.jit import inner

Chance = NDArray[np.uint64]


def chance_of(*seeds: int) -> Chance:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


@inner
def uniform(chance: Chance) -> float:
    """A number in [0, 1), from the high bits of Knuth's 64-bit linear congruential generator."""
    chance[0] = chance[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (chance[0] >> np.uint64(11)) / 2.0**53


@inner
def between(chance: Chance, low: int, high: int) -> int:
    """A whole number from `low` to `high`, both included."""
    return low + int(uniform(chance) * (high - low + 1))
