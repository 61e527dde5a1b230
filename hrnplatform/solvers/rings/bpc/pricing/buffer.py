"""The buffer in which pricing stores the columns that it finds."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import folded
from hrnplatform.solvers.rings.bpc.master.columns import Columns, Sites

FOUND, FIRST, WORK, CUT_SHORT = range(4)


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
