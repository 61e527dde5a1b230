"""The steps of the search: ruin, recreate, and keep the result or go back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.grouping.chance import Chance, uniform
from hrnplatform.solvers.jit import kernel
from hrnplatform.solvers.survivable.search.polish import polish_changes
from hrnplatform.solvers.survivable.search.prices import Prices
from hrnplatform.solvers.survivable.search.recreate import recreate
from hrnplatform.solvers.survivable.search.ruin import ruin
from hrnplatform.solvers.survivable.search.state import HUB, State, Table, copy_state, cost_of


class Walk(NamedTuple):
    """`costs` are those of `current` and `best`. A new walk has infinite costs, an empty `current`, and
    in `trial` its start, which the first step completes to at least `groups` groups."""

    current: State
    trial: State
    best: State
    costs: Floats
    groups: int
    scratch: Table


@kernel
def anneal(
    prices: Prices, walk: Walk, steps: int, heat: float, chance: Chance, halt: NDArray[np.int8]
) -> None:
    """`heat` is the temperature in units of a typical move's cost."""
    limits, n = prices.limits, len(prices.hub)
    current, trial, best, costs, groups, scratch = walk
    for _ in range(steps):
        if costs[0] < np.inf:
            copy_state(current, trial)
            roll = uniform(chance)
            groups = trial.groups[n, HUB] + (1 if roll < 0.2 else -n if roll < 0.5 else 0)
            ruin(prices, trial, costs[0] > limits.fault / 2, chance)
        recreate(prices, trial, max(limits.fewest_groups, min(groups, limits.most_groups)), chance, scratch)
        polish_changes(prices, trial, current, scratch)
        # Until a valid design is found, the faults themselves are annealed.
        temperature = heat * limits.typical if costs[1] < limits.fault / 2 else 0.3 * heat**0.3 * limits.fault
        cost = cost_of(prices, trial)
        if cost < costs[0] - temperature * np.log(1 - uniform(chance)):
            costs[0] = cost
            copy_state(trial, current)
            if cost < costs[1]:
                costs[1] = cost
                copy_state(trial, best)
        if halt[0]:
            break
