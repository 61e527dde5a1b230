"""The steps of the search: ruin, recreate, and keep the result or go back."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Floats
from hrnplatform.solvers.compiled.decorators import kernel
from hrnplatform.solvers.compiled.random import Rng, metropolis_threshold, uniform
from hrnplatform.solvers.survivable.search.columns import HUB
from hrnplatform.solvers.survivable.search.data import GroupData
from hrnplatform.solvers.survivable.search.local_search import improve_changed_links
from hrnplatform.solvers.survivable.search.recreate import recreate
from hrnplatform.solvers.survivable.search.ruin import ruin
from hrnplatform.solvers.survivable.search.state import LinkedGroups, Table, copy_state, cost_of


class GroupAnnealing(NamedTuple):
    """One annealing, with the `costs` of `current` and `best`. A new one has infinite costs, an empty
    `current`, and in `trial` its start, which the first step completes to at least `groups` groups."""

    current: LinkedGroups
    trial: LinkedGroups
    best: LinkedGroups
    costs: Floats
    groups: int
    scratch: Table


@kernel
def anneal(
    data: GroupData, annealing: GroupAnnealing, steps: int, heat: float, random: Rng, halt: Bytes
) -> None:
    """`heat` is the temperature in units of a typical move's cost."""
    limits, n = data.limits, len(data.hub)
    current, trial, best, costs, groups, scratch = annealing
    for _ in range(steps):
        if costs[0] < np.inf:
            copy_state(current, trial)
            roll = uniform(random)
            groups = trial.groups[n, HUB] + (1 if roll < 0.2 else -n if roll < 0.5 else 0)
            ruin(data, trial, costs[0] > limits.big_m / 2, random)
        recreate(data, trial, max(limits.fewest_groups, min(groups, limits.most_groups)), random, scratch)
        improve_changed_links(data, trial, current, scratch)
        # Until a valid design is found, the faults themselves are annealed.
        temperature = heat * limits.typical if costs[1] < limits.big_m / 2 else 0.3 * heat**0.3 * limits.big_m
        cost = cost_of(data, trial)
        if cost < costs[0] + metropolis_threshold(random, temperature):
            costs[0] = cost
            copy_state(trial, current)
            if cost < costs[1]:
                costs[1] = cost
                copy_state(trial, best)
        if halt[0]:
            break
