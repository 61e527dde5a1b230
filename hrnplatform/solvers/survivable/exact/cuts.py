"""The violated inequalities of the local level. Numbers in brackets are the paper's; S is a set of sites."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.mip.program import Cut
from hrnplatform.solvers.survivable.exact.rows import (
    VIOLATION,
    LevelVariables,
    cut,
    grow_sets,
    pairs_to_try,
    terms,
    violated_sides,
    worst,
)
from hrnplatform.solvers.two_level.homing import Homing
from hrnplatform.solvers.two_level.instance import TwoLevelInstance

_FORCED = 1e6


class LocalVariables(NamedTuple):
    """The variables of local groups. `joined[a, b]` is one that puts a and b in one group, or -1: their
    `together` if traffic has a price, and otherwise their first local link."""

    local: LevelVariables
    lone: Ints
    joined: Ints
    has_traffic: bool


class LocalSeparator:
    def __init__(self, instance: TwoLevelInstance, homing: Homing, columns: LocalVariables) -> None:
        self.n, self.size = instance.n, instance.problem.max_size
        self.homing, self.z, self.columns = homing, homing.columns, columns
        self.forced = _FORCED * np.eye(self.n)

    def cuts(self, values: Floats, essential: bool) -> list[Cut]:
        z, x = self.homing.matrix(values), self.columns.local.matrix(values)
        found = [*self._to_hub(x, z), *self._same_hub(values, z)]
        if not essential:
            found += [*self._open_hub(values, z), *self._two_groups(x, z), *self._rounded_size(x, z)]
            found += self._size(x, z)
            if self.columns.has_traffic:
                found += self._together(values, x)
        return found

    def _to_hub(self, x: Floats, z: Floats) -> Iterator[Cut]:
        """(7): two local links leave S if a site of S is homed outside it."""
        for i, side in violated_sides(x, 2 * z, self.forced, 2.0):
            yield cut(2, *self.columns.local.crossing(side), terms(self.z[i, side], 2))

    def _same_hub(self, values: Floats, z: Floats) -> Iterator[Cut]:
        """(13), which replaces (8): sites of one group have the same hub."""
        joined = self.columns.joined
        a, b = np.nonzero(np.triu((joined >= 0) & (values[joined] > VIOLATION)))
        side, rows = z[b] < z[a], np.arange(len(a))
        side[rows, a], side[rows, b] = True, False
        for row in worst(values[joined[a, b]] - np.where(side, z[b], z[a]).sum(axis=1)):
            i, k, s = a[row], b[row], side[row]
            yield cut(0, terms(self.z[i, ~s], 1), terms(self.z[k, s], 1), terms(joined[i, k, None], -1))

    def _open_hub(self, values: Floats, z: Floats) -> Iterator[Cut]:
        """A site is homed only on a hub that is not alone in its group."""
        lone = self.columns.lone
        shortfall = (z - z.diagonal() + values[lone]) * (1 - np.eye(self.n))
        for i, j in zip(*np.divmod(worst(shortfall.ravel()), self.n), strict=True):
            yield cut(0, terms(self.z[j, j, None], 1), terms(np.array([self.z[i, j], lone[j]]), -1))

    def _two_groups(self, x: Floats, z: Floats) -> Iterator[Cut]:
        """(16): four local links leave S if a site of S is homed outside it, and another the other way."""
        i, k = pairs_to_try(x)
        inside, outside = 2 * z[i] + self.forced[k], 2 * z[k] + self.forced[i]
        for row, side in violated_sides(x, inside, outside, 4.0):
            homed = terms(self.z[i[row], side], 2), terms(self.z[k[row], side], -2)
            yield cut(2, *self.columns.local.crossing(side), *homed)

    def _size(self, x: Floats, z: Floats) -> Iterator[Cut]:
        """(15): a hub of S serves at most q of its sites, and two leaving links at most q − 1."""
        q = self.size
        inside, outside = (q * z.diagonal())[None, :], np.ones((1, self.n))
        for _, side in violated_sides(x * (q - 1) / 2, inside, outside, float(self.n)):
            hubs = terms(self.z.diagonal()[side], q)
            yield cut(side.sum(), *self.columns.local.crossing(side, (q - 1) / 2), hubs)

    def _rounded_size(self, x: Floats, z: Floats) -> Iterator[Cut]:
        """(14), on sets grown greedily. With no hub in S, the groups that enter it bring only q − 1 places,
        which can ask for more of them; each hub then excuses at most two."""
        n, q, hubs = self.n, self.size, z.diagonal().copy()
        order = np.empty((n, n), np.int64)
        grow_sets(x, hubs, order)
        inner = np.tril(x[order[:, :, None], order[:, None, :]]).sum(axis=2)
        leaving = np.cumsum(x.sum(axis=1)[order] - 2 * inner, axis=1)
        held, sizes, seen = np.cumsum(hubs[order], axis=1), np.arange(1, n + 1), set()
        for places, excused in ((q, 1), (max(q - 1, 1), 2)):
            groups = -(-sizes // places)
            shortfall = 2 * groups - 2 * excused * held - leaving
            last = shortfall.argmax(axis=1)
            for seed in worst(shortfall.max(axis=1)):
                side = np.zeros(n, bool)
                side[order[seed, : last[seed] + 1]] = True
                if (key := side.tobytes()) not in seen:
                    seen.add(key)
                    served = terms(self.z.diagonal()[side], 2 * excused)
                    yield cut(2 * groups[last[seed]], *self.columns.local.crossing(side), served)

    def _together(self, values: Floats, x: Floats) -> Iterator[Cut]:
        """Being in one group is transitive, and takes two local links across any set between."""
        joined = self.columns.joined
        both = np.where(joined >= 0, values[joined], 0.0)
        a, b = np.triu_indices(self.n, 1)
        through = both[a] + both[b]
        for row in worst(through.max(axis=1) - both[a, b] - 1):
            legs = joined[[a[row], b[row]], through[row].argmax()]
            yield cut(-1, terms(legs, -1), terms(joined[a[row], b[row], None], 1))
        a, b = np.nonzero(np.triu(both) > VIOLATION)
        for row, side in violated_sides(x, self.forced[b], self.forced[a], 2 * both[a, b]):
            yield cut(0, *self.columns.local.crossing(side), terms(joined[a[row], b[row], None], -2))
