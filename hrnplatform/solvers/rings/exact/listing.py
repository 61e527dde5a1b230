"""List the rings whose reduced costs are within the gap, so that a subtree needs no more pricing."""

import math
from collections.abc import Callable

import numpy as np

from hrnplatform.solvers.rings.exact.node import Pool
from hrnplatform.solvers.rings.exact.pricing import Priced

_FEWEST, _MOST = 10_000, 500_000
_RINGS_A_SECOND = 7e4
"""The slower pricing is, the longer a list is worth having."""

_SLOW = 0.3
_TRIES = 6


class Lister:
    """Remembers the `reach`: about the highest reduced cost up to which the rings were few enough."""

    def __init__(self) -> None:
        self._reach = math.inf

    def pool(
        self,
        every: Callable[[float, int], Priced],
        bound: float,
        gap: float,
        ring_cost: float,
        seconds: float,
    ) -> Pool | None:
        """If the gap holds too many rings, the pool covers part of it. `seconds` is what pricing took."""
        first = self._reach == math.inf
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
        return found and Pool(found, np.arange(len(found.key)), math.inf if reach >= gap else bound + reach)
