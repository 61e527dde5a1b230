"""The search's one kernel: steps of ruin and recreate, accepted as in simulated annealing."""

import math

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.jit import inner, lean
from hrnplatform.solvers.rings.search.dice import below, chance, uniform
from hrnplatform.solvers.rings.search.guides import compact, has_room
from hrnplatform.solvers.rings.search.journal import begin, touch_ring, undo
from hrnplatform.solvers.rings.search.mend import mend
from hrnplatform.solvers.rings.search.native import by_reference
from hrnplatform.solvers.rings.search.occupancy import occupy_top, reserve_foreign
from hrnplatform.solvers.rings.search.price import is_valid, reprice, standing
from hrnplatform.solvers.rings.search.records import keep_best, pool_rings, recount
from hrnplatform.solvers.rings.search.recreate import recreate
from hrnplatform.solvers.rings.search.ruin import perturb
from hrnplatform.solvers.rings.search.state import SHORT, State
from hrnplatform.solvers.rings.search.traffic import rebook

_REVIEW = 128
_OVERTIME = 100
"""The most steps that a thread adds to leave its region valid, since a flaw would slow the others down."""

_NOISY = 0.2
_FORGET, _TIGHTEN = 0.4, 0.7
"""The chances that a step ignores the trails of its rings, and that it shortens them before sites return."""


@lean
def anneal(state: State, focus: Ints, steps: int, hot: float, cold: float, halt: NDArray[np.int8]) -> int:
    """Complete the design in `state.nodes`, then take steps near the `focus` sites while it cools.

    The cheapest valid design below `tally.best` is left in `best_nodes`. Returns the steps taken.
    """
    s = by_reference(state)
    tally = s.tally[0]
    penalty, heat, cooling = tally.penalty, hot, (cold / hot) ** (1 / max(steps, 1))
    # Copying the best design takes time in proportion to its size, so a large one is copied seldom.
    copied, pause, valid_steps = -s.n, s.n // 400 * 40, 0
    k, valid_once, first, stride = -1, False, below(s, len(focus)), len(focus) / max(steps, 1)
    while True:
        tally.window = (first + int(stride * (k + 1))) % len(focus)
        begin(s)
        tally.building, tally.penalty = (
            k < 0,
            1e3 * (tally.unit + penalty) if k < 0 or k >= steps else penalty,
        )
        before, allowance = standing(s), -heat * math.log(1 - uniform(s))
        limit = before + _disturb(s, focus, allowance)
        if not (recreate(s, limit) and _settle(s, limit)):
            undo(s)
        else:
            _accept(s, before)
        if s.lanes > 1 and (k + 1 == steps or (k < steps and s.bell[0])):
            steps, s.bell[0] = k + 1, 1
        overtime = _OVERTIME if s.lanes > 1 and valid_once and not is_valid(s) else 0
        stop = k + 1 >= steps + overtime or halt[0] != 0
        if is_valid(s):
            valid_steps, valid_once = valid_steps + 1, True
            if tally.price < tally.best - 1e-9 * tally.unit and (stop or k >= copied + pause):
                keep_best(s)
                copied = k
        if k % _REVIEW == _REVIEW - 1:
            penalty, valid_steps = _adapted(s, penalty, valid_steps), 0
        if s.arcs.used and (stop or not has_room(s, len(s.routes) // 4)):
            compact(s)
        if stop:
            tally.penalty = penalty
            return k + 1
        k, heat = k + 1, heat * cooling


@inner
def _disturb(s: State, focus: Ints, allowance: float) -> float:
    tally = s.tally[0]
    tally.following, tally.founding, tally.noise = 1, 0, 1e-6 * tally.unit
    if tally.building:
        recount(s)
        return math.inf
    tally.following = not chance(s, _FORGET)
    if chance(s, _NOISY):
        tally.noise = 2 * tally.unit * uniform(s)
    allowance = perturb(s, focus, allowance)
    if s.arcs.routed and tally.following and chance(s, _TIGHTEN):
        for k in range(tally.rings):
            if s.rings[s.touched_rings[k]].unrouted:
                mend(s, s.touched_rings[k], math.inf)
    return allowance


@inner
def _settle(s: State, limit: float) -> bool:
    """Price the step, and say whether it is within the limit. Routing is dear, so it comes last."""
    tally = s.tally[0]
    if s.depth > 2:
        rebook(s)
    elif s.levels[s.depth - 1].count:
        touch_ring(s, s.levels[s.depth - 1].newest)
    for k in range(tally.rings):
        reprice(s, s.touched_rings[k])
    for k in range(tally.rings):
        number = s.touched_rings[k]
        if s.rings[number].unrouted and standing(s) <= limit:
            if not mend(s, number, limit - standing(s)):
                return False
            if s.rings[number].clashes and _is_untangled(s, k):
                return False
            reprice(s, number)
    return standing(s) <= limit


@inner
def _is_untangled(s: State, k: int) -> bool:
    """Whether a touched ring is a long backbone that had no clash. One that it gets might never go."""
    before = s.old_rings[k]
    return (
        s.touched_rings[k] >= s.n and before.size > SHORT and not before.clashes and not s.tally[0].building
    )


@inner
def _accept(s: State, before: float) -> None:
    tally = s.tally[0]
    if s.arcs.used:
        occupy_top(s, 1)
        if tally.building and s.lanes > 1:
            reserve_foreign(s)
    if tally.building or abs(standing(s) - before) > 1e-9 * tally.unit:
        pool_rings(s)


@inner
def _adapted(s: State, penalty: float, valid_steps: int) -> float:
    """Flaws are charged just enough to keep the design valid most of the time."""
    if valid_steps < _REVIEW // 2:
        return min(1.25 * penalty, s.tally[0].most_penalty)
    return max(0.95 * penalty, s.tally[0].least_penalty)
