"""Which rings need a hub, and which of their members should be it."""

import math

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.rules import BARRED, REQUIRED
from hrnplatform.solvers.rings.search.dice import chance, uniform
from hrnplatform.solvers.rings.search.edit import demote, movable
from hrnplatform.solvers.rings.search.estimate import cheapest_spot
from hrnplatform.solvers.rings.search.price import overrun
from hrnplatform.solvers.rings.search.state import SHORT, State
from hrnplatform.solvers.rings.search.traffic import outgoing

_REELECT = 0.2


@inner
def queue_hubless(s: State, height: int) -> None:
    """Queue each touched ring of a height once for each hub it lacks. Some resign theirs first."""
    tally = s.tally[0]
    tally.queued = 0
    for k in range(tally.rings):
        number = s.touched_rings[k]
        ring = s.rings[number]
        if not ring.size or not height * s.n <= number < (height + 1) * s.n:
            continue
        unserved = ring.required
        for hub in (ring.twin, ring.hub):
            unserved -= hub >= 0 and s.roles.role[height, hub - height * s.n] == REQUIRED
        for hub in (ring.twin, ring.hub):
            site = hub - height * s.n
            if hub < 0 or s.roles.role[height, site] == REQUIRED or not movable(s, site):
                continue
            if unserved or (not tally.building and (s.stage_one or chance(s, _REELECT))):
                demote(s, height, hub)
        for _ in range(min(s.rules.hubs_per_ring, ring.size) - (ring.hub >= 0) - (ring.twin >= 0)):
            s.queue[tally.queued] = number
            tally.queued += 1


@inner
def elect(s: State, height: int, child: int) -> tuple[int, int]:
    """The member of a ring that does best as its next hub, and its spot at `height`, the level above."""
    ring, rules, tally = s.rings[child], s.rules, s.tally[0]
    base, member = (height - 1) * s.n, ring.first
    per_volume = 0.0 if s.stage_one else rules.traffic_cost + rules.capacity_cost * ring.length
    load = ring.inside + ring.leaving - (outgoing(s, ring.hub) if ring.hub >= 0 else 0.0)
    least, hub, after = math.inf, -1, -1
    for _ in range(ring.size):
        number, member = member, s.nodes[member].next
        role = s.roles.role[height - 1, number - base]
        if s.nodes[number].hub or (hub >= 0 and role != REQUIRED and chance(s, 1 - SHORT / ring.size)):
            continue
        relief = outgoing(s, number)
        faults = 4.0 * ((role == BARRED) - (role == REQUIRED))
        if height == 1 and rules.ring_capacity < math.inf:
            faults += overrun(s, 0.0, load - relief)
        own = s.roles.hub_cost[number - base] - per_volume * relief + tally.penalty * faults
        own += tally.noise * uniform(s)
        cost, spot = cheapest_spot(s, height, number - base, least - own) if tally.spots else (0.0, -1)
        if spot >= 0 or (not tally.spots and own < least):
            least, hub, after = own + cost, number, spot
    return hub, after
