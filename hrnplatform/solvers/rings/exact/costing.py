"""What a column costs, and whether it keeps the rules."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.jit import folded, inner, lean
from hrnplatform.solvers.rings.exact.columns import Columns, Sites
from hrnplatform.solvers.rings.exact.numbers import wide
from hrnplatform.solvers.rings.exact.space import Space
from hrnplatform.solvers.rings.routing.ducts import Ducts
from hrnplatform.solvers.rings.routing.pricing import Memo, ring_bound
from hrnplatform.solvers.rings.rules import BARRED, REQUIRED, excess, load_of, ring_cost


class Roads(NamedTuple):
    """The ducts, for one thread. They are consulted only if a link has a `choice` of them.

    `monotone`: no ring costs less than a ring through some of its sites. `triples` then holds
    what is known of rings through three sites, and `three` is room for one.
    """

    ducts: Ducts
    memo: Memo
    choice: bool
    monotone: bool
    triples: NDArray[np.float32]
    three: Ints


class Figures(NamedTuple):
    """`cable` is the part of `cost` that depends on the links: their cost, tolls and capacity cost."""

    cost: float
    cable: float
    inside: float
    load: float


class Settled(NamedTuple):
    """The true costs of columns that proved dearer than pricing could tell, sorted by key."""

    keys: Ints
    costs: Floats


@inner
def moves_of(home: Ints, sites: Sites) -> int:
    """A ring succeeds one earlier ring at most, so its sites from all others have moved."""
    known = most = 0
    for a in sites:
        if home[a] >= 0:
            together = 0
            for b in sites:
                together += home[b] == home[a]
            known, most = known + 1, max(most, together)
    return known - most


@folded
def key_of(keys: Ints, sites: Sites, hubs: int, second: int) -> int:
    key = (keys[1, sites[0]] if hubs else 0) ^ (keys[1, second] if second >= 0 else 0)
    for site in sites:
        key ^= keys[0, site]
    return key


@folded
def settled_cost(settled: Settled, key: int) -> float:
    low, high = 0, len(settled.keys)
    while low < high:
        middle = (low + high) // 2
        if settled.keys[middle] == key:
            return settled.costs[middle]
        low, high = (middle + 1, high) if settled.keys[middle] < key else (low, middle)
    return -np.inf


@folded
def _leaving_from(space: Space, sites: Sites, site: int) -> float:
    leaving = space.traffic.total[site]
    for other in sites:
        leaving -= space.traffic.demand[site, other]
    return leaving


@inner
def _best_relief(space: Space, sites: Sites) -> float:
    """The most load that any allowed choice of hubs takes off a ring; minus infinity if there is none."""
    wanted, relief, first, second = space.rules.hubs_per_ring, 0.0, -np.inf, -np.inf
    for site in sites:
        leaving = _leaving_from(space, sites, site)
        if space.role[site] == REQUIRED:
            wanted, relief = wanted - 1, relief + leaving
        elif space.role[site] != BARRED:
            first, second = max(first, leaving), max(second, min(first, leaving))
    if wanted < 0:
        return -np.inf
    return relief + (first if wanted > 0 else 0.0) + (second if wanted > 1 else 0.0)


@folded
def figures_of(space: Space, sites: Sites, second: int) -> Figures:
    """A ring whose links are each as cheap and as short as can be. The cost is infinite if it breaks a rule.

    It bears half the backbone's charge for the traffic that leaves it; the far ring bears the rest.
    """
    rules, wiring, size = space.rules, space.wiring, len(sites)
    links = length = inside = leaving = hub_cost = relief = 0.0
    for i in range(size):
        if size > 1:
            links += wiring.cost[sites[i - 1], sites[i]]
            length += wiring.length[sites[i - 1], sites[i]]
        leaving += space.traffic.total[sites[i]]
        for j in range(i):
            inside += space.traffic.demand[sites[i], sites[j]]
    if size == 2:
        links = wiring.pair_cost[sites[0], sites[1]]
    leaving = max(leaving - 2 * inside, 0.0)
    for k in range(space.hubs):
        hub = second if k else wide(sites[0])
        hub_cost, relief = hub_cost + space.hub_cost[hub], relief + _leaving_from(space, sites, hub)
    load = max(load_of(inside, leaving, relief if space.hubs else _best_relief(space, sites)), 0.0)
    moved = space.max_moves < size and moves_of(space.home, sites) > space.max_moves
    if links == np.inf or load == np.inf or moved or excess(rules, length, load) > 0:
        return Figures(np.inf, np.inf, inside, load)
    if not space.hubs:
        return Figures(links + rules.traffic_cost * leaving, links, inside, load)
    cost = ring_cost(rules, wide(0), links, length, load)
    cable = cost - rules.traffic_cost * load
    return Figures(cost + hub_cost + rules.traffic_cost * leaving / 2, cable, inside, load)


@inner
def routed_cable(space: Space, roads: Roads | None, sites: Ints, load: float, enough: float) -> float:
    """A bound on `cable` from the best routing of the set of sites, if all its links were old ones."""
    if roads is None:
        return -np.inf
    if not roads.choice:
        return -np.inf
    per_length, longest = space.rules.capacity_cost * load, space.rules.max_ring_length
    refund = space.wiring.toll * len(sites)
    return ring_bound(roads.ducts, roads.memo, sites, 1.0, per_length, longest, enough + refund) - refund


@lean
def fill_costs(space: Space, roads: Roads | None, numbers: Ints, columns: Columns) -> None:
    """Complete columns of which only the sites and hubs are known. `numbers` is room for one ring."""
    for c in range(len(columns.size)):
        sites, second = columns.sites[c, : columns.size[c]], wide(columns.second[c])
        cost, cable, columns.inside[c], load = figures_of(space, sites, second)
        for i in range(len(sites)):
            numbers[i] = sites[i]
        if cost < np.inf:
            cost += max(routed_cable(space, roads, numbers[: len(sites)], load, np.inf) - cable, 0.0)
        columns.cost[c] = cost
        columns.key[c] = key_of(space.keys, sites, space.hubs, second)
