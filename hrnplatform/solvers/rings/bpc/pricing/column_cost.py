"""The cost of a column: `rings.evaluate` applied to a ring of the master, and a bound on its routing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import folded, inner, jitable, lean
from hrnplatform.solvers.compiled.intrinsics import wide
from hrnplatform.solvers.instance.changes import moves_of
from hrnplatform.solvers.rings import evaluate
from hrnplatform.solvers.rings.bpc.master.columns import Columns, Sites
from hrnplatform.solvers.rings.bpc.pricing.data import PricingData
from hrnplatform.solvers.rings.evaluate import NO_HUB, Attachment, RingFigures
from hrnplatform.solvers.rings.roles import BARRED, REQUIRED
from hrnplatform.solvers.rings.routing.ring_bound import BoundCache, ring_bound
from hrnplatform.solvers.rings.routing.routing_graph import RoutingGraph


class RoutingData(NamedTuple):
    """The ducts, for one thread. They are consulted only if a link has a `choice` of them.

    `monotone`: no ring costs less than a ring through some of its sites. `triples` then holds
    what is known of rings through three sites, and `three` is room for one.
    """

    ducts: RoutingGraph
    cache: BoundCache
    choice: bool
    monotone: bool
    triples: NDArray[np.float32]
    three: Ints


Routed = RoutingData | None
"""None with straight links. Numba then compiles pricing without its routing."""


class ColumnFigures(NamedTuple):
    """A column's figures. `cable` is the part of `cost` that depends on the links."""

    cost: float
    cable: float
    inside: float
    load: float


class CostCorrections(NamedTuple):
    """The true costs of columns that proved dearer than pricing could tell, sorted by key."""

    keys: Ints
    costs: Floats


@folded
def key_of(keys: Ints, sites: Sites, hubs: int, second: int) -> int:
    key = (keys[1, sites[0]] if hubs else 0) ^ (keys[1, second] if second >= 0 else 0)
    for site in sites:
        key ^= keys[0, site]
    return key


@folded
def corrected_cost(corrections: CostCorrections, key: int) -> float:
    low, high = 0, len(corrections.keys)
    while low < high:
        middle = (low + high) // 2
        if corrections.keys[middle] == key:
            return corrections.costs[middle]
        low, high = (middle + 1, high) if corrections.keys[middle] < key else (low, middle)
    return -np.inf


@inner
def _lightest_attachment(data: PricingData, sites: Sites) -> Attachment:
    """The allowed hubs that leave a ring the least load; none if it has no such choice."""
    first = second = NO_HUB
    most = next_most = -np.inf
    required = allowed = 0
    for site in sites:
        leaving = np.inf if data.role[site] == REQUIRED else data.demands.total[site]
        for other in sites:
            leaving -= data.demands.matrix[site, other]
        if data.role[site] != BARRED:
            required, allowed = required + (data.role[site] == REQUIRED), allowed + 1
            if leaving > most:
                first, most, second, next_most = wide(site), leaving, first, most
            elif leaving > next_most:
                second, next_most = wide(site), leaving
    if not required <= data.rules.hubs_per_ring <= allowed:
        return Attachment(NO_HUB, NO_HUB)
    return Attachment(first, second if data.rules.hubs_per_ring == 2 else NO_HUB)


@folded
def evaluate_column(data: PricingData, sites: Sites, second: int) -> ColumnFigures:
    """The cost of a ring whose links are each as cheap and as short as can be; infinite if it breaks a rule.

    In stage one, the traffic cost of what leaves stands for the reward on what stays, less a constant.
    """
    rules, arcs, size = data.rules, data.arcs, len(sites)
    links = length = 0.0
    for i in range(size if size > 1 else 0):
        links += arcs.cost[sites[i - 1], sites[i]]
        length += arcs.length[sites[i - 1], sites[i]]
    if size == 2:
        links = arcs.pair_cost[sites[0], sites[1]]
    hubs = Attachment(wide(sites[0]), second) if data.hubs else _lightest_attachment(data, sites)
    load, inside, leaving = evaluate.ring_traffic(data.demands, sites, hubs)
    moved = data.max_moves < size and moves_of(data.home, sites) > data.max_moves
    if (
        links == np.inf
        or hubs.first == NO_HUB
        or moved
        or evaluate.excess(rules, RingFigures(size, length, load))
    ):
        return ColumnFigures(np.inf, np.inf, inside, load)
    cable = links + evaluate.length_price(rules, load) * length
    return ColumnFigures(cable + cost_without_cable(data, hubs, load, leaving), cable, inside, load)


@jitable
def cost_without_cable(data: PricingData, hubs: Attachment, load: float, leaving: float) -> float:
    """All that a column costs but its cable."""
    if not data.hubs:
        return 2 * evaluate.climbing_cost(data.rules, leaving)
    hub_cost = data.hub_cost[hubs.first] + (data.hub_cost[hubs.second] if hubs.second != NO_HUB else 0.0)
    return (
        hub_cost
        + evaluate.ring_cost(data.rules, 0, 0.0, 0.0, load)
        + evaluate.climbing_cost(data.rules, leaving)
    )


@inner
def routed_cable(data: PricingData, routing: Routed, sites: Ints, load: float, enough: float) -> float:
    """A bound on `cable` from the best routing of the set of sites, if all its links were old ones."""
    if routing is None:
        return -np.inf
    if not routing.choice:
        return -np.inf
    per_length, longest = evaluate.length_price(data.rules, load), data.rules.max_ring_length
    refund = data.arcs.change * len(sites)
    return ring_bound(routing.ducts, routing.cache, sites, 1.0, per_length, longest, enough + refund) - refund


@lean
def fill_costs(data: PricingData, routing: Routed, numbers: Ints, columns: Columns) -> None:
    """Complete columns of which only the sites and hubs are known. `numbers` is room for one ring."""
    for c in range(len(columns.size)):
        sites, second = columns.sites[c, : columns.size[c]], wide(columns.second[c])
        cost, cable, columns.inside[c], load = evaluate_column(data, sites, second)
        for i in range(len(sites)):
            numbers[i] = sites[i]
        if cost < np.inf:
            cost += max(routed_cable(data, routing, numbers[: len(sites)], load, np.inf) - cable, 0.0)
        columns.cost[c] = cost
        columns.key[c] = key_of(data.keys, sites, data.hubs, second)
