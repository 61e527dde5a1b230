"""Which rings need a hub, and which of their members should be it."""

import math

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.random import chance, uniform
from hrnplatform.solvers.rings.evaluate import limits_load, load_price, running_load
from hrnplatform.solvers.rings.roles import BARRED, REQUIRED
from hrnplatform.solvers.rings.search.operators.insertion_cost import cheapest_position
from hrnplatform.solvers.rings.search.solution.cost import limit_penalty
from hrnplatform.solvers.rings.search.solution.edit import demote, movable
from hrnplatform.solvers.rings.search.solution.state import SHORT, SearchState
from hrnplatform.solvers.rings.search.solution.traffic import outgoing

_NEW_HUB = 0.2


@inner
def queue_hubless(s: SearchState, height: int) -> None:
    """Queue each touched ring of a height once for each hub it lacks. Some give up theirs first."""
    scalars = s.scalars[0]
    scalars.queued = 0
    for k in range(scalars.rings):
        number = s.touched_rings[k]
        ring = s.rings[number]
        if not ring.size or not height * s.n <= number < (height + 1) * s.n:
            continue
        unserved = ring.required
        for hub in (ring.second_hub, ring.hub):
            unserved -= hub >= 0 and s.roles.role[height, hub - height * s.n] == REQUIRED
        for hub in (ring.second_hub, ring.hub):
            site = hub - height * s.n
            if hub < 0 or s.roles.role[height, site] == REQUIRED or not movable(s, site):
                continue
            if unserved or (not scalars.building and (s.stage_one or chance(s.random, _NEW_HUB))):
                demote(s, height, hub)
        for _ in range(min(s.rules.hubs_per_ring, ring.size) - (ring.hub >= 0) - (ring.second_hub >= 0)):
            s.queue[scalars.queued] = number
            scalars.queued += 1


@inner
def choose_hub(s: SearchState, height: int, child: int) -> tuple[int, int]:
    """The member of a ring that does best as its next hub, and its position at `height`, the level above."""
    ring, rules, scalars = s.rings[child], s.rules, s.scalars[0]
    base, member = (height - 1) * s.n, ring.first
    per_volume = 0.0 if s.stage_one else load_price(rules, ring.length)
    load = running_load(ring.inside, ring.leaving, outgoing(s, ring.hub) if ring.hub >= 0 else 0.0)
    least, hub, after = math.inf, -1, -1
    for _ in range(ring.size):
        number, member = member, s.nodes[member].next
        role = s.roles.role[height - 1, number - base]
        if s.nodes[number].hub or (hub >= 0 and role != REQUIRED and chance(s.random, 1 - SHORT / ring.size)):
            continue
        hub_leaving = outgoing(s, number)
        faults = 4.0 * (int(role == BARRED) - int(role == REQUIRED))
        if height == 1 and limits_load(rules):
            faults += limit_penalty(s, ring.size, ring.length, load - hub_leaving)
        own = s.roles.hub_cost[number - base] - per_volume * hub_leaving + scalars.penalty * faults
        own += scalars.noise * uniform(s.random)
        site = number - base
        cost, position = cheapest_position(s, height, site, least - own) if scalars.positions else (0.0, -1)
        if position >= 0 or (not scalars.positions and own < least):
            least, hub, after = own + cost, number, position
    return hub, after
