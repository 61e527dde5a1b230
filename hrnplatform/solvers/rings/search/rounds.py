"""How one round of the search is shared among the shapes, and among the ways to improve each."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.rings.search.budget import Budget
from hrnplatform.solvers.rings.search.shape_search import ShapeSearch

FEW_SITES = 60
"""Up to this size every shape is worth some work, however it compares so far."""

_MANY_SITES = 300
_WARM_ROUNDS = 3


class SearchRound(NamedTuple):
    """One round, of about `steps` steps in all. `budget` makes the budget for a share of it.

    After a warm start, `changed` lists the sites around which the earlier design no longer fits.
    """

    number: int
    sites: int
    steps: float
    threads: int
    budget: Callable[[float], Budget]
    changed: Ints | None


def run_round(turn: SearchRound, searches: Sequence[ShapeSearch]) -> None:
    """Shapes that lag get less of each round."""
    least = min((search.best.cost for search in searches), default=np.inf)
    close = least + abs(least) * 0.05 / (1 + turn.number)
    lagging = max(0.6 ** (turn.number + 1), 0.1) if turn.sites <= FEW_SITES else 0.3 ** (turn.number + 1)
    weights = [1.0 if search.best.cost <= close else lagging for search in searches]
    for by_shape, weight in zip(searches, weights, strict=True):
        if (share := weight / sum(weights)) > 0.01:
            _improve(by_shape, turn, share)


def _heat(by_shape: ShapeSearch, steps: float, sites: int) -> float:
    """A routed ring cannot change by a little, so it needs more heat, if there are the steps to cool it."""
    if not by_shape.data.arcs.routed:
        return 1.0
    return float(np.interp(steps / sites, (100, 1000), (1.0, 2.5))) if sites > _MANY_SITES else 2.5


def _improve(by_shape: ShapeSearch, turn: SearchRound, share: float) -> None:
    threads = min(turn.threads, by_shape.most_threads)
    heat = _heat(by_shape, turn.steps * share, turn.sites)
    if by_shape.best.cost == np.inf:
        by_shape.cool(turn.budget(0.3 * share), threads, heat)
        by_shape.find_valid(turn.budget(0.7 * share), threads)
    elif turn.changed is not None and turn.number < _WARM_ROUNDS:
        nearby = 0.6 if len(turn.changed) else 0.0
        if nearby:
            by_shape.reheat(turn.budget(nearby * share), threads, turn.changed, effort=0.5)
        by_shape.cool(turn.budget(0.15 * share), threads, 0.12 * heat)
        by_shape.reheat(turn.budget((0.85 - nearby) * share), threads, effort=0.5)
    else:
        # Reheats pay once there are enough steps to visit every area several times.
        cooling = float(np.interp(turn.steps * share / turn.sites, (500, 3000), (1.0, 0.35)))
        by_shape.cool(turn.budget(cooling * share), threads, heat)
        if cooling < 1:
            by_shape.reheat(turn.budget((1 - cooling) * share), threads)
