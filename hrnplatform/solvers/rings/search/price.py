"""What the design under search costs, and how far it is from valid."""

import math
from typing import Any

from hrnplatform.solvers.rings.changes import change_toll
from hrnplatform.solvers.rings.rules import BARRED, REQUIRED, excess, load_of, ring_cost
from hrnplatform.solvers.rings.search.native import step
from hrnplatform.solvers.rings.search.state import State
from hrnplatform.solvers.rings.search.traffic import outgoing


@step
def overrun(s: State, length: float, load: float) -> float:
    """The flaw of a local ring past its limits. It starts with a jump, or a slight excess would never go."""
    over = excess(s.rules, length, load)
    return 0.3 + 6 * over if over else 0.0


@step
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
    tally.flawed += ring.flaw > 0


@step
def _price(s: State, height: int, ring: Any) -> None:
    level, base = s.levels[height], height * s.n
    faults = ring.gaps + ring.clashes + max(0, level.min_size - ring.size, ring.size - level.max_size)
    faults += ring.required if s.depth > 1 else 0
    hub_cost = ring.relief = 0.0
    for hub in (ring.hub, ring.twin):
        if hub >= 0:
            role = s.roles.role[height, hub - base]
            faults += (role == BARRED) - (role == REQUIRED)
            hub_cost += s.roles.hub_cost[hub - base]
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
    if s.stage_one:
        ring.price = ring.cost - 2 * s.rules.traffic_cost * ring.inside
    else:
        ring.price = ring_cost(s.rules, height, ring.cost, ring.length, ring.load) + hub_cost + toll


@step
def miscount(s: State) -> int:
    """The flaws of the design as a whole: too many or too few rings, and too many sites that moved."""
    faults = max(0, s.tally[0].moves - s.changes.max_moves)
    for level in s.levels:
        faults += max(0, level.least - level.count, level.count - level.most)
    return faults


@step
def standing(s: State) -> float:
    tally = s.tally[0]
    return tally.price + tally.penalty * ((tally.flaw if tally.flawed else 0.0) + miscount(s))


@step
def is_valid(s: State) -> bool:
    return s.tally[0].flawed == 0 and miscount(s) == 0
