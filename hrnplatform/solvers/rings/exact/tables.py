"""What every set of sites costs, for a network so small that a set can be the bits of an index."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.jit import folded, inner
from hrnplatform.solvers.rings.exact.numbers import wide
from hrnplatform.solvers.rings.rules import Rules, excess, load_of, ring_cost


class Ground(NamedTuple):
    """A problem whose links are straight lines. `required` is the set of the sites that must be hubs."""

    rules: Rules
    length: Floats
    demand: Floats
    hub_cost: Floats
    required: int
    most_hubs: int


class Tables(NamedTuple):
    """By set: its `size`, the demand `inside` it, the `total` demand at its sites, and its shortest `tour`.

    `path[set, v]` is the shortest path through the set from its first site to v. `ring` is the set's cost
    as a local ring with its best hubs, and `split` as any number of them. `around` is the shortest tour
    of any set that includes it and has no more sites than a backbone can.
    """

    size: Ints
    inside: Floats
    total: Floats
    tour: Floats
    ring: Floats
    split: Floats
    around: Floats
    path: Floats


def new_tables(n: int) -> Tables:
    inside, total, tour, ring, split, around = np.zeros((6, 2**n))
    return Tables(np.zeros(2**n, np.int64), inside, total, tour, ring, split, around, np.empty((2**n, n)))


@folded
def first_of(sites: int) -> int:
    return trailing_zeros(sites)  # type: ignore[call-arg]


@inner
def next_hubs(ground: Ground, sites: int, hubs: int) -> int:
    """The choice of a ring's hubs that follows `hubs`. The choices begin and end with 0."""
    last = hubs & (hubs - 1) or hubs
    if later := sites & -2 * last if hubs else 0:
        return hubs ^ last | later & -later
    if ground.rules.hubs_per_ring == 1:
        return 0 if hubs else sites & -sites
    later = sites & -2 * (hubs ^ last) if hubs else sites
    others = later & (later - 1)
    return later & -later | others & -others if others else 0


@inner
def local_cost(ground: Ground, tables: Tables, sites: int, hubs: int) -> float:
    """With half the backbone's charge for the traffic that leaves. It is infinite if a rule is broken."""
    rules, inside, length = ground.rules, tables.inside[sites], tables.tour[sites]
    leaving, relief, cost, left = max(tables.total[sites] - 2 * inside, 0.0), 0.0, 0.0, hubs
    while left:
        hub = left & -left
        relief += tables.total[hub] - (inside - tables.inside[sites ^ hub])
        cost, left = cost + ground.hub_cost[first_of(hub)], left ^ hub
    load = max(load_of(inside, leaving, relief), 0.0)
    if ground.required & sites & ~hubs or excess(rules, length, load) > 0:
        return np.inf
    return cost + ring_cost(rules, wide(0), length, length, load) + rules.traffic_cost * leaving / 2


@inner
def fill_tables(ground: Ground, tables: Tables) -> None:
    rules, n = ground.rules, len(ground.length)
    for sites in range(1, 1 << n):
        _fill_sums(ground, tables, sites)
        size, tables.ring[sites] = tables.size[sites], np.inf
        tables.tour[sites] = (
            _tour(ground, tables, sites) if size <= max(rules.max_size, ground.most_hubs) else np.inf
        )
        tables.around[sites] = tables.tour[sites] if 2 <= size <= ground.most_hubs else np.inf
        hubs = next_hubs(ground, sites, wide(0)) if rules.min_size <= size <= rules.max_size else 0
        while hubs:
            tables.ring[sites] = min(tables.ring[sites], local_cost(ground, tables, sites, hubs))
            hubs = next_hubs(ground, sites, hubs)
        # The first ring of a design holds site 0, so what is left to split never does.
        if not sites & 1:
            tables.split[sites] = _cheapest_split(tables, sites)
    for sites in range((1 << n) - 1, 0, -1):
        left = sites if tables.size[sites] <= ground.most_hubs else 0
        while left:
            fewer = sites ^ left & -left
            tables.around[fewer], left = min(tables.around[fewer], tables.around[sites]), left & (left - 1)


@folded
def _fill_sums(ground: Ground, tables: Tables, sites: int) -> None:
    a, others = first_of(sites), sites & (sites - 1)
    tables.size[sites] = tables.size[others] + 1
    if others:
        b, rest = first_of(others), others & (others - 1)
        with_a = tables.inside[rest | 1 << a] - tables.inside[rest] + ground.demand[a, b]
        tables.inside[sites] = tables.inside[others] + with_a
        tables.total[sites] = tables.total[others] + tables.total[1 << a]
    for v in range(0 if others else len(ground.demand)):
        tables.total[sites] += ground.demand[a, v]


@folded
def _tour(ground: Ground, tables: Tables, sites: int) -> float:
    """Held and Karp's recursion. A tour of two sites takes their link twice."""
    ends = sites & (sites - 1)
    shortest, tables.path[sites, first_of(sites)] = np.inf if ends else 0.0, 0.0
    while ends:
        v, ends = first_of(ends), ends & (ends - 1)
        tables.path[sites, v] = last_step(ground, tables, sites ^ 1 << v, v)[0]
        shortest = min(shortest, tables.path[sites, v] + ground.length[v, first_of(sites)])
    return shortest


@folded
def last_step(ground: Ground, tables: Tables, sites: int, v: int) -> tuple[float, int]:
    """The shortest path through the set from its first site and on to v, and the site before v."""
    shortest, before, ends = np.inf, 0, sites & (sites - 1) or sites
    while ends:
        u, ends = first_of(ends), ends & (ends - 1)
        length = tables.path[sites, u] + ground.length[v, u]
        shortest, before = (length, u) if length < shortest else (shortest, before)
    return shortest, before


@folded
def _cheapest_split(tables: Tables, sites: int) -> float:
    least, others = tables.ring[sites], sites & (sites - 1)
    rest = others
    while rest:
        least, rest = min(least, tables.ring[sites ^ rest] + tables.split[rest]), (rest - 1) & others
    return least
