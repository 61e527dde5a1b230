"""The duals of the master, as what a ring or a link earns."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.jit import folded, lean
from hrnplatform.solvers.rings.exact.columns import Columns, Sites
from hrnplatform.solvers.rings.exact.costing import moves_of
from hrnplatform.solvers.rings.exact.numbers import wide
from hrnplatform.solvers.rings.exact.rows import (
    BULK,
    COVER,
    CROSSING,
    DEGREE,
    FLOOR,
    HUBS,
    INSIDE,
    LINK,
    MOVES,
    NEIGHBOUR,
    ONCE,
    STAR,
    SUBSET,
    Rows,
)


class Prices(NamedTuple):
    """A ring earns `member[hub, site]` for each site, `hub` for each hub and `inside` for its own demand.

    It pays `move` for each move, and `subset[t]` if bit t of `subset_bits` is set for two of its sites.
    It pays `bulk` for each site beyond the first `slim`.
    `member` supposes that both hubs are on the same side of each crossing row; if they are not,
    the ring gives back what it was paid for that row.
    """

    member: Floats
    hub: Floats
    inside: float
    move: float
    bulk: float
    slim: int
    subset: Floats
    subset_bits: Ints
    crossing: Floats
    crossing_sites: Ints
    crossing_side: Flags


class LinkPrices(NamedTuple):
    """A link's reduced cost is `share` of its cost, less `earned`."""

    share: float
    earned: Floats


def prices_of(rows: Rows, duals: Floats, hubs: int, strands: int) -> tuple[Prices, LinkPrices]:
    n, paid = rows.side.shape[1], duals != 0
    member, hub, earned = np.zeros((n, n)), np.zeros(n), np.zeros((n, n))
    _spread(rows, duals, hubs == 1, strands, member, hub, earned)
    (subsets,) = (paid & (rows.kind == SUBSET)).nonzero()
    bits = np.zeros((n, (len(subsets) + 62) // 63), np.int64)
    _mark(rows.sites, subsets, bits)
    (crossings,) = (paid & (rows.kind == CROSSING) if hubs == 2 else paid[:0]).nonzero()
    by_kind = np.bincount(rows.kind, duals / rows.unit, SUBSET).tolist()
    crossing = 2 * duals[crossings], rows.sites[crossings], rows.side[crossings]
    by_size = -by_kind[BULK], int(rows.sites[rows.kind == BULK, 0].sum())
    prices = Prices(member, hub, by_kind[INSIDE], -by_kind[MOVES], *by_size, -duals[subsets], bits, *crossing)
    return prices, LinkPrices(1 - by_kind[FLOOR], earned + earned.T)


@lean
def _mark(sites: Ints, subsets: Ints, bits: Ints) -> None:
    for t in range(len(subsets)):
        for site in sites[subsets[t]]:
            bits[site, t // 63] |= 1 << t % 63


@lean
def _spread(
    rows: Rows, duals: Floats, single: bool, strands: int, member: Floats, hub: Floats, earned: Floats
) -> None:
    """Add up the rows that pay by site, by hub and by link. A link's earnings lie in its two cells."""
    n = len(hub)
    for r in range(len(duals)):
        kind, a, b, dual, side = rows.kind[r], rows.sites[r, 0], rows.sites[r, 1], duals[r], rows.side[r]
        if not dual:
            continue
        if kind == DEGREE:
            hub[a] -= 2 * dual
        elif kind in (LINK, ONCE):
            earned[a, b] += dual
        elif kind == NEIGHBOUR:
            hub[b] += dual
            member[b, a] -= dual * single
            earned[a, b] -= dual
        for i in range(n):
            if kind == COVER:
                member[i, a] += dual
            elif kind == HUBS:
                hub[i] += dual * side[i]
            elif kind == DEGREE:
                earned[a, i] += strands * dual
            elif kind == STAR:
                earned[a, i] += (1 - 2 * side[i]) * dual
            elif kind == CROSSING:
                member[i, b if side[i] else a] += 2 * dual
                for j in range(n if side[i] else 0):
                    earned[i, j] += 0.0 if side[j] else strands * dual


@folded
def subset_price(prices: Prices, word: int, bits: int) -> float:
    """What the subset rows charge that are marked in one word of bits."""
    paid = 0.0
    while bits:
        paid += prices.subset[63 * word + trailing_zeros(bits)]  # type: ignore[call-arg]
        bits &= bits - 1
    return paid


@folded
def bulk_price(prices: Prices, size: int) -> float:
    return prices.bulk * max(size - prices.slim, 0)


@folded
def penalties(prices: Prices, home: Ints, sites: Sites) -> float:
    """What a ring pays to subset and move rows. It never falls as sites are added."""
    paid = prices.move * moves_of(home, sites) if prices.move else 0.0
    for word in range(prices.subset_bits.shape[1]):
        once = twice = 0
        for site in sites:
            twice |= once & prices.subset_bits[site, word]
            once |= prices.subset_bits[site, word]
        paid += subset_price(prices, word, twice)
    return paid


@folded
def earnings(prices: Prices, home: Ints, sites: Sites, second: int, inside: float) -> float:
    hub = sites[0]
    earned = prices.hub[hub] + prices.inside * inside - penalties(prices, home, sites)
    earned -= bulk_price(prices, len(sites))
    for site in sites:
        earned += prices.member[hub, site]
    if second >= 0:
        earned += prices.hub[second]
        for t in range(len(prices.crossing)):
            within = prices.crossing_side[t, hub]
            if within != prices.crossing_side[t, second]:
                for site in sites:
                    earned -= prices.crossing[t] * (site == prices.crossing_sites[t, wide(within)])
    return earned


def reduced_costs(prices: Prices, home: Ints, rings: Columns, which: Ints) -> Floats:
    reduced = np.empty(len(which))
    _inspect(prices, home, rings, which, reduced)
    return reduced


@lean
def _inspect(prices: Prices, home: Ints, rings: Columns, which: Ints, reduced: Floats) -> None:
    for i in range(len(which)):
        c = which[i]
        sites, second = rings.sites[c, : rings.size[c]], wide(rings.second[c])
        reduced[i] = rings.cost[c] - earnings(prices, home, sites, second, rings.inside[c])
