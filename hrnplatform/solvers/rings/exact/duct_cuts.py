"""The cuts that make a backbone on ducts a closed trail that keeps its diversity."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats
from hrnplatform.model.problem import Problem
from hrnplatform.model.topology import topology
from hrnplatform.solvers.rings.exact.rows import ONCE, STAR, Rows, rows_of, stacked

_LEAST_EXCESS = 0.01


class DuctMap(NamedTuple):
    """By pair of sites: the cheapest duct, and whether a ring may pass between them only `once`.

    A ring may pass a site that is `narrow` only once.
    """

    cost: Floats
    once: Flags
    narrow: Flags


def duct_map(problem: Problem) -> DuctMap:
    network, n, facts = problem.network, len(problem.network.sites), topology(problem.network)
    cost, passes = np.full((n, n), np.inf), np.zeros((n, n), int)
    for link in network.links:
        a, b = network.index[link.a], network.index[link.b]
        cost[a, b] = cost[b, a] = min(cost[a, b], link.cost)
        passes[a, b] = passes[b, a] = passes[a, b] + 1 + (link.id in facts.bridges)
    by_site = problem.options.diversity == "site"
    return DuctMap(
        cost, passes == 1, np.array([by_site and s.id not in facts.cut_sites for s in network.sites])
    )


def duct_cuts(ducts: DuctMap, uses: Floats) -> Rows:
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
