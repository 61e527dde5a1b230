"""Adds up exposure by *signature*: the set of a demand's segments, as bits, that one cut takes down.

Most cuts hit a demand in one place, and are summed along each ring in constant time. Only those that are
shared between links are looked at one by one.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csr_array

from hrnplatform.analysis.crossings import Crossing
from hrnplatform.analysis.outage import Damage, Simulator
from hrnplatform.model.arrays import Floats, Ints

Hit = tuple[int, int, int]
"""A ring, a cut, and the position of a link of that ring that the cut takes down."""


class Signatures:
    def __init__(self, simulator: Simulator, exposures: dict[Damage, float]) -> None:
        spans = simulator.plant.spans
        sizes, exposure = (
            np.array([len(g.sites) for g in simulator.design.groups]),
            np.array([*exposures.values()]),
        )
        hits = [(spans[k].group, cut, spans[k].position) for cut, x in enumerate(exposures) for k in x.spans]
        in_all, in_ring = Counter(hit[1] for hit in hits), Counter(hit[:2] for hit in hits)
        self._exposure = exposure
        self._private = _Hits(sizes, exposure, (hit for hit in hits if in_all[hit[1]] == 1))
        self._shared = _Hits(sizes, exposure, (hit for hit in hits if in_all[hit[1]] > 1))
        self._once = _Hits(sizes, exposure, (hit for hit in hits if in_ring[hit[:2]] == 1))
        self._repeated = _Hits(sizes, exposure, (hit for hit in hits if in_ring[hit[:2]] > 1))
        self.independent = len(hits) == len(in_all)

    def exposure(self, crossings: Sequence[Crossing]) -> tuple[Ints, Floats]:
        """The signatures that occur, and a row for each demand with the exposure of each.

        The first ring may be very long. So all that hits it once is summed as if private, and the few
        cuts that turn out to hit the other rings too are then taken out of that sum.
        """
        first, *others = crossings
        alone = np.hstack([self._once.sums(first), *map(self._private.sums, others)])
        singletons = 1 << np.arange(alone.shape[1])
        if self.independent:
            return singletons, alone
        listed, shift = self._repeated.signatures(first), first.stops.shape[1]
        for crossing in others:
            listed += self._shared.signatures(crossing) * (1 << shift)
            shift += crossing.stops.shape[1]
        entries = listed.tocoo()
        rows, cuts, bits = entries.row, entries.col, entries.data
        found, segments = self._once.locate(first.take(rows), cuts)
        bits[found] |= 1 << segments
        np.subtract.at(alone, (rows[found], segments), self._exposure[cuts[found]])
        signatures, columns = np.unique(bits, return_inverse=True)
        together = csr_array((self._exposure[cuts], (rows, columns)), (len(alone), len(signatures)))
        return np.concatenate([singletons, signatures]), np.hstack([alone, together.toarray()])


class _Hits:
    """Some of the hits, sorted by ring and then by cut."""

    def __init__(self, sizes: Ints, exposure: Floats, hits: Iterable[Hit]) -> None:
        rings, self._cut, self._position = np.array(sorted(hits), np.int64).reshape(-1, 3).T
        self._sizes, self._cuts = sizes, len(exposure)
        self._keys = np.append(rings * self._cuts + self._cut, len(sizes) * self._cuts)
        self._starts = np.searchsorted(rings, np.arange(len(sizes) + 1))
        # Each ring is laid out twice, so that a segment may run past its first site.
        self._origin = np.cumsum(2 * sizes) - 2 * sizes
        laid = np.zeros(2 * sizes.sum() + 1)
        for lap in (0, 1):
            np.add.at(laid, (self._origin + lap * sizes)[rings] + self._position + 1, exposure[self._cut])
        self._along = np.cumsum(laid)

    def sums(self, crossing: Crossing) -> Floats:
        """The exposure of each segment."""
        ring, stops = crossing
        closed = np.column_stack([stops, stops[:, 0] + self._sizes[ring]])
        return np.diff(self._along[self._origin[ring, None] + closed], axis=1)

    def signatures(self, crossing: Crossing) -> csr_array:
        """Demands by cuts: a bit for each segment of this crossing that the cut takes down."""
        counts = np.diff(self._starts)[crossing.ring]
        rows = np.repeat(np.arange(len(counts)), counts)
        hits = np.arange(len(rows)) + (self._starts[crossing.ring] - np.cumsum(counts) + counts)[rows]
        bits, cuts = 1 << self._segments(crossing.take(rows), hits), self._cut[hits]
        firsts = np.flatnonzero(np.diff(rows * self._cuts + cuts, prepend=-1))
        entries = np.bitwise_or.reduceat(bits, firsts), (rows[firsts], cuts[firsts])
        return csr_array(entries, (len(counts), self._cuts))

    def locate(self, crossing: Crossing, cuts: Ints) -> tuple[Ints, Ints]:
        """With a cut for each row: the rows whose ring it hits, and in which segment."""
        keys = crossing.ring * self._cuts + cuts
        hits = np.searchsorted(self._keys, keys)
        found = np.flatnonzero(self._keys[hits] == keys)
        return found, self._segments(crossing.take(found), hits[found])

    def _segments(self, crossing: Crossing, hits: Ints) -> Ints:
        ring, stops = crossing
        position = self._position[hits] + self._sizes[ring] * (self._position[hits] < stops[:, 0])
        return (position[:, None] >= stops[:, 1:]).sum(axis=1)
