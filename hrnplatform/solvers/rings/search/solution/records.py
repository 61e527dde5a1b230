"""Between steps: work the totals out afresh, and remember the best design and the good rings."""

from collections.abc import Sequence

import numpy as np

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.intrinsics import copy_record
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.search.routes.reroute import measure_route
from hrnplatform.solvers.rings.search.routes.storage import compact, set_route
from hrnplatform.solvers.rings.search.solution.cost import penalised_cost
from hrnplatform.solvers.rings.search.solution.edit import book_link, count_member, promote
from hrnplatform.solvers.rings.search.solution.journal import touch_node
from hrnplatform.solvers.rings.search.solution.state import RingPool, SearchState


@inner
def recount(s: SearchState) -> None:
    """Rebuild the rings, which the caller has zeroed, from the nodes. Absent sites go in the queue."""
    scalars = s.scalars[0]
    scalars.price = scalars.violation = scalars.kept = 0.0
    scalars.moves = scalars.violated = scalars.crowded = 0
    for level in s.levels:
        level.count = 0
    # A site's demands count once the other end is enrolled, so all start outside.
    for number in range(len(s.nodes)):
        node = s.nodes[number]
        s.under[number], node.ring, node.above, node.stamp, node.seen = node.ring, -1, -1, 0, 0
    for number in range(len(s.nodes)):
        height, into = number // s.n, s.under[number]
        if into >= 0 and not s.rings[into].size:
            _recount_ring(s, height, into, number)
        elif into < 0 and height == 0:
            s.queue[scalars.queued] = number
            scalars.queued += 1


@inner
def _recount_ring(s: SearchState, height: int, into: int, first: int) -> None:
    ring, number = s.rings[into], first
    ring.first, ring.hub, ring.second_hub, ring.parent, ring.unrouted = first, -1, -1, -1, s.arcs.used
    s.levels[height].newest = into
    while number != first or not ring.size:
        count_member(s, height, number, into, 1)
        node = touch_node(s, number)
        node.ring = into
        if node.hub:
            promote(s, number)
        set_route(s, node, node.route, node.hops, node.routing)
        measure_route(s, height, number)
        book_link(ring, node, 1)
        number = node.next


@inner
def keep_best(s: SearchState) -> None:
    scalars = s.scalars[0]
    if s.arcs.used:
        compact(s)
    for k in range(scalars.top):
        s.best_routes[k] = s.routes[k]
    for k in range(len(s.nodes)):
        copy_record(s.best_nodes[k], s.nodes[k])
    scalars.best, scalars.best_top = scalars.price, scalars.top


@inner
def pool_rings(s: SearchState) -> None:
    """Pool the valid local rings that a step has changed. A slot goes to the ring of the better design."""
    rows, score = s.pool.rows, penalised_cost(s)
    for k in range(s.scalars[0].rings):
        ring = s.rings[s.touched_rings[k]]
        if s.touched_rings[k] >= s.n or ring.violation or not 0 < ring.size <= rows.shape[1] - 3:
            continue
        key, site = 0, ring.first
        for _ in range(ring.size):
            mixed = (site + 1) * 0x5851F42D4C957F2D
            key, site = key + (mixed ^ (mixed >> 29)) * mixed, s.nodes[site].next
        slot = (key >> 32) % len(rows)
        if score < s.pool.score[slot]:
            s.pool.score[slot], rows[slot, 0], rows[slot, 1] = score, ring.size, ring.hub
            rows[slot, 2] = ring.second_hub
            s.pool.cost[slot] = ring.cost
            for at in range(ring.size):
                rows[slot, 3 + at], site = site, s.nodes[site].next


def pooled_rings(pools: Sequence[RingPool], limit: int) -> list[tuple[Ring, float]]:
    """Distinct rings with the cost of their links, in order of the best design that each was met in."""
    if not pools:
        return []
    rows, costs, scores = (np.concatenate(instance) for instance in zip(*pools, strict=True))
    order = np.argsort(scores, kind="stable")[: min(np.isfinite(scores).sum(), limit * len(pools))]
    found: dict[frozenset[int], tuple[Ring, float]] = {}
    for (size, hub, second_hub, *sites), cost in zip(
        rows[order].tolist(), costs[order].tolist(), strict=True
    ):
        ring = Ring(tuple(sites[:size]), tuple(site for site in (hub, second_hub) if site >= 0))
        found.setdefault(frozenset(ring.sites), (ring, cost))
    return list(found.values())[:limit]
