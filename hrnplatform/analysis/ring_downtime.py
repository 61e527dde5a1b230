"""The exact share of time that each demand is down in a design of rings, shared ducts included.

Whether a demand is up depends only on which of its few segments are whole (see `crossings`). That rule,
written by inclusion and exclusion, is a signed sum of terms "all these segments are whole", and such a term
holds with probability exp(−exposure of the ducts that touch any of them), which `signatures` adds up.
"""

from functools import cache, reduce
from itertools import product
from operator import and_, or_

import numpy as np

from hrnplatform.analysis.crossings import journeys
from hrnplatform.analysis.outage import Damage, Simulator
from hrnplatform.analysis.signatures import Signatures
from hrnplatform.model.arrays import Flags, Floats, Ints

_MOST_RINGS = 7
"""Terms triple with each ring. Beyond four levels, runs of rings count as independent, which errs high."""

_BATCH = 1_000


def ring_downtime(simulator: Simulator, exposures: dict[Damage, float]) -> Floats:
    ducts, down = Signatures(simulator, exposures), np.zeros(len(simulator.network.demands))
    for demands, crossings, hub_stops in journeys(simulator.design):
        together = _MOST_RINGS if hub_stops or not ducts.independent else 1
        for start, first in product(range(0, len(demands), _BATCH), range(0, len(crossings), together)):
            rows = slice(start, start + _BATCH)
            run = [crossing.take(rows) for crossing in crossings[first : first + together]]
            terms, signs = _terms(len(run), hub_stops)
            signatures, exposure = ducts.exposure(run)
            share = -np.expm1(-exposure @ (signatures[:, None] & terms != 0)) @ signs
            down[demands[rows]] += share * (1 - down[demands[rows]])
    return down


@cache
def _terms(rings: int, hub_stops: tuple[int, ...]) -> tuple[Ints, Floats]:
    """The sets of segments in the signed sum, as bits, and their coefficients (a Möbius transform)."""
    segments = 10 if hub_stops else 2 * rings
    whole = np.arange(1 << segments)
    if hub_stops:
        up = reduce(
            or_,
            (
                _joined(whole >> 4, 3, 0, 1 + i)
                & _joined(whole >> 7, 3, 0, 1 + j)
                & _joined(whole, 4, hub_stops[i], hub_stops[2 + j])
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


def _joined(whole: Ints, stops: int, i: int, j: int) -> Flags:
    """Whether two stops of a ring are joined one way round or the other."""
    one_way = abs((1 << i) - (1 << j))
    other_way = (1 << stops) - 1 - one_way
    return (whole & one_way == one_way) | (whole & other_way == other_way)
