"""The search's one kernel: steps of ruin and recreate, accepted as in simulated annealing."""

import math

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.jit import inner, lean
from hrnplatform.solvers.rings.search.dice import chance, uniform
from hrnplatform.solvers.rings.search.guides import compact, has_room
from hrnplatform.solvers.rings.search.journal import begin, touch_ring, undo
from hrnplatform.solvers.rings.search.mend import mend
from hrnplatform.solvers.rings.search.native import by_reference
from hrnplatform.solvers.rings.search.price import is_valid, reprice, standing
from hrnplatform.solvers.rings.search.records import keep_best, pool_rings, recount
from hrnplatform.solvers.rings.search.recreate import recreate
from hrnplatform.solvers.rings.search.ruin import perturb
from hrnplatform.solvers.rings.search.state import State
from hrnplatform.solvers.rings.search.traffic import rebook

_REVIEW = 128
_NOISY = 0.2
_FORGET, _TIGHTEN = 0.4, 0.7
"""The chances that a step ignores the trails of its rings, and that it shortens them before sites return."""


@lean
def anneal(state: State, focus: Ints, steps: int, hot: float, cold: float, halt: NDArray[np.int8]) -> None:
    """Complete the design in `state.nodes`, then take steps near the `focus` sites while it cools.

    The cheapest valid design below `tally.best` is left in `best_nodes`.
    """
    s = by_reference(state)
    tally = s.tally[0]
    penalty, heat, cooling = tally.penalty, hot, (cold / hot) ** (1 / max(steps, 1))
    # Copying the best design takes time in proportion to its size, so a large one is copied seldom.
    copied, pause, valid_steps = -s.n, s.n // 400 * 40, 0
    for k in range(-1, steps):
        begin(s)
        tally.building, tally.penalty = k < 0, 1e3 * (tally.unit + penalty) if k < 0 else penalty
        before, allowance = standing(s), -heat * math.log(1 - uniform(s))
        limit = before + _disturb(s, focus, allowance)
        if not (recreate(s, limit) and _settle(s, limit)):
            undo(s)
        elif k < 0 or abs(standing(s) - before) > 1e-9 * tally.unit:
            pool_rings(s)
        stop = k + 1 == steps or halt[0] != 0
        if is_valid(s):
            valid_steps += 1
            if tally.price < tally.best - 1e-9 * tally.unit and (stop or k >= copied + pause):
                keep_best(s)
                copied = k
        if k % _REVIEW == _REVIEW - 1:
            penalty, valid_steps = _adapted(s, penalty, valid_steps), 0
        if s.arcs.used and (stop or not has_room(s, len(s.routes) // 4)):
            compact(s)
        heat *= cooling
        if stop:
            break
    tally.penalty = penalty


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
                mend(s, s.touched_rings[k])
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
            mend(s, number)
            reprice(s, number)
    return standing(s) <= limit


@inner
def _adapted(s: State, penalty: float, valid_steps: int) -> float:
    """Flaws are charged just enough to keep the design valid most of the time."""
    if valid_steps < _REVIEW // 2:
        return min(1.25 * penalty, s.tally[0].most_penalty)
    return max(0.95 * penalty, s.tally[0].least_penalty)
