"""What every set of sites costs, for a network so small that a set can be the bits of an index."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import folded, inner
from hrnplatform.solvers.compiled.intrinsics import lowest_bit, wide
from hrnplatform.solvers.graph.held_karp import fill_paths, shortest_tour
from hrnplatform.solvers.rings import evaluate
from hrnplatform.solvers.rings.evaluate import RingFigures, RingRules


class TinyData(NamedTuple):
    """A problem whose links are straight lines. `required` is the set of the sites that must be hubs."""

    rules: RingRules
    length: Floats
    demand: Floats
    hub_cost: Floats
    required: int
    most_hubs: int


class SetTables(NamedTuple):
    """Each set's `size`, the demand `inside` it, the `total` at its sites, and its shortest `tour`.

    `path[set, v]` is the shortest path through the set from its first site to v. `ring` is the set's cost
    as a local ring with its best hubs, and `split` as any number of them. `around` is the shortest tour
    of any set that includes it and has no more sites than a backbone can.
    """

    size: Ints
    inside: Floats
    total: Floats
    leaving: Floats
    tour: Floats
    ring: Floats
    split: Floats
    around: Floats
    path: Floats


def new_tables(n: int) -> SetTables:
    return SetTables._make((np.zeros(2**n, np.int64), *np.zeros((7, 2**n)), np.empty((2**n, n))))


@inner
def next_hubs(data: TinyData, sites: int, hubs: int) -> int:
    """The choice of a ring's hubs that follows `hubs`. The choices begin and end with 0."""
    last = hubs & (hubs - 1) or hubs
    if later := sites & -2 * last if hubs else 0:
        return hubs ^ last | later & -later
    if data.rules.hubs_per_ring == 1:
        return 0 if hubs else sites & -sites
    later = sites & -2 * (hubs ^ last) if hubs else sites
    others = later & (later - 1)
    return later & -later | others & -others if others else 0


@inner
def local_cost(data: TinyData, tables: SetTables, sites: int, hubs: int) -> float:
    """A local ring's cost with its hubs and its `climbing_cost`. It is infinite if a rule is broken."""
    rules, members, length = data.rules, sites ^ hubs, tables.tour[sites]
    load = evaluate.ring_load(tables.total[members], tables.inside[members], tables.inside[hubs])
    if data.required & members or evaluate.excess(rules, RingFigures(tables.size[sites], length, load)):
        return np.inf
    cost = evaluate.ring_cost(rules, 0, length, length, load) + evaluate.climbing_cost(
        rules, tables.leaving[sites]
    )
    while hubs:
        cost, hubs = cost + data.hub_cost[lowest_bit(hubs)], hubs & (hubs - 1)
    return cost


@inner
def fill_tables(data: TinyData, tables: SetTables) -> None:
    rules, n = data.rules, len(data.length)
    for sites in range(1, 1 << n):
        _fill_sums(data, tables, sites)
        size, tables.ring[sites] = tables.size[sites], np.inf
        tables.tour[sites] = np.inf
        if size <= max(rules.max_size, data.most_hubs):
            fill_paths(data.length, tables.path, sites)
            tables.tour[sites] = shortest_tour(data.length, tables.path, sites)
        tables.around[sites] = tables.tour[sites] if 2 <= size <= data.most_hubs else np.inf
        hubs = next_hubs(data, sites, wide(0)) if rules.min_size <= size <= rules.max_size else 0
        while hubs:
            tables.ring[sites] = min(tables.ring[sites], local_cost(data, tables, sites, hubs))
            hubs = next_hubs(data, sites, hubs)
        # The first ring of a design holds site 0, so what is left to split never does.
        if not sites & 1:
            tables.split[sites] = _cheapest_split(tables, sites)
    for sites in range((1 << n) - 1, 0, -1):
        left = sites if tables.size[sites] <= data.most_hubs else 0
        while left:
            fewer = sites ^ left & -left
            tables.around[fewer], left = min(tables.around[fewer], tables.around[sites]), left & (left - 1)


@folded
def _fill_sums(data: TinyData, tables: SetTables, sites: int) -> None:
    a, others = lowest_bit(sites), sites & (sites - 1)
    tables.size[sites] = tables.size[others] + 1
    if others:
        b, rest = lowest_bit(others), others & (others - 1)
        with_a = tables.inside[rest | 1 << a] - tables.inside[rest] + data.demand[a, b]
        tables.inside[sites] = tables.inside[others] + with_a
        tables.total[sites] = tables.total[others] + tables.total[1 << a]
    for v in range(0 if others else len(data.demand)):
        tables.total[sites] += data.demand[a, v]
    tables.leaving[sites] = tables.total[sites] - 2 * tables.inside[sites]
    if tables.leaving[sites] < 1e-3 * tables.total[sites]:  # The difference may have lost a small demand.
        tables.leaving[sites] = 0.0
        for u in range(len(data.demand)):
            for v in range(len(data.demand) if sites >> u & 1 else 0):
                tables.leaving[sites] += 0.0 if sites >> v & 1 else data.demand[u, v]


@folded
def _cheapest_split(tables: SetTables, sites: int) -> float:
    least, others = tables.ring[sites], sites & (sites - 1)
    rest = others
    while rest:
        least, rest = min(least, tables.ring[sites ^ rest] + tables.split[rest]), (rest - 1) & others
    return least
