"""One round of pricing: its settings, and the buffer in which it stores the columns that it finds."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Floats, Ints
from hrnplatform.solvers.compiled.decorators import folded
from hrnplatform.solvers.rings.bpc.master.columns import Columns, Sites
from hrnplatform.solvers.rings.bpc.master.dual_prices import DualPrices
from hrnplatform.solvers.rings.bpc.pricing.column_cost import CostCorrections
from hrnplatform.solvers.rings.bpc.pricing.data import PricingData
from hrnplatform.solvers.rings.bpc.pricing.restrictions import BranchingRestrictions

FOUND, FIRST, WORK, CUT_SHORT = range(4)


class PricingSettings(NamedTuple):
    """The best `keep` rings below `limit` at each start, or all if 0.

    It is exact if `bound_factor` is 1 and `width` spans all of `near`, and no walk runs out of its `steps`
    and no batch of starts out of its `work`.
    A ring's other hub, and in stage one its every other site, comes after its start in `rank`.
    `hub_prize` is what a site can collect as that other hub, before its demand within the ring.
    With `seeds`, a ring for each start, the steps are swaps of their sites instead, which prove nothing.
    """

    limit: float
    keep: int
    steps: int
    bound_factor: float
    width: int
    near: Ints
    rank: Ints
    hub_prize: Floats
    seeds: Sites
    work: int


class PricingRound(NamedTuple):
    data: PricingData
    prices: DualPrices
    restrictions: BranchingRestrictions
    settings: PricingSettings
    corrections: CostCorrections
    halt: Bytes


class ColumnBuffer(NamedTuple):
    """The rings found with their reduced costs. `least[start, size]` bounds the reduced costs of all rings.

    `counts` counts rings FOUND, WORK done and walks CUT_SHORT, and marks the FIRST ring of the current start.
    """

    rings: Columns
    reduced: Floats
    least: Floats
    counts: Ints


@folded
def store(
    buffer: ColumnBuffer, keep: int, sites: Sites, second: int, key: int, figures: tuple[float, float, float]
) -> float:
    """Record a ring's reduced cost, cost and inside demand. Returns what a later one must beat to be kept."""
    rings, reduced, counts = buffer.rings, buffer.reduced, buffer.counts
    first, slot = counts[FIRST], counts[FOUND]
    for c in range(first, counts[FOUND] if keep else 0):
        if rings.key[c] == key:
            slot = c
            break
        if counts[FOUND] - first == keep and (c == first or reduced[c] > reduced[slot]):
            slot = c
    if slot == len(reduced):
        counts[CUT_SHORT] += 1
        return -np.inf
    if slot == counts[FOUND] or figures[0] < reduced[slot]:
        for i in range(rings.sites.shape[1]):
            rings.sites[slot, i] = sites[i] if i < len(sites) else -1
        rings.size[slot], rings.second[slot], rings.key[slot] = len(sites), second, key
        reduced[slot], rings.cost[slot], rings.inside[slot] = figures
        counts[FOUND] = max(counts[FOUND], slot + 1)
    if not keep or counts[FOUND] - first < keep:
        return np.inf
    worst = -np.inf
    for c in range(first, counts[FOUND]):
        worst = max(worst, reduced[c])
    return worst
