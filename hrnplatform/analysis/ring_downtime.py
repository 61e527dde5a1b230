"""The exact share of time that each demand is down in a design of rings, shared ducts included.

Whether a demand is up depends only on which of its few segments are whole (see `crossings`). That rule,
written by inclusion and exclusion, is a signed sum of terms "all these segments are whole", and such a term
holds with probability exp(−exposure of the ducts that touch any of them). So it is enough to add up, for
each demand, the exposure by *signature*: the set of its segments that one cut takes down.
"""

from collections.abc import Sequence
from functools import cache, reduce
from itertools import product
from operator import and_, or_

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from hrnplatform.analysis.crossings import Crossing, journeys
from hrnplatform.analysis.outage import Damage, Simulator
from hrnplatform.analysis.protection import Numbers
from hrnplatform.model.distance import Floats

_MOST_RINGS = 7
"""Terms triple with each ring. Beyond four levels, runs of rings count as independent, which errs high."""

_BATCH = 1_000


def ring_downtime(simulator: Simulator, exposures: dict[Damage, float]) -> Floats:
    ducts, down = _Exposures(simulator, exposures), np.zeros(len(simulator.network.demands))
    for demands, crossings, hub_stops in journeys(simulator.design):
        together = _MOST_RINGS if hub_stops or len(ducts.shared) else 1
        for start, first in product(range(0, len(demands), _BATCH), range(0, len(crossings), together)):
            rows = slice(start, start + _BATCH)
            run = [crossing.take(rows) for crossing in crossings[first : first + together]]
            terms, signs = _terms(len(run), hub_stops)
            signatures, exposure = ducts.by_signature(run)
            share = -np.expm1(-exposure @ (signatures[:, None] & terms != 0)) @ signs
            down[demands[rows]] += share * (1 - down[demands[rows]])
    return down


@cache
def _terms(rings: int, hub_stops: tuple[int, ...]) -> tuple[Numbers, Floats]:
    """The sets of segments in the signed sum, as bits, and their coefficients (a Möbius transform)."""
    segments = 10 if hub_stops else 2 * rings
    whole = np.arange(1 << segments)
    if hub_stops:
        up = reduce(
            or_,
            (
                _joined(whole, 3, 0, 1 + i)
                & _joined(whole >> 3, 3, 0, 1 + j)
                & _joined(whole >> 6, 4, hub_stops[i], hub_stops[2 + j])
                for i, j in product((0, 1), repeat=2)
            ),
        )
    else:
        up = reduce(and_, (_joined(whole >> 2 * ring, 2, 0, 1) for ring in range(rings)))
    signs = up.astype(float)
    for bit in range(segments):
        halves = signs.reshape(-1, 2, 1 << bit)
        halves[:, 1] -= halves[:, 0]
    return np.flatnonzero(signs), signs[signs != 0]


def _joined(whole: Numbers, stops: int, i: int, j: int) -> NDArray[np.bool_]:
    """Whether two stops of a ring are joined one way round or the other."""
    one_way = abs((1 << i) - (1 << j))
    other_way = (1 << stops) - 1 - one_way
    return (whole & one_way == one_way) | (whole & other_way == other_way)


class _Exposures:
    """Cuts that hit one link are summed along each ring. The rest, which are shared, are listed by ring."""

    def __init__(self, simulator: Simulator, exposures: dict[Damage, float]) -> None:
        spans, groups = simulator.plant.spans, simulator.design.groups
        self.size = np.array([len(group.sites) for group in groups])
        self.first = np.cumsum(2 * self.size) - 2 * self.size
        private, shared, hits = np.zeros(2 * self.size.sum() + 1), list[float](), []
        for damage, exposure in exposures.items():
            if len(damage.spans) == 1:
                ring, position = spans[min(damage.spans)][:2]
                # Each ring is laid out twice, so that a segment may run past its first site.
                private[self.first[ring] + position + 1 + np.array([0, self.size[ring]])] += exposure
            else:
                hits += [(spans[k].group, len(shared), spans[k].position) for k in damage.spans]
                shared.append(exposure)
        self.along, self.shared = np.cumsum(private), np.array(shared)
        rings, self.cut, self.position = np.array(sorted(hits), np.int64).reshape(-1, 3).T
        self.hits_from = np.searchsorted(rings, np.arange(len(groups) + 1))

    def by_signature(self, crossings: Sequence[Crossing]) -> tuple[Numbers, Floats]:
        """The signatures that occur, and a row for each demand with the exposure of each."""
        private = np.hstack([self._private(crossing) for crossing in crossings])
        signatures = 1 << np.arange(private.shape[1])
        if not len(self.shared):
            return signatures, private
        shifts = np.cumsum([0, *(crossing.stops.shape[1] for crossing in crossings)])
        hit = sum(
            self._signatures(x) * (1 << int(shift)) for x, shift in zip(crossings, shifts, strict=False)
        )
        assert isinstance(hit, csr_array)
        occurs = np.bincount(hit.data, minlength=1) > 0
        columns = (np.cumsum(occurs) - 1)[hit.data]
        shared = csr_array((self.shared[hit.indices], columns, hit.indptr), (len(private), occurs.sum()))
        return np.concatenate([signatures, np.flatnonzero(occurs)]), np.hstack([private, shared.toarray()])

    def _private(self, crossing: Crossing) -> Floats:
        ring, stops = crossing
        closed = np.column_stack([stops, stops[:, 0] + self.size[ring]])
        return np.diff(self.along[self.first[ring, None] + closed], axis=1)

    def _signatures(self, crossing: Crossing) -> csr_array:
        """Demands by shared cuts: a bit for each segment of this crossing that the cut takes down."""
        cases, case_of = np.unique(np.column_stack(crossing), axis=0, return_inverse=True)
        ring, stops = cases[:, 0], cases[:, 1:]
        counts = np.diff(self.hits_from)[ring]
        case = np.repeat(np.arange(len(cases)), counts)
        hit = np.arange(len(case)) + (self.hits_from[ring] - np.cumsum(counts) + counts)[case]
        position = self.position[hit]
        position = position + self.size[ring][case] * (position < stops[case, 0])
        bits = 1 << (position[:, None] >= stops[case, 1:]).sum(axis=1)
        starts = np.flatnonzero(np.diff(case * len(self.shared) + self.cut[hit], prepend=-1))
        entries = np.bitwise_or.reduceat(bits, starts), (case[starts], self.cut[hit[starts]])
        return csr_array(entries, (len(cases), len(self.shared)))[case_of.ravel()]
