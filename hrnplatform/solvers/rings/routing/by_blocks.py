"""The best routing of a set of sites in any order.

A closed trail leaves a block of the map only through a cut site, and comes back through the same.
So it is one closed trail in each block, through the ring's sites there and the cut sites that lead
to its other sites, and each block is solved alone. A bridge is a block that is crossed twice.
"""

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, kernel
from hrnplatform.solvers.graph.shortest_paths import Graph, joined, total
from hrnplatform.solvers.graph.suurballe import diverse_pair
from hrnplatform.solvers.rings.routing.routing_graph import Blocks, RoutingGraph
from hrnplatform.solvers.rings.routing.trail_search import MOST_IN_ANY_ORDER, TrailLimits, best_trail

_ORDERED = False
"""Passed through `bool`, or Numba would compile the search once more for this constant."""
QUICK_STEPS = 30_000


@kernel
def price_list(ducts: RoutingGraph, cost_weight: float, length_weight: float) -> Floats:
    price, m = ducts.cost.copy(), len(ducts.graph.head) // 2
    for r in range(len(price)):
        price[r] = cost_weight * price[r] + length_weight * ducts.length[r]
        if ducts.direct and r >= m:
            price[r] = np.inf
    return price


@kernel
def stops_by_block(blocks: Blocks, sites: Ints) -> tuple[Ints, Ints, Ints, bool]:
    """The blocks that a ring needs, and whether its sites are connected at all.

    The k-th block has `stops[first[k]:first[k + 1]]`: sites of the ring, and cut sites that lead to others.
    """
    above, top, n = blocks.above, blocks.top, len(blocks.above)
    below, count = np.zeros(n, np.int64), 0
    room = np.empty((4, 2 * n), np.int64)
    met, stops, first, needed = room[0], room[1], room[2], room[3]
    for v in sites:
        while v >= 0:
            if not below[v]:
                met[count] = v
                count += 1
            below[v] += 1
            v = top[above[v]] if above[v] >= 0 else -1
    found = first[0] = 0
    for v in met[:count]:
        if above[v] < 0 and below[v] < len(sites):
            return stops, first, needed[:0], False
        end, inside = first[found], 0
        for w in met[: count if above[v] >= 0 and below[v] else 0]:
            if above[w] == above[v]:
                stops[end] = w
                end, inside, below[w] = end + 1, inside + below[w], 0
        if 0 < inside < len(sites):
            stops[end] = top[above[v]]
            end += 1
        if end - first[found] > 1:
            needed[found], first[found + 1] = above[v], end
            found += 1
    return stops, first, needed[:found], True


@inner
def bridge_at(ducts: RoutingGraph, block: int, site: int) -> int:
    """The one duct of a block."""
    arc = ducts.graph.first[site]
    while ducts.blocks.of_duct[ducts.graph.resource[arc]] != block:
        arc += 1
    return ducts.graph.resource[arc]


@kernel
def _in_block(
    ducts: RoutingGraph, price: Floats, block: int, stops: Ints, limits: TrailLimits
) -> tuple[Ints, float]:
    graph, of_duct = ducts.graph, ducts.blocks.of_duct
    if ducts.blocks.size[block] == 1:
        walk = np.empty(2, np.int64)
        walk[0] = walk[1] = bridge_at(ducts, block, stops[0])
        return walk, total(price, walk)
    inside = price.copy()
    for e in range(len(of_duct)):
        if of_duct[e] != block:
            inside[e] = np.inf
    if len(stops) == 2:
        walk = diverse_pair(ducts.split, inside, ducts.shared, stops[0], stops[1])
        return walk, total(price, walk)
    if not close_unusable(graph, inside, ducts.shared, stops):
        return stops[:0], np.inf
    return best_trail(graph, inside, ducts.length, ducts.shared, stops, stops, bool(_ORDERED), limits)


@kernel
def _by_block(
    ducts: RoutingGraph, price: Floats, sites: Ints, cutoff: float, steps: int
) -> tuple[Ints, float]:
    stops, first, blocks, complete = stops_by_block(ducts.blocks, sites)
    walk, bound = np.empty(0, np.int64), 0.0 if complete else np.inf
    for k, block in enumerate(blocks):
        limits = TrailLimits(np.inf, cutoff - bound, steps)
        part, least = _in_block(ducts, price, block, stops[first[k] : first[k + 1]], limits)
        walk, bound = joined(walk, part, len(ducts.blocks.of_duct)), bound + least
        complete &= len(part) > 0
        if not complete and bound >= cutoff:
            break
    return walk if complete else walk[:0], bound


@kernel
def ring_ducts(ducts: RoutingGraph, price: Floats, sites: Ints, limits: TrailLimits) -> tuple[Ints, float]:
    """The ducts of the best trail found through two or more sites, in no order, and a lower bound.

    A small set is sorted first, so that the answer does not depend on how it was written.
    """
    sites, bound = sites.copy(), 0.0
    for i in range(len(sites) if len(sites) <= MOST_IN_ANY_ORDER else 0):
        for j in range(i):
            if sites[j] > sites[i]:
                sites[i], sites[j] = sites[j], sites[i]
    if ducts.diverse:
        walk, bound = _by_block(ducts, price, sites, limits.cutoff, limits.steps)
        # A limit on the length ties the blocks together, but only if the best trail breaks it.
        if total(ducts.length, walk) <= limits.length:
            return walk, bound
        shortest, least = _by_block(ducts, ducts.length, sites, np.inf, limits.steps)
        if least > limits.length:
            return walk[:0], np.inf
        if total(ducts.length, shortest) > limits.length:
            shortest = shortest[:0]
    else:
        shortest = sites[:0]
    ordered = bool(_ORDERED)
    walk, least = best_trail(ducts.graph, price, ducts.length, ducts.shared, sites, sites, ordered, limits)
    if len(shortest) and (not len(walk) or total(price, shortest) < total(price, walk)):
        walk = shortest
    return walk, max(bound, least)


@kernel
def close_unusable(graph: Graph, price: Floats, shared: Flags, stops: Ints) -> bool:
    """Close the ducts that no closed trail through the stops can take. False if there is no such trail.

    No open duct may be shared. The trail then has an even number of ducts at each site, at least two at
    a stop, and at most two at a site that it may pass once only.
    """
    first, head, resource = graph.first, graph.head, graph.resource
    m = len(head) // 2
    taken, todo, count = np.zeros(len(price), np.int64), np.empty(len(stops) + m, np.int64), 0
    for v in stops:
        taken[m + v], todo[count] = 1, v
        count += 1
    while count:
        count -= 1
        v, usable, forced = todo[count], 0, 0
        for arc in range(first[v], first[v + 1]):
            usable, forced = usable + (price[resource[arc]] < np.inf), forced + taken[resource[arc]]
        least = max(forced + forced % 2, 2 * taken[m + v])
        most = usable - usable % 2 if shared[m + v] else min(usable - usable % 2, 2)
        if least > most:
            return False
        for arc in range(first[v], first[v + 1] if least == usable or forced == most else 0):
            e = resource[arc]
            if price[e] < np.inf and not taken[e]:
                if forced == most:
                    price[e] = np.inf
                else:
                    taken[e] = 1
                todo[count] = head[arc]
                count += 1
    return True
