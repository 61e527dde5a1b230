"""The master's duals, summed into prizes for sites, hubs and links, so that pricing needs no rows."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import folded, lean
from hrnplatform.solvers.compiled.intrinsics import lowest_bit, wide
from hrnplatform.solvers.instance.changes import moves_of
from hrnplatform.solvers.rings.bpc.master import rows as kinds
from hrnplatform.solvers.rings.bpc.master.columns import Columns, Sites
from hrnplatform.solvers.rings.bpc.master.rows import Rows


class DualPrices(NamedTuple):
    """A ring collects `member[hub, site]` for each site, `hub` for each hub and `inside` for its own demand.

    It pays `move` for each move, and `subset[t]` if bit t of `subset_bits` is set for two of its sites.
    It pays `bulk` for each site beyond the first `bulk_from`.
    `member` supposes that both hubs are on the same side of each crossing row; if they are not,
    the ring gives back what it was paid for that row.
    """

    member: Floats
    hub: Floats
    inside: float
    move: float
    bulk: float
    bulk_from: int
    subset: Floats
    subset_bits: Ints
    crossing: Floats
    crossing_sites: Ints
    crossing_side: Flags


class LinkDuals(NamedTuple):
    """A link's reduced cost is `share` of its cost, less `collected`."""

    share: float
    collected: Floats


def prices_of(rows: Rows, duals: Floats, hubs: int, copies: int) -> tuple[DualPrices, LinkDuals]:
    n, paid = rows.side.shape[1], duals != 0
    member, hub, collected = np.zeros((n, n)), np.zeros(n), np.zeros((n, n))
    _spread(rows, duals, hubs == 1, copies, member, hub, collected)
    (subsets,) = (paid & (rows.kind == kinds.SUBSET)).nonzero()
    bits = np.zeros((n, (len(subsets) + 62) // 63), np.int64)
    _mark(rows.sites, subsets, bits)
    (crossings,) = (paid & (rows.kind == kinds.CROSSING) if hubs == 2 else paid[:0]).nonzero()
    by_kind = np.bincount(rows.kind, duals / rows.unit, kinds.SUBSET).tolist()
    crossing = 2 * duals[crossings], rows.sites[crossings], rows.side[crossings]
    by_size = -by_kind[kinds.BULK], int(rows.sites[rows.kind == kinds.BULK, 0].sum())
    prices = DualPrices(
        member, hub, by_kind[kinds.INSIDE], -by_kind[kinds.MOVES], *by_size, -duals[subsets], bits, *crossing
    )
    return prices, LinkDuals(1 - by_kind[kinds.FLOOR], collected + collected.T)


@lean
def _mark(sites: Ints, subsets: Ints, bits: Ints) -> None:
    for t in range(len(subsets)):
        for site in sites[subsets[t]]:
            bits[site, t // 63] |= 1 << t % 63


@lean
def _spread(
    rows: Rows, duals: Floats, single: bool, copies: int, member: Floats, hub: Floats, collected: Floats
) -> None:
    """Add up the rows that pay by site, by hub and by link. A link's duals lie in its two cells."""
    n = len(hub)
    for r in range(len(duals)):
        kind, a, b, dual, side = rows.kind[r], rows.sites[r, 0], rows.sites[r, 1], duals[r], rows.side[r]
        if not dual:
            continue
        if kind == kinds.DEGREE:
            hub[a] -= 2 * dual
        elif kind in (kinds.LINK, kinds.ONCE):
            collected[a, b] += dual
        elif kind == kinds.NEIGHBOUR:
            hub[b] += dual
            member[b, a] -= dual * single
            collected[a, b] -= dual
        for i in range(n):
            if kind == kinds.COVER:
                member[i, a] += dual
            elif kind == kinds.HUBS:
                hub[i] += dual * side[i]
            elif kind == kinds.DEGREE:
                collected[a, i] += copies * dual
            elif kind == kinds.STAR:
                collected[a, i] += (1 - 2 * side[i]) * dual
            elif kind == kinds.CROSSING:
                member[i, b if side[i] else a] += 2 * dual
                for j in range(n if side[i] else 0):
                    collected[i, j] += 0.0 if side[j] else copies * dual


@folded
def subset_price(prices: DualPrices, word: int, bits: int) -> float:
    """What the subset rows charge that are marked in one word of bits."""
    paid = 0.0
    while bits:
        paid += prices.subset[63 * word + lowest_bit(bits)]
        bits &= bits - 1
    return paid


@folded
def bulk_price(prices: DualPrices, size: int) -> float:
    return prices.bulk * max(size - prices.bulk_from, 0)


@folded
def penalties(prices: DualPrices, home: Ints, sites: Sites) -> float:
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
def dual_value(prices: DualPrices, home: Ints, sites: Sites, second: int, inside: float) -> float:
    hub = sites[0]
    collected = prices.hub[hub] + prices.inside * inside - penalties(prices, home, sites)
    collected -= bulk_price(prices, len(sites))
    for site in sites:
        collected += prices.member[hub, site]
    if second >= 0:
        collected += prices.hub[second]
        for t in range(len(prices.crossing)):
            within = prices.crossing_side[t, hub]
            if within != prices.crossing_side[t, second]:
                for site in sites:
                    collected -= prices.crossing[t] * (site == prices.crossing_sites[t, wide(within)])
    return collected


def reduced_costs(prices: DualPrices, home: Ints, rings: Columns, which: Ints) -> Floats:
    reduced = np.empty(len(which))
    _fill_reduced_costs(prices, home, rings, which, reduced)
    return reduced


@lean
def _fill_reduced_costs(prices: DualPrices, home: Ints, rings: Columns, which: Ints, reduced: Floats) -> None:
    for i in range(len(which)):
        c = which[i]
        sites, second = rings.sites[c, : rings.size[c]], wide(rings.second[c])
        reduced[i] = rings.cost[c] - dual_value(prices, home, sites, second, rings.inside[c])
