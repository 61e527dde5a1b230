"""The cuts that make a backbone on ducts a closed trail that keeps its diversity."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.ducts import ducts_of
from hrnplatform.solvers.rings.bpc.master.rows import ONCE, STAR, Rows, rows_of, stacked

_LEAST_EXCESS = 0.01


class DuctLimits(NamedTuple):
    """What a ring may pass only once: between the pairs of sites in `once`, and the `narrow` sites."""

    once: Flags
    narrow: Flags


def duct_limits(problem: Problem) -> DuctLimits:
    (ends, graph, *_, shared), n = ducts_of(problem), len(problem.network.sites)
    passes = np.zeros((n, n), int)
    np.add.at(passes, (graph.tail, graph.head), 1 + shared[graph.resource])
    return DuctLimits(passes == 1, ~shared[len(ends) :])


def duct_cuts(ducts: DuctLimits, uses: Floats) -> Rows:
    n = len(uses)
    overused = np.argwhere(np.triu(ducts.once & (uses > 1 + _LEAST_EXCESS)))
    crowded = np.flatnonzero(ducts.narrow & (uses.sum(1) > 2 + _LEAST_EXCESS))
    rows = [rows_of(ONCE, n, overused, high=1), rows_of(STAR, n, crowded[:, None], high=2)]
    for site in np.flatnonzero(uses.sum(1) > 0).tolist():
        # A trail meets a site an even number of times: if it takes an odd set of ducts, it takes one more.
        odd = ducts.once[site] & (uses[site] > 0.5)
        if not odd.sum() % 2 and ducts.once[site].any():
            odd[np.where(ducts.once[site], np.abs(uses[site] - 0.5), np.inf).argmin()] ^= True
        low = 1 - int(odd.sum())
        if odd.sum() % 2 and uses[site].sum() - 2 * uses[site, odd].sum() < low - _LEAST_EXCESS:
            rows.append(rows_of(STAR, n, [(site,)], side=odd, low=low))
    return stacked(rows)
