"""The penalised cost of the design under search: `rings.evaluate` for each ring, plus its violations."""

import math
from typing import Any

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.instance.changes import change_cost
from hrnplatform.solvers.rings import evaluate
from hrnplatform.solvers.rings.evaluate import Attachment, RingFigures
from hrnplatform.solvers.rings.roles import BARRED, REQUIRED
from hrnplatform.solvers.rings.search.solution.state import SearchState
from hrnplatform.solvers.rings.search.solution.traffic import outgoing

_DRIFT = 1e-9
"""More than a running sum can be off, as a share of the largest term that it may have held."""


@inner
def limit_penalty(s: SearchState, size: int, length: float, load: float) -> float:
    """The violation of a local ring past its limits. It starts with a jump, or a slight one would stay."""
    over = evaluate.excess(s.rules, RingFigures(size, length, load))
    return 0.3 + 6 * over if over else 0.0


@inner
def reprice(s: SearchState, number: int) -> None:
    """Bring a touched ring's load, price and violation up to date, and the totals with them."""
    ring, scalars = s.rings[number], s.scalars[0]
    scalars.price -= ring.price
    scalars.violation -= ring.violation
    scalars.violated -= ring.violation > 0
    ring.price = ring.violation = 0.0
    if ring.size:
        _price(s, number // s.n, ring)
    scalars.price += ring.price
    scalars.violation += ring.violation
    if ring.violation > 0:
        scalars.violated, scalars.last_violation = scalars.violated + 1, ring.first


@inner
def _price(s: SearchState, height: int, ring: Any) -> None:
    level, base = s.levels[height], height * s.n
    faults = ring.clashes + max(0, level.min_size - ring.size, ring.size - level.max_size)
    faults += ring.required if s.depth > 1 else 0
    ring.hub_cost = ring.hub_leaving = 0.0
    for hub in (ring.hub, ring.second_hub):
        if hub >= 0:
            role = s.roles.role[height, hub - base]
            faults += int(role == BARRED) - int(role == REQUIRED)
            ring.hub_cost += s.roles.hub_cost[hub - base]
            ring.hub_leaving += outgoing(s, hub)
    if height == 1 and s.depth == 2:
        ring.inside = s.rules.total_demand - s.scalars[0].kept
    ring.load = evaluate.running_load(ring.inside, ring.leaving, ring.hub_leaving)
    if height == 0 and evaluate.is_limited(s.rules):
        _sum_afresh_near_limit(s, ring)
    change = ring.change
    if ring.size == 2 and s.changes.binds:
        node = s.nodes[ring.first]
        again = change_cost(s.changes, height, ring.first - base, node.next - base, True)
        faults, change = (faults + 1, change) if again == math.inf else (faults, node.change + again)
    ring.violation = faults + (limit_penalty(s, ring.size, ring.length, ring.load) if height == 0 else 0.0)
    if ring.violation or ring.gaps:
        _weigh_violations(s, ring)
    if s.stage_one:
        ring.price = evaluate.stage_one_ring_cost(s.rules, ring.cost, ring.inside)
    else:
        ring.price = (
            evaluate.ring_cost(s.rules, height, ring.cost, ring.length, ring.load) + ring.hub_cost + change
        )


@inner
def _sum_afresh_near_limit(s: SearchState, ring: Any) -> None:
    """Sum a local ring's length and load anew, if the drift of the running sums could decide a limit."""
    length_error, load_error = _DRIFT * s.longest_link, _DRIFT * s.rules.total_demand
    least = RingFigures(ring.size, ring.length - length_error, ring.load - load_error)
    most = RingFigures(ring.size, ring.length + length_error, ring.load + load_error)
    if evaluate.excess(s.rules, least) or not evaluate.excess(s.rules, most):
        return
    site, ring.length = ring.first, 0.0
    for k in range(ring.size):
        ring.length += s.nodes[site].length
        s.under[k], site = site, s.nodes[site].next
    ring.load = evaluate.ring_traffic(
        s.demands, s.under[: ring.size], Attachment(ring.hub, ring.second_hub)
    ).load


@inner
def _weigh_violations(s: SearchState, ring: Any) -> None:
    """Add the gaps, each with the penalty weight of its ends. Other violations take the ring's mean."""
    number, gaps, penalty_weight = ring.first, 0.0, 0.0
    for _ in range(ring.size):
        node = s.nodes[number]
        gaps += node.gap * (1 + s.penalty_weight[number] + s.penalty_weight[node.next])
        number, penalty_weight = node.next, penalty_weight + s.penalty_weight[number]
    ring.violation = gaps + ring.violation * (1 + 2 * penalty_weight / ring.size)


@inner
def count_violations(s: SearchState) -> int:
    """The violations of the design as a whole: too many or too few rings, and too many sites that moved."""
    faults = max(0, s.scalars[0].moves - s.changes.max_moves)
    for level in s.levels:
        faults += max(0, level.least - level.count, level.count - level.most)
    return faults


@inner
def penalised_cost(s: SearchState) -> float:
    scalars = s.scalars[0]
    violation = scalars.violation if scalars.violated else 0.0
    return scalars.price + scalars.penalty * (violation + count_violations(s))


@inner
def is_valid(s: SearchState) -> bool:
    return s.scalars[0].violated == 0 and count_violations(s) == 0


@inner
def is_hopeless(s: SearchState, limit: float) -> bool:
    """Whether the local rings alone spoil a step, even if their new hubs join the levels above for nothing.

    Choosing hubs takes longer than all else, and most steps fail, so this saves much time.
    """
    scalars, rules = s.scalars[0], s.rules
    if (
        scalars.building
        or scalars.violated
        or (evaluate.prices_length(rules) and not s.stage_one)
        or s.changes.binds
    ):
        return False
    hoped = scalars.price
    for k in range(scalars.rings):
        number, before = s.touched_rings[k], s.old_rings[k]
        ring = s.rings[number]
        hoped += s.levels[number // s.n].weight * (ring.cost - before.cost)
        if number >= s.n:
            continue
        if 0 < ring.size < s.levels[0].min_size:
            hoped += scalars.penalty
        hoped -= evaluate.inside_reward(rules) * (ring.inside - before.inside)
        if not s.stage_one:
            old_hubs = before.hub_cost - evaluate.load_price(rules, 0.0) * before.hub_leaving
            hoped += _hoped_for_hubs(s, ring) - old_hubs * (before.size > 0)
    return hoped > limit


@inner
def _hoped_for_hubs(s: SearchState, ring: Any) -> float:
    """The least that a local ring's hubs can cost, less the traffic that they spare it."""
    chosen, least, lacking, site = 0.0, math.inf, s.rules.hubs_per_ring, ring.first
    for _ in range(ring.size):
        node = s.nodes[site]
        cost = s.roles.hub_cost[site] - evaluate.load_price(s.rules, 0.0) * outgoing(s, site)
        if node.hub:
            chosen, lacking = chosen + cost, lacking - 1
        else:
            least = min(least, cost)
        site = node.next
    return chosen + (lacking * least if least < math.inf else 0.0)
