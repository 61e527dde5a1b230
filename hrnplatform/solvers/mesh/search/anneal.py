"""The steps of the search: make a move, price the groups that it touched, and keep or undo it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.grouping.chance import Chance, uniform
from hrnplatform.solvers.jit import inner, kernel
from hrnplatform.solvers.mesh.search.moves import move
from hrnplatform.solvers.mesh.search.routing import Desk, group_cost
from hrnplatform.solvers.mesh.search.state import State, settle
from hrnplatform.solvers.mesh.search.terms import Terms


class Walk(NamedTuple):
    """`costs` has each group's cost, then that of too many moved sites. `tried` is the same for a move.

    `least[0]` is the cost of the best design met, which `best` holds.
    """

    state: State
    desk: Desk
    costs: Floats
    tried: Floats
    best: State
    least: Floats
    scratch: Ints


@kernel
def anneal(terms: Terms, walk: Walk, steps: int, heat: float, chance: Chance, halt: NDArray[np.int8]) -> None:
    """Price the groups that are marked as touched, then take some steps at one temperature."""
    state, costs, limits = walk.state, walk.costs, terms.limits
    unsaved, cost = False, np.inf
    for step in range(steps + 1):
        if step and halt[0]:
            break
        keep = not step or move(terms, state, chance, walk.scratch)
        if keep:
            # Until a valid design is found, one fault may now and then be traded for another.
            leaps = walk.least[0] > limits.fault / 2 and uniform(chance) * len(state.home) < 0.2
            allowed = -(limits.fault if leaps else heat) * np.log(1 - uniform(chance))
            keep = _is_within(terms, walk, allowed if step else np.inf)
        tried = limits.constant
        for group in range(len(costs) if keep else 0):
            tried += walk.tried[group]
        if unsaved and keep and tried > cost:
            # Copying a design is slow, so the best is saved only when the walk is about to leave it.
            keep = unsaved = False
            settle(state, terms.demand, keep)
            _save(state, walk.best)
        if keep:
            cost = tried
            for group in range(len(costs)):
                costs[group] = walk.tried[group]
            if cost < walk.least[0]:
                walk.least[0], unsaved = cost, True
        settle(state, terms.demand, keep)
    if unsaved:
        _save(state, walk.best)


@inner
def _is_within(terms: Terms, walk: Walk, allowed: float) -> bool:
    """Whether the move adds no more than is allowed. Most fail before any capacity is looked at."""
    state, tried, moved = walk.state, walk.tried, 0
    for group in range(len(state.size)):
        tried[group] = walk.costs[group]
    for site in range(len(state.home) if terms.limits.max_moves < len(state.home) else 0):
        moved += terms.old_home[site] >= 0 and terms.old_home[site] != state.home[site]
    tried[-1] = terms.limits.fault * max(0, moved - terms.limits.max_moves)
    allowed += walk.costs[-1] - tried[-1]
    for stage in range(2):
        last = len(state.size) - 1
        while last and not state.touched[last]:
            last -= 1
        for group in range(last + 1):
            if state.touched[group]:
                # In the first stage a later group may yet pay for this one.
                ceiling = allowed + tried[group] if stage or group == last else np.inf
                cost = group_cost(terms, state, walk.desk, group, ceiling, stage == 1)
                if cost == np.inf:
                    return False
                allowed += tried[group] - cost
                tried[group] = cost
    return True


@inner
def _save(state: State, best: State) -> None:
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
