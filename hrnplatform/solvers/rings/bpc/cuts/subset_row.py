"""Subset-row cuts (Jepsen and others, 2008): of three sites, at most one ring holds two."""

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import lean
from hrnplatform.solvers.rings.bpc.master.rows import SUBSET, Rows, rows_of
from hrnplatform.solvers.rings.bpc.master.support import INTEGRAL, Support

_LEAST_EXCESS = 0.05
_CANDIDATES = 20_000
_PER_SITE = 2


def subset_cuts(support: Support, most: int) -> Rows:
    """The most violated, spread over the sites."""
    triples, excess = np.zeros((_CANDIDATES, 3), np.int64), np.zeros(_CANDIDATES)
    count = _violated(support.together, support.holds.T.copy(), support.shares, triples, excess)
    uses, chosen = [0] * support.n, []
    for a, b, c in triples[np.argsort(-excess[:count], kind="stable")[: 30 * most]].tolist():
        if max(uses[a], uses[b], uses[c]) < _PER_SITE:
            uses[a], uses[b], uses[c] = uses[a] + 1, uses[b] + 1, uses[c] + 1
            chosen.append((a, b, c))
    return rows_of(SUBSET, support.n, chosen[:most], high=1)


@lean
def _violated(together: Floats, held: Flags, shares: Floats, triples: Ints, excess: Floats) -> int:
    count, n = 0, len(together)
    for a in range(n):
        for b in range(a):
            for c in range(b if together[a, b] < 1 - INTEGRAL else 0):
                over = together[a, b] + together[a, c] + together[b, c] - 1
                if over > _LEAST_EXCESS:
                    for ring in range(len(shares)):
                        over -= 2 * shares[ring] * (held[a, ring] & held[b, ring] & held[c, ring])
                if over > _LEAST_EXCESS and count < len(excess):
                    triples[count, 0], triples[count, 1], triples[count, 2], excess[count] = a, b, c, over
                    count += 1
    return count
