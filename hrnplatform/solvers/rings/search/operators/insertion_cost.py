"""Estimates of what it costs to insert a site at each listed position."""

import math
from typing import Any

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.random import chance, uniform
from hrnplatform.solvers.instance.changes import change_cost
from hrnplatform.solvers.instance.distances import link_cost, link_length
from hrnplatform.solvers.rings import evaluate
from hrnplatform.solvers.rings.roles import REQUIRED
from hrnplatform.solvers.rings.search.routes.storage import nearest_hop
from hrnplatform.solvers.rings.search.solution.cost import limit_penalty
from hrnplatform.solvers.rings.search.solution.state import SearchState
from hrnplatform.solvers.rings.search.solution.traffic import demand_with_ring, spread_shared_demand

_BLINK = 0.02
"""The chance of overlooking a better position, so that the same ruin is not always repaired alike."""


@inner
def weigh_rings(s: SearchState, height: int, item: int) -> None:
    """Set each gathered ring's `bias`: what the site, or the ring below, adds there besides cable."""
    scalars = s.scalars[0]
    scalars.visit += 1
    for k in range(scalars.positions if height else 0):
        s.rings[s.nodes[s.positions[k, 0]].ring].shared_demand = 0.0
    if 0 < height < s.depth - 1 and scalars.positions > 1 and len(s.demands.other):
        spread_shared_demand(s, item, height)
    for k in range(scalars.positions):
        number = s.nodes[s.positions[k, 0]].ring
        ring = s.rings[number]
        if ring.seen != scalars.visit:
            ring.seen = scalars.visit
            ring.bias = _local_bias(s, item, number) if height == 0 else _upper_bias(s, item, ring)
            ring.bias += scalars.noise * uniform(s.random)


@inner
def _local_bias(s: SearchState, site: int, number: int) -> float:
    ring, rules, penalty = s.rings[number], s.rules, s.scalars[0].penalty
    shared, at_hubs = demand_with_ring(s, site, number)
    added = s.demands.total[site] - shared + at_hubs
    load = evaluate.running_load(ring.inside, ring.leaving, ring.hub_leaving)
    ring.expected = load + added
    bias = -evaluate.inside_reward(rules) * shared
    if not s.stage_one:
        backbone = s.rings[s.levels[s.depth - 1].newest].length if s.depth == 2 else ring.length
        bias += evaluate.load_price(rules, 0.0) * at_hubs + evaluate.length_price(rules, added) * ring.length
        bias -= evaluate.length_price(rules, shared) * backbone
    faults = int(s.roles.role[0, site] == REQUIRED and ring.required >= rules.hubs_per_ring)
    if s.scalars[0].moves >= s.changes.max_moves:
        faults += 0 <= s.changes.home[site] != number
    return bias + penalty * (faults - limit_penalty(s, ring.size, ring.length, load))


@inner
def _upper_bias(s: SearchState, child: int, ring: Any) -> float:
    ring.expected = ring.load
    added = s.rings[child].leaving - ring.shared_demand
    return (
        evaluate.length_price(s.rules, added) * ring.length
        - evaluate.inside_reward(s.rules) * ring.shared_demand
    )


@inner
def cheapest_position(s: SearchState, height: int, site: int, to_beat: float) -> tuple[float, int]:
    """The estimated cost of the best position and the node that it follows, or -1 if none beats `to_beat`."""
    base, weight, best, scalars = height * s.n, s.levels[height].weight, -1, s.scalars[0]
    plain, shared = not (s.arcs.used or s.changes.binds), s.sharers > 1 and height == s.depth - 1
    limited = height == 0 and evaluate.is_limited(s.rules)
    for k in range(scalars.positions):
        member = s.positions[k, 0]
        ring = s.rings[s.nodes[member].ring]
        if plain and ring.bias >= to_beat:
            continue
        per_length = 0.0 if s.stage_one else evaluate.length_price(s.rules, ring.expected)
        to_next = link_cost(s.links, site, member - base)
        for _ in range(s.positions[k, 1]):
            after, node = member, s.nodes[member]
            member, to_last, to_next = node.next, to_next, link_cost(s.links, site, node.next - base)
            longer = to_last + to_next - node.cost
            extra = weight * longer
            if not plain:
                extra, longer = _detour(s, height, site, after, to_last, to_next)
            extra += ring.bias + per_length * longer
            if extra >= to_beat or (shared and (s.pinned[after - base] or s.pinned[member - base])):
                continue
            if limited:
                over = limit_penalty(s, ring.size + 1, ring.length + longer, ring.expected)
                extra += scalars.penalty * over
            if extra < to_beat and (to_beat == math.inf or not chance(s.random, _BLINK)):
                to_beat, best = extra, after
    return to_beat, best


@inner
def _detour(
    s: SearchState, height: int, site: int, member: int, to_a: float, to_b: float
) -> tuple[float, float]:
    """The added cost and length where ducts or an earlier design have a say."""
    node, penalty = s.nodes[member], s.scalars[0].penalty
    a, b = member - height * s.n, node.next - height * s.n
    extra = -node.change - penalty * node.gap * (1 + s.penalty_weight[member] + s.penalty_weight[node.next])
    cable, longer = -node.cost, -node.length
    for end, cost in ((a, to_a), (b, to_b)):
        change = change_cost(s.changes, height, site, end, False)
        if cost + change == math.inf:
            weights = s.penalty_weight[height * s.n :]
            change = penalty * (1 + weights[site] + weights[end])
        extra += change
        if cost < math.inf:
            cable += cost
            longer += link_length(s.links, site, end) if s.arcs.lengths_differ else cost
    if s.arcs.routed and s.scalars[0].following and node.trail > link_cost(s.links, a, b) * (1 + 1e-9):
        cable = nearest_hop(s, node, site)[0]
        longer = cable * node.length / node.cost if node.cost else 0.0
    return extra + s.levels[height].weight * cable, longer
