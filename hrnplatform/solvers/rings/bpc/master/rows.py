"""The rows of the master, and their coefficients.

With λ for rings, y for backbone links, h[j] for the share of rings with hub j, and z[i, j] for the
share of those that hold site i:

    COVER     site a is in one ring
    HUBS      the hubs in `side` number from `low` to `high`; in stage one each ring counts as one
    DEGREE    the links at a are 2 h[a], or on ducts at least that
    CROSSING  links across `side` + 2 [a's hubs are all outside] + 2 [b's hubs are all inside] ≥ 2
    NEIGHBOUR y[a, b] ≤ h[b], less z[a, b] under single homing
    SUBSET    at most one ring holds two of a, b and c
    LINK      y[a, b] ≥ 1
    ONCE      y[a, b] ≤ 1
    STAR      the links at a, less twice those to `side`, are from `low` to `high`
    INSIDE    the demand kept inside rings, in units of `unit`, is at least `low`
    MOVES     at most `high` sites change ring
    BULK      the rings have at most `high` sites beyond the first a of each
    FLOOR     the backbone costs at least `unit`, or else the difference is paid
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import lean
from hrnplatform.solvers.compiled.intrinsics import wide
from hrnplatform.solvers.instance.changes import moves_of
from hrnplatform.solvers.rings.bpc.master.columns import Columns

COVER, HUBS, DEGREE, LINK, INSIDE, MOVES, FLOOR, BULK, CROSSING, NEIGHBOUR, ONCE, STAR, SUBSET = range(13)
FIRST_CUT = CROSSING
"""Rows of this kind and later ones only strengthen the relaxation, and go when they are slack."""


class Rows(NamedTuple):
    """One row of each array for each row of the master. `sites` holds a, b and c."""

    kind: Ints
    sites: Ints
    side: Flags
    low: Floats
    high: Floats
    unit: Floats

    def take(self, which: Any) -> "Rows":
        return Rows(*(values[which] for values in self))


def rows_of(
    kind: int,
    n: int,
    sites: Any = ((0,),),
    *,
    side: Any = False,
    low: float = -np.inf,
    high: float = np.inf,
    unit: float = 1.0,
) -> Rows:
    """A row for each tuple in `sites`."""
    count = len(sites)
    named, sides = np.zeros((count, 3), np.int64), np.zeros((count, n), bool)
    if count:
        named[:, : len(sites[0])], sides[:] = sites, side
    return Rows(np.full(count, kind), named, sides, *(np.full(count, float(x)) for x in (low, high, unit)))


def stacked(parts: Sequence[Rows]) -> Rows:
    return Rows(*map(np.concatenate, zip(*parts, strict=True)))


def coefficients(rows: Rows, columns: Columns, home: Ints, copies: int) -> Floats:
    """By column and row. A link stands for `copies` links between its ends."""
    matrix = np.empty((len(columns.key), len(rows.kind)))
    _fill_matrix(matrix, rows, columns, home, copies, np.zeros_like(home))
    return matrix


@lean
def _fill_matrix(matrix: Floats, rows: Rows, columns: Columns, home: Ints, copies: int, holds: Ints) -> None:
    kinds, named, side = rows.kind, rows.sites, rows.side
    for c in range(len(columns.size)):
        size, u, v, other = columns.size[c], columns.sites[c, 0], columns.sites[c, 1], columns.second[c]
        last = other if other >= 0 else u
        for i in range(size):
            holds[columns.sites[c, i]] = 1
        for r in range(len(kinds)):
            kind, a, b, value = kinds[r], named[r, 0], named[r, 1], 0.0
            if not size:
                if kind == DEGREE:
                    value = copies * (a in (u, v))
                elif kind == CROSSING:
                    value = copies * (side[r, u] != side[r, v])
                elif kind in (NEIGHBOUR, LINK, ONCE):
                    value = (min(a, b) == u and max(a, b) == v) * (-1 if kind == NEIGHBOUR else 1)
                elif kind == STAR and a in (u, v):
                    value = 1 - 2 * side[r, u + v - a]
                elif kind == FLOOR:
                    value = columns.cost[c] / rows.unit[r]
            elif kind == COVER:
                value = holds[a]
            elif kind == DEGREE:
                value = -2 * (a in (u, other))
            elif kind == SUBSET:
                value = holds[a] + holds[b] + holds[named[r, 2]] > 1
            elif kind == CROSSING:
                value = 2 * holds[b if side[r, u] else a] * (side[r, u] == side[r, last])
            elif kind == NEIGHBOUR:
                value = b in (u, other) and (other >= 0 or not holds[a])
            elif kind == HUBS:
                value = wide(side[r, u]) + (other >= 0 and side[r, other])
            elif kind == INSIDE:
                value = columns.inside[c] / rows.unit[r]
            elif kind == BULK:
                value = max(size - a, 0)
            elif kind == MOVES:
                value = moves_of(home, columns.sites[c, :size])
            matrix[c, r] = value
        for i in range(size):
            holds[columns.sites[c, i]] = 0
