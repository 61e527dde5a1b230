"""Between steps: work the totals out afresh, and remember the best design and the good rings."""

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.search.edit import book_link, enrol, promote
from hrnplatform.solvers.rings.search.guides import compact, set_route
from hrnplatform.solvers.rings.search.journal import touch_node
from hrnplatform.solvers.rings.search.mend import measure_route
from hrnplatform.solvers.rings.search.native import copy_record
from hrnplatform.solvers.rings.search.price import standing
from hrnplatform.solvers.rings.search.state import State


@inner
def recount(s: State) -> None:
    """Rebuild the rings, which the caller has zeroed, from the nodes. Absent sites go in the queue."""
    tally = s.tally[0]
    tally.price = tally.flaw = tally.kept = 0.0
    tally.moves = tally.flawed = tally.crowded = 0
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
            s.queue[tally.queued] = number
            tally.queued += 1


@inner
def _recount_ring(s: State, height: int, into: int, first: int) -> None:
    ring, number = s.rings[into], first
    ring.first, ring.hub, ring.twin, ring.parent, ring.unrouted = first, -1, -1, -1, s.arcs.used
    s.levels[height].newest = into
    while number != first or not ring.size:
        enrol(s, height, number, into, 1)
        node = touch_node(s, number)
        node.ring = into
        if node.hub:
            promote(s, number)
        set_route(s, node, node.route, node.hops, node.routing)
        measure_route(s, height, number)
        book_link(ring, node, 1)
        number = node.next


@inner
def keep_best(s: State) -> None:
    tally = s.tally[0]
    if s.arcs.used:
        compact(s)
    for k in range(tally.top):
        s.best_routes[k] = s.routes[k]
    for k in range(len(s.nodes)):
        copy_record(s.best_nodes[k], s.nodes[k])
    tally.best, tally.best_top = tally.price, tally.top


@inner
def pool_rings(s: State) -> None:
    """Pool the sound local rings that a step has changed. A slot goes to the ring of the better design."""
    rows, score = s.pool.rows, standing(s)
    for k in range(s.tally[0].rings):
        ring = s.rings[s.touched_rings[k]]
        if s.touched_rings[k] >= s.n or ring.flaw or not 0 < ring.size <= rows.shape[1] - 3:
            continue
        key, site = 0, ring.first
        for _ in range(ring.size):
            mixed = (site + 1) * 0x5851F42D4C957F2D
            key, site = key + (mixed ^ (mixed >> 29)) * mixed, s.nodes[site].next
        slot = (key >> 32) % len(rows)
        if score < s.pool.score[slot]:
            s.pool.score[slot], rows[slot, 0], rows[slot, 1], rows[slot, 2] = (
                score,
                ring.size,
                ring.hub,
                ring.twin,
            )
            s.pool.cost[slot] = ring.cost
            for at in range(ring.size):
                rows[slot, 3 + at], site = site, s.nodes[site].next
