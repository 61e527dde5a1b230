"""Column enumeration: all rings with a reduced cost within the gap, so that a subtree needs no pricing."""

from collections.abc import Callable

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.rings.bpc.pricing.pricer import PricingResult
from hrnplatform.solvers.rings.bpc.tree.node import ColumnPool

Enumerate = Callable[[float, int], PricingResult]

_FEWEST, _MOST = 10_000, 500_000
_RINGS_A_SECOND = 7e4
"""The slower pricing is, the longer a list is worth having."""

_SLOW = 0.3
_TRIES = 6
_NEAR = 0.1


class PoolEnumerator:
    """Enumeration after exact pricing. It remembers the reduced cost up to which rings were few enough."""

    def __init__(self) -> None:
        self._reach = np.inf

    def pool(
        self, every: Enumerate, bound: float, gap: float, ring_cost: float, seconds: float
    ) -> ColumnPool | None:
        """If the gap holds too many rings, the pool covers part of it. `seconds` is what pricing took."""
        first = self._reach == np.inf
        if not first and seconds < _SLOW and gap > 1.3 * self._reach:
            return None
        most, found, reach = int(min(_FEWEST + _RINGS_A_SECOND * seconds, _MOST)), None, 0.0
        limit = min(gap, 0.03 * ring_cost or gap if first else 1.3 * self._reach)
        for _ in range(_TRIES):
            priced = every(limit, most)
            count = len(priced.rings.key)
            if not priced.finished:
                self._reach = reach or limit / 1.6
                if found or not first:
                    break
                limit /= 3
                continue
            found, reach = priced.rings, limit
            growth = min((most / max(count, 1)) ** 0.25, 3.0)
            self._reach = max(limit, limit * growth / 1.3)
            if limit >= gap or count > most / 4:
                break
            limit = min(gap, limit * growth)
        ceiling = np.inf if reach >= gap else bound + reach
        return found and ColumnPool(found, np.arange(len(found.key)), ceiling)


class GrowingPool:
    """A list of long rings, which is drawn up again to a higher limit whenever a node outgrows it.

    Long rings take hardly longer to list than to price, and far longer under the duals of subset rows.
    So the list takes the place of exact pricing, and a whole subtree keeps to the same duals.
    """

    def __init__(self, every: Enumerate, bound_of: Callable[[Floats], float]) -> None:
        self._every, self._bound_of = every, bound_of
        self.bound = -np.inf
        self._limit, self._growth = 0.0, 0.0
        self.pool: ColumnPool | None = None

    def enumerate_below(self, limit: float, cutoff: float) -> bool:
        """List the rings whose reduced costs are below a positive limit. False if that was not finished."""
        priced, self._growth = self._every(limit, _MOST), 0.0
        if not priced.finished:
            return False
        count, self._limit, self.bound = len(priced.rings.key), limit, self._bound_of(priced.least)
        # If some rings priced out by far, the master's next duals will serve better than these.
        if priced.least.min() > -_NEAR * limit:
            self._growth = min((_MOST / 2 / max(count, 1)) ** 0.2, 2.0)
        ceiling = np.inf if self.bound + limit >= cutoff else self.bound + limit
        self.pool = ColumnPool(priced.rings, np.arange(count), ceiling, self._wider)
        return True

    def _wider(self, bound: float, cutoff: float) -> ColumnPool | None:
        if self.pool and self.pool.ceiling > bound:
            return self.pool
        limit = min(self._growth * self._limit, (cutoff - self.bound) * (1 + 1e-9))
        worth = self._growth > 1.1 and self.bound + limit > bound
        return self.pool if worth and self.enumerate_below(limit, cutoff) else None
