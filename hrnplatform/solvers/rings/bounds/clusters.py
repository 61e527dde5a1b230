"""Clusters of sites that stand well apart, so that links must leave each of them twice.

If a cluster has hubs inside and outside, the backbone leaves it twice. If not, the sites on one side
are all homed on the other, and so many local rings leave it. Either way

    backbone links that leave + local links that leave / that many rings >= 2,

so a bound may charge twice a multiplier for the cluster if it gives the multiplier back to the links that
leave.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import folded
from hrnplatform.solvers.rings.bounds.spanning_tree import SpanningTree, merges

_MOST_CLUSTERS = 600


class DiscountedLength(NamedTuple):
    """A cost of local cable: above `knee` only `slope` of it counts, as the rest backs the multipliers."""

    knee: float
    slope: float

    def cost(self, lengths: Floats) -> Floats:
        return np.minimum(lengths, self.knee + self.slope * (lengths - self.knee))


@folded
def discounted(discount: DiscountedLength, length: float) -> float:
    """Concave, so it keeps the triangle inequality: leaving sites out never makes a ring dearer."""
    return min(length, discount.knee + discount.slope * (length - discount.knee))


class Clusters(NamedTuple):
    """Nested clusters, each before its `parent`. The last is the whole network, and has no multiplier.

    `home[site]` is the smallest that holds the site, and `meet[a, b]` the smallest that holds a and b. The
    `width`s of the clusters that a link leaves add up to at most its length above the cable's knee. A local
    link gets back no more than the cable's slope takes off, if each multiplier is within `most_dual`.
    """

    parent: Ints
    home: Ints
    meet: Ints
    width: Floats
    most_dual: Floats


def clusters_of(
    tree: SpanningTree, discount: DiscountedLength, access_sites: int, least_multiplier: float
) -> Clusters:
    """Single-linkage clusters that bear `least_multiplier`. A ring has up to `access_sites` members."""
    n = len(tree.length) + 1
    above, size, level = merges(tree)
    rings = np.ceil(np.minimum(size, n - size) / max(1, access_sites))
    born, ends = np.maximum(level, discount.knee), np.maximum(level[above], discount.knee)
    multiplier = (1 - discount.slope) * rings * (ends - born) / 2
    best = np.argsort(-multiplier, kind="stable")[:_MOST_CLUSTERS]
    kept = np.append(np.sort(best[multiplier[best] > least_multiplier]), len(size) - 1)
    home = np.full(len(size), -1)
    home[kept] = np.arange(len(kept))
    for node in range(len(size) - 2, -1, -1):
        if home[node] < 0:
            home[node] = home[above[node]]
    parent = home[above[kept]]
    # A cluster takes over the distances of the dropped ones inside it.
    start = np.full(len(kept), discount.knee)
    np.maximum.at(start, parent, ends[kept])
    width = (ends[kept] - start) / 2
    return Clusters(parent, home[:n], _meetings(parent), width, (1 - discount.slope) * rings[kept] * width)


def _meetings(parent: Ints) -> Ints:
    last = len(parent) - 1
    meet = np.full((last + 1, last + 1), last)
    for cluster in range(last - 1, -1, -1):
        meet[cluster, cluster + 1 :] = meet[cluster + 1 :, cluster] = meet[parent[cluster], cluster + 1 :]
        meet[cluster, cluster] = cluster
    return meet
