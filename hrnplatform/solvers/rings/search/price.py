"""What the design under search costs, and how far it is from valid."""

import math
from typing import Any

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.changes import change_toll
from hrnplatform.solvers.rings.rules import BARRED, REQUIRED, excess, load_of, ring_cost
from hrnplatform.solvers.rings.search.state import State
from hrnplatform.solvers.rings.search.traffic import outgoing


@inner
def overrun(s: State, length: float, load: float) -> float:
    """The flaw of a local ring past its limits. It starts with a jump, or a slight excess would never go."""
    over = excess(s.rules, length, load)
    return 0.3 + 6 * over if over else 0.0


@inner
def reprice(s: State, number: int) -> None:
    """Bring a touched ring's load, price and flaw up to date, and the totals with them."""
    ring, tally = s.rings[number], s.tally[0]
    tally.price -= ring.price
    tally.flaw -= ring.flaw
    tally.flawed -= ring.flaw > 0
    ring.price = ring.flaw = 0.0
    if ring.size:
        _price(s, number // s.n, ring)
    tally.price += ring.price
    tally.flaw += ring.flaw
    if ring.flaw > 0:
        tally.flawed, tally.trouble = tally.flawed + 1, ring.first


@inner
def _price(s: State, height: int, ring: Any) -> None:
    level, base = s.levels[height], height * s.n
    faults = ring.clashes + max(0, level.min_size - ring.size, ring.size - level.max_size)
    faults += ring.required if s.depth > 1 else 0
    ring.hub_cost = ring.relief = 0.0
    for hub in (ring.hub, ring.twin):
        if hub >= 0:
            role = s.roles.role[height, hub - base]
            faults += (role == BARRED) - (role == REQUIRED)
            ring.hub_cost += s.roles.hub_cost[hub - base]
            ring.relief += outgoing(s, hub)
    if height == 1 and s.depth == 2:
        ring.inside = s.rules.total_demand - s.tally[0].kept
    ring.load = load_of(ring.inside, ring.leaving, ring.relief)
    toll = ring.toll
    if ring.size == 2 and s.changes.binds:
        node = s.nodes[ring.first]
        again = change_toll(s.changes, height, ring.first - base, node.next - base, True)
        faults, toll = (faults + 1, toll) if again == math.inf else (faults, node.toll + again)
    ring.flaw = faults + (overrun(s, ring.length, ring.load) if height == 0 else 0.0)
    if ring.flaw or ring.gaps:
        _weigh_flaws(s, ring)
    if s.stage_one:
        ring.price = ring.cost - 2 * s.rules.traffic_cost * ring.inside
    else:
        ring.price = ring_cost(s.rules, height, ring.cost, ring.length, ring.load) + ring.hub_cost + toll


@inner
def _weigh_flaws(s: State, ring: Any) -> None:
    """Add the gaps, each with the blame of its ends. Other flaws take the mean blame of the ring."""
    number, gaps, blame = ring.first, 0.0, 0.0
    for _ in range(ring.size):
        node = s.nodes[number]
        gaps += node.gap * (1 + s.blame[number] + s.blame[node.next])
        number, blame = node.next, blame + s.blame[number]
    ring.flaw = gaps + ring.flaw * (1 + 2 * blame / ring.size)


@inner
def miscount(s: State) -> int:
    """The flaws of the design as a whole: too many or too few rings, and too many sites that moved."""
    faults = max(0, s.tally[0].moves - s.changes.max_moves)
    for level in s.levels:
        faults += max(0, level.least - level.count, level.count - level.most)
    return faults


@inner
def standing(s: State) -> float:
    tally = s.tally[0]
    return tally.price + tally.penalty * ((tally.flaw if tally.flawed else 0.0) + miscount(s))


@inner
def is_valid(s: State) -> bool:
    return s.tally[0].flawed == 0 and miscount(s) == 0


@inner
def is_hopeless(s: State, limit: float) -> bool:
    """Whether the local rings alone spoil a step, even if their new hubs join the levels above for nothing.

    Choosing hubs takes longer than all else, and most steps fail, so this saves much time.
    """
    tally, rules = s.tally[0], s.rules
    if tally.building or tally.flawed or (rules.capacity_cost and not s.stage_one) or s.changes.binds:
        return False
    hoped = tally.price
    for k in range(tally.rings):
        number, before = s.touched_rings[k], s.old_rings[k]
        ring = s.rings[number]
        hoped += s.levels[number // s.n].weight * (ring.cost - before.cost)
        if number >= s.n:
            continue
        if 0 < ring.size < s.levels[0].min_size:
            hoped += tally.penalty
        hoped -= 2 * rules.traffic_cost * (ring.inside - before.inside)
        if not s.stage_one:
            hoped += _hoped_for_hubs(s, ring) - (before.hub_cost - rules.traffic_cost * before.relief) * (
                before.size > 0
            )
    return hoped > limit


@inner
def _hoped_for_hubs(s: State, ring: Any) -> float:
    """The least that a local ring's hubs can cost, less the traffic that they spare it."""
    chosen, least, lacking, site = 0.0, math.inf, s.rules.hubs_per_ring, ring.first
    for _ in range(ring.size):
        node = s.nodes[site]
        cost = s.roles.hub_cost[site] - s.rules.traffic_cost * outgoing(s, site)
        if node.hub:
            chosen, lacking = chosen + cost, lacking - 1
        else:
            least = min(least, cost)
        site = node.next
    return chosen + (lacking * least if least < math.inf else 0.0)
