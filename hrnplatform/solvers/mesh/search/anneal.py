"""The steps of the search: make a move, price the groups that it touched, and keep or undo it."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, kernel
from hrnplatform.solvers.compiled.random import Rng, metropolis_threshold, uniform
from hrnplatform.solvers.mesh.search.data import MeshData
from hrnplatform.solvers.mesh.search.moves import move
from hrnplatform.solvers.mesh.search.routing import MeshMemory, group_cost
from hrnplatform.solvers.mesh.search.state import Mesh, end_move


class MeshAnnealing(NamedTuple):
    """One annealing. `costs` has each group's cost, then that of too many moves; `tried` is a move's.

    `least[0]` is the cost of the best design met, which `best` holds.
    """

    state: Mesh
    memory: MeshMemory
    costs: Floats
    tried: Floats
    best: Mesh
    least: Floats
    scratch: Ints


@kernel
def anneal(
    data: MeshData, annealing: MeshAnnealing, steps: int, heat: float, random: Rng, halt: Bytes
) -> None:
    """Price the groups that are marked as touched, then take some steps at one temperature."""
    state, costs, limits = annealing.state, annealing.costs, data.limits
    unsaved, cost = False, np.inf
    for step in range(steps + 1):
        if step and halt[0]:
            break
        keep = not step or move(data, state, random, annealing.scratch)
        if keep:
            # Until a valid design is found, one fault may now and then be traded for another.
            leaps = annealing.least[0] > limits.big_m / 2 and uniform(random) * len(state.home) < 0.2
            allowed = metropolis_threshold(random, limits.big_m if leaps else heat)
            keep = _is_within(data, annealing, allowed if step else np.inf)
        tried = limits.constant
        for group in range(len(costs) if keep else 0):
            tried += annealing.tried[group]
        if unsaved and keep and tried > cost:
            # Copying a design is slow, so the best is saved only when the walk is about to leave it.
            keep = unsaved = False
            end_move(state, data.demand, keep)
            _save(state, annealing.best)
        if keep:
            cost = tried
            for group in range(len(costs)):
                costs[group] = annealing.tried[group]
            if cost < annealing.least[0]:
                annealing.least[0], unsaved = cost, True
        end_move(state, data.demand, keep)
    if unsaved:
        _save(state, annealing.best)


@inner
def _is_within(data: MeshData, annealing: MeshAnnealing, allowed: float) -> bool:
    """Whether the move adds no more than is allowed. Most fail before any capacity is looked at."""
    state, tried, moved = annealing.state, annealing.tried, 0
    for group in range(len(state.size)):
        tried[group] = annealing.costs[group]
    for site in range(len(state.home) if data.limits.max_moves < len(state.home) else 0):
        moved += data.old_home[site] >= 0 and data.old_home[site] != state.home[site]
    tried[-1] = data.limits.big_m * max(0, moved - data.limits.max_moves)
    allowed += annealing.costs[-1] - tried[-1]
    for stage in range(2):
        last = len(state.size) - 1
        while last and not state.touched[last]:
            last -= 1
        for group in range(last + 1):
            if state.touched[group]:
                # In the first stage a later group may yet pay for this one.
                ceiling = allowed + tried[group] if stage or group == last else np.inf
                cost = group_cost(data, state, annealing.memory, group, ceiling, stage == 1)
                if cost == np.inf:
                    return False
                allowed += tried[group] - cost
                tried[group] = cost
    return True


@inner
def _save(state: Mesh, best: Mesh) -> None:
    """Only what defines a design: homes, hubs, links and the order of routing."""
    for group in range(len(state.size)):
        best.order[group] = state.order[group]
        best.members[-1, group] = state.members[-1, group]
    for a in range(len(state.home)):
        best.home[a] = state.home[a]
        for height in range(2):
            source, target = state.linked[height, a], best.linked[height, a]
            for b in range(len(source)):
                target[b] = source[b]
