"""The schedule of Lagrangian column generation: heuristic rounds of pricing, then exact ones that prove."""

import math
from collections.abc import Iterator

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.rings.bounds.by_rings.ascent import RingLagrangian
from hrnplatform.solvers.rings.bounds.by_rings.memory import SetSettings, SitePrizes
from hrnplatform.solvers.rings.bounds.data import BoundData
from hrnplatform.solvers.tracker import Tracker

_BOUND_FACTORS = (0.0, 0.0, 0.0, 0.1, 0.2, 0.2, 0.3, 0.3, 0.4, 0.5)
_EARLY_ROUNDS, _EARLY_STEP, _LATE_STEP = 4, 0.1, 0.04
_TO_EXPLORE = 0.15
_PROOFS = ((0.15, 0.02), (0.85, 0.09))
"""A share of the time that is left, and the share of the bound that the round may lose by cutting searches
short.

Beyond the last of these, the bound by sites does better.
"""
_SHIFTS = (0.0, 0.1, 0.2, 0.4, 0.8)
_BATCH, _BATCHES_A_SAMPLE = 40, 40
_MOST_WORK_A_SECOND = 1e9
"""Lets one search take some twenty times its share."""
_SETTLED = 0.002


def bounds_by_rings(data: BoundData, tracker: Tracker) -> Iterator[float]:
    """Ends when another round would gain little."""
    columns, enough = RingLagrangian(data), 0.0
    for number, bound_factor in enumerate(_BOUND_FACTORS):
        if tracker.done():
            return
        columns.price_nearby(bound_factor)
        columns.ascend(_EARLY_STEP if number < _EARLY_ROUNDS else _LATE_STEP)
        # The first round may have had to compile, so the time counts from its end.
        enough = enough or (1 - _TO_EXPLORE) * tracker.remaining()
        if tracker.remaining() < enough:
            break
    for share, acceptable in _PROOFS:
        estimate = columns.value(columns.prices)
        schedule = _WorkSchedule(columns, tracker, share * tracker.remaining())
        shift, loss = schedule.best_shift()
        if loss > acceptable * abs(estimate):
            continue
        prices = columns.shifted(shift)
        if not schedule.make_all_feasible(prices):
            return
        yield (bound := columns.value(prices))
        if bound > (1 - _SETTLED) * estimate:
            return
        columns.ascend(_LATE_STEP)


class _WorkSchedule:
    """The work that one site's search may take, so that all of them fit in so many seconds.

    The sites with low hub prices take most of the work, so each batch gets its share of them.
    """

    def __init__(self, columns: RingLagrangian, tracker: Tracker, seconds: float) -> None:
        order = np.argsort(columns.prices.hub)
        count = math.ceil(len(order) / _BATCH)
        self._columns, self._tracker, self._n = columns, tracker, len(order)
        self._batches = [order[k::count].copy() for k in np.random.default_rng(0).permutation(count)]
        self._end, self._each = tracker.clock.elapsed() + seconds, seconds / count
        self._least_work = 10_000 + 5 * self._n
        self._most_work = max(self._least_work, _MOST_WORK_A_SECOND * min(seconds / self._n, 1.0))
        self._work = max(self._least_work, self._most_work / 5)

    def best_shift(self) -> tuple[float, float]:
        """Lowering all prizes can lose less than cutting many searches short. The loss comes second."""
        sample = self._batches[: 1 + len(self._batches) // _BATCHES_A_SAMPLE]
        best, least, work = 0.0, math.inf, self._work
        for shift in self._columns.scale * np.array(_SHIFTS):
            if self._n * shift >= least or self._tracker.done():
                break
            prices = self._columns.shifted(shift)
            before = prices.prize.sum()
            for sites in sample:
                self._make_feasible(prices, sites, self._each)
            loss = self._n * (shift + (before - prices.prize.sum()) / sum(map(len, sample)))
            if loss < least:
                best, least, work = shift, loss, self._work
        self._work = work
        return best, least

    def make_all_feasible(self, prices: SitePrizes) -> bool:
        for done, sites in enumerate(self._batches):
            if self._tracker.done():
                return False
            share = (self._end - self._tracker.clock.elapsed()) / (len(self._batches) - done)
            self._make_feasible(prices, sites, max(share, self._each / 2))
        return True

    def _make_feasible(self, prices: SitePrizes, sites: Ints, allowed: float) -> None:
        began = self._tracker.clock.elapsed()
        self._columns.make_feasible(prices, SetSettings(1.0, int(self._work), self._columns.scale / 4), sites)
        change = np.clip(allowed / max(self._tracker.clock.elapsed() - began, 1e-6), 0.25, 2.0) ** 0.5
        self._work = float(np.clip(self._work * change, self._least_work, self._most_work))
