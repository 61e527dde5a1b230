"""The search's one kernel: steps of ruin and recreate, accepted as in simulated annealing."""

import numpy as np

from hrnplatform.model.arrays import Bytes, Ints
from hrnplatform.solvers.compiled.decorators import inner, lean
from hrnplatform.solvers.compiled.intrinsics import by_reference
from hrnplatform.solvers.compiled.random import below, chance, metropolis_threshold, uniform
from hrnplatform.solvers.rings.search.operators.greedy_insertion import recreate
from hrnplatform.solvers.rings.search.operators.string_removal import perturb
from hrnplatform.solvers.rings.search.routes.occupancy import occupy_top, reserve_foreign
from hrnplatform.solvers.rings.search.routes.reroute import reroute
from hrnplatform.solvers.rings.search.routes.storage import compact, has_room
from hrnplatform.solvers.rings.search.solution.cost import is_valid, penalised_cost, reprice
from hrnplatform.solvers.rings.search.solution.journal import begin, touch_ring, undo
from hrnplatform.solvers.rings.search.solution.records import keep_best, pool_rings, recount
from hrnplatform.solvers.rings.search.solution.state import SHORT, SearchState
from hrnplatform.solvers.rings.search.solution.traffic import rebook

_REVIEW = 128
_OVERTIME = 100
"""The most steps that a thread adds to leave its region valid, since a violation slows the others down."""

_NOISY = 0.2
_FORGET, _TIGHTEN = 0.4, 0.7
"""The chances that a step ignores the trails of its rings, and that it shortens them before sites return."""


@lean
def anneal(state: SearchState, focus: Ints, steps: int, hot: float, cold: float, halt: Bytes) -> int:
    """Complete the design in `state.nodes`, then take steps near the `focus` sites while it cools.

    The cheapest valid design below `scalars.best` is left in `best_nodes`. Returns the steps taken.
    """
    s = by_reference(state)
    scalars = s.scalars[0]
    penalty, heat, cooling = scalars.penalty, hot, (cold / hot) ** (1 / max(steps, 1))
    # Copying the best design takes time in proportion to its size, so a large one is copied seldom.
    copied, pause, valid_steps = -s.n, s.n // 400 * 40, 0
    k, valid_once, first, stride = -1, False, below(s.random, len(focus)), len(focus) / max(steps, 1)
    while True:
        scalars.window = (first + int(stride * (k + 1))) % len(focus)
        begin(s)
        scalars.building = k < 0
        scalars.penalty = 1e3 * (scalars.unit + penalty) if k < 0 or k >= steps else penalty
        before, allowance = penalised_cost(s), metropolis_threshold(s.random, heat)
        limit = before + _disturb(s, focus, allowance)
        if not (recreate(s, limit) and _settle(s, limit)):
            undo(s)
        else:
            _accept(s, before)
        if s.sharers > 1 and (k + 1 == steps or (k < steps and s.finished[0])):
            steps, s.finished[0] = k + 1, 1
        overtime = _OVERTIME if s.sharers > 1 and valid_once and not is_valid(s) else 0
        stop = k + 1 >= steps + overtime or halt[0] != 0
        if is_valid(s):
            valid_steps, valid_once = valid_steps + 1, True
            if scalars.price < scalars.best - 1e-9 * scalars.unit and (stop or k >= copied + pause):
                keep_best(s)
                copied = k
        if k % _REVIEW == _REVIEW - 1:
            penalty, valid_steps = _adapted(s, penalty, valid_steps), 0
        if s.arcs.used and (stop or not has_room(s, len(s.routes) // 4)):
            compact(s)
        if stop:
            scalars.penalty = penalty
            return k + 1
        k, heat = k + 1, heat * cooling


@inner
def _disturb(s: SearchState, focus: Ints, allowance: float) -> float:
    scalars = s.scalars[0]
    scalars.following, scalars.opening, scalars.noise = 1, 0, 1e-6 * scalars.unit
    if scalars.building:
        recount(s)
        return np.inf
    scalars.following = not chance(s.random, _FORGET)
    if chance(s.random, _NOISY):
        scalars.noise = 2 * scalars.unit * uniform(s.random)
    allowance = perturb(s, focus, allowance)
    if s.arcs.routed and scalars.following and chance(s.random, _TIGHTEN):
        for k in range(scalars.rings):
            if s.rings[s.touched_rings[k]].unrouted:
                reroute(s, s.touched_rings[k], np.inf)
    return allowance


@inner
def _settle(s: SearchState, limit: float) -> bool:
    """Price the step, and say whether it is within the limit. Routing is dear, so it comes last."""
    scalars = s.scalars[0]
    if s.depth > 2:
        rebook(s)
    elif s.levels[s.depth - 1].count:
        touch_ring(s, s.levels[s.depth - 1].newest)
    for k in range(scalars.rings):
        reprice(s, s.touched_rings[k])
    for k in range(scalars.rings):
        number = s.touched_rings[k]
        if s.rings[number].unrouted and penalised_cost(s) <= limit:
            if not reroute(s, number, limit - penalised_cost(s)):
                return False
            if s.rings[number].clashes and _is_untangled(s, k):
                return False
            reprice(s, number)
    return penalised_cost(s) <= limit


@inner
def _is_untangled(s: SearchState, k: int) -> bool:
    """Whether a touched ring is a long backbone that had no clash. One that it gets might never go."""
    before = s.old_rings[k]
    is_long_backbone = s.touched_rings[k] >= s.n and before.size > SHORT
    return is_long_backbone and not before.clashes and not s.scalars[0].building


@inner
def _accept(s: SearchState, before: float) -> None:
    scalars = s.scalars[0]
    if s.arcs.used:
        occupy_top(s, 1)
        if scalars.building and s.sharers > 1:
            reserve_foreign(s)
    if scalars.building or abs(penalised_cost(s) - before) > 1e-9 * scalars.unit:
        pool_rings(s)


@inner
def _adapted(s: SearchState, penalty: float, valid_steps: int) -> float:
    """Violations are charged just enough to keep the design valid most of the time."""
    if valid_steps < _REVIEW // 2:
        return min(1.25 * penalty, s.scalars[0].most_penalty)
    return max(0.95 * penalty, s.scalars[0].least_penalty)
