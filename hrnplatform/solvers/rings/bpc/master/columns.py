"""The columns of the master: local rings with their hubs, and backbone links."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.rings.plan import Ring

Sites = NDArray[np.int16]


class Columns(NamedTuple):
    """One row of each array for each column.

    A ring's `sites` are in ring order from its hub, and `second` is its other hub or -1. `inside` is the
    demand among them. A link has size 0 and its ends as its first two sites. `key` is a 64-bit hash of
    the sites and hubs, in which their order plays no part.
    """

    sites: Sites
    size: Sites
    second: Sites
    cost: Floats
    inside: Floats
    key: Ints

    def take(self, which: Any) -> "Columns":
        return Columns._make([values[which] for values in self])

    def ring(self, column: int, hubs: int) -> Ring:
        sites = tuple(self.sites[column, : self.size[column]].tolist())
        return Ring(sites, (sites[0], int(self.second[column]))[:hubs])


def blank_columns(count: int, most_sites: int) -> Columns:
    columns = unset_columns(count, most_sites)
    columns.sites[:] = columns.second[:] = -1
    columns.size[:] = columns.cost[:] = columns.inside[:] = columns.key[:] = 0
    return columns


def unset_columns(count: int, most_sites: int) -> Columns:
    """Room for columns, which takes neither time nor memory until it is written to."""
    sites, (size, second) = np.empty((count, max(most_sites, 2)), np.int16), np.empty((2, count), np.int16)
    return Columns(sites, size, second, np.empty(count), np.empty(count), np.empty(count, np.int64))


def joined(parts: Sequence[Columns]) -> Columns:
    filled = [part for part in parts if len(part.key)] or parts[:1]
    return Columns._make(map(np.concatenate, zip(*filled, strict=True))) if len(filled) > 1 else filled[0]


def distinct(columns: Columns) -> Columns:
    """The cheapest order of each ring."""
    order = np.lexsort((columns.cost, columns.key))
    keys = columns.key[order]
    first = np.ones(len(order), bool)
    first[1:] = keys[1:] != keys[:-1]
    return columns.take(order[first])


def unknown(columns: Columns, known: Columns) -> Columns:
    """Those that are not known at the same cost or less."""
    if not len(known.key):
        return columns
    order = known.key.argsort()
    first, last = (known.key[order].searchsorted(columns.key, side) for side in ("left", "right"))
    fresh = first == last
    for c in (~fresh).nonzero()[0].tolist():
        fresh[c] = columns.cost[c] < known.cost[order[first[c] : last[c]]].min()
    return columns if fresh.all() else columns.take(fresh)


def link_columns(a: Ints, b: Ints, costs: Floats, most_sites: int) -> Columns:
    columns = blank_columns(len(a), most_sites)
    columns.sites[:, 0], columns.sites[:, 1] = a, b
    columns.cost[:], columns.key[:] = costs[a, b], a * len(costs) + b
    return columns
