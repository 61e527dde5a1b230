"""Random numbers for kernels, from a state that the caller holds: one for each thread, fixed by a seed."""

import math

import numpy as np
from numpy.typing import NDArray

from hrnplatform.solvers.compiled.decorators import inner

Rng = NDArray[np.uint64]


def random_state(*seeds: int) -> Rng:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


@inner
def uniform(random: Rng) -> float:
    """A number in [0, 1), from the high bits of Knuth's 64-bit linear congruential generator."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(random[0] >> np.uint64(32)) / 2.0**32


@inner
def chance(random: Rng, probability: float) -> bool:
    return uniform(random) < probability


@inner
def below(random: Rng, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(random) * count)


@inner
def metropolis_threshold(random: Rng, temperature: float) -> float:
    """The most that a step of simulated annealing may add to the cost.

    A rise of d passes with probability exp(-d / temperature), which is Metropolis's rule. Drawing the
    threshold first lets a step be given up as soon as it is known to exceed it.
    """
    return -temperature * math.log(1 - uniform(random))
