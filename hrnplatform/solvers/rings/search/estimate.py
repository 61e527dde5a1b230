"""What it would cost to put a site in each of the gathered spots. These are estimates, to choose by."""

import math
from typing import Any

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.changes import change_toll
from hrnplatform.solvers.rings.links import link_cost, link_length
from hrnplatform.solvers.rings.rules import REQUIRED
from hrnplatform.solvers.rings.search.dice import chance, uniform
from hrnplatform.solvers.rings.search.guides import nearest_hop
from hrnplatform.solvers.rings.search.price import overrun
from hrnplatform.solvers.rings.search.state import State
from hrnplatform.solvers.rings.search.traffic import pull, spread_pull

_BLINK = 0.02
"""The chance of overlooking a better spot, so that the same ruin is not always repaired in the same way."""


@inner
def weigh_rings(s: State, height: int, item: int) -> None:
    """Set each gathered ring's `bias`: what the site, or the ring below, adds there besides cable."""
    tally = s.tally[0]
    tally.visit += 1
    for k in range(tally.spots if height else 0):
        s.rings[s.nodes[s.spots[k, 0]].ring].pull = 0.0
    if 0 < height < s.depth - 1 and tally.spots > 1 and len(s.demands.other):
        spread_pull(s, item, height)
    for k in range(tally.spots):
        number = s.nodes[s.spots[k, 0]].ring
        ring = s.rings[number]
        if ring.seen != tally.visit:
            ring.seen = tally.visit
            ring.bias = _local_bias(s, item, number) if height == 0 else _upper_bias(s, item, ring)
            ring.bias += tally.noise * uniform(s)


@inner
def _local_bias(s: State, site: int, number: int) -> float:
    ring, rules, penalty = s.rings[number], s.rules, s.tally[0].penalty
    shared, at_hubs = pull(s, site, number)
    added = s.demands.total[site] - shared + at_hubs
    load = ring.inside + ring.leaving - ring.relief
    ring.expected = load + added
    bias = -2 * rules.traffic_cost * shared
    if not s.stage_one:
        backbone = s.rings[s.levels[s.depth - 1].newest].length if s.depth == 2 else ring.length
        bias += rules.traffic_cost * at_hubs + rules.capacity_cost * (ring.length * added - backbone * shared)
    faults = s.roles.role[0, site] == REQUIRED and ring.required >= rules.hubs_per_ring
    if s.tally[0].moves >= s.changes.max_moves:
        faults += 0 <= s.changes.home[site] != number
    return bias + penalty * (faults - overrun(s, ring.length, load))


@inner
def _upper_bias(s: State, child: int, ring: Any) -> float:
    ring.expected = ring.load
    added = s.rings[child].leaving - ring.pull
    return s.rules.capacity_cost * ring.length * added - 2 * s.rules.traffic_cost * ring.pull


@inner
def cheapest_spot(s: State, height: int, site: int, to_beat: float) -> tuple[float, int]:
    """The estimated cost of the best spot and the node that it follows, or -1 if none beats `to_beat`."""
    base, weight, best, tally = height * s.n, s.levels[height].weight, -1, s.tally[0]
    plain, shared = not (s.arcs.used or s.changes.binds), s.lanes > 1 and height == s.depth - 1
    limited = height == 0 and min(s.rules.ring_capacity, s.rules.max_ring_length) < math.inf
    for k in range(tally.spots):
        member = s.spots[k, 0]
        ring = s.rings[s.nodes[member].ring]
        if plain and ring.bias >= to_beat:
            continue
        per_length = 0.0 if s.stage_one else s.rules.capacity_cost * ring.expected
        to_next = link_cost(s.links, site, member - base)
        for _ in range(s.spots[k, 1]):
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
                extra += tally.penalty * overrun(s, ring.length + longer, ring.expected)
            if extra < to_beat and (to_beat == math.inf or not chance(s, _BLINK)):
                to_beat, best = extra, after
    return to_beat, best


@inner
def _detour(s: State, height: int, site: int, member: int, to_a: float, to_b: float) -> tuple[float, float]:
    """The added cost and length where ducts or an earlier design have a say."""
    node, penalty = s.nodes[member], s.tally[0].penalty
    a, b = member - height * s.n, node.next - height * s.n
    extra = -node.toll - penalty * node.gap * (1 + s.blame[member] + s.blame[node.next])
    cable, longer = -node.cost, -node.length
    for end, cost in ((a, to_a), (b, to_b)):
        toll = change_toll(s.changes, height, site, end, False)
        if cost + toll == math.inf:
            toll = penalty * (1 + s.blame[height * s.n + site] + s.blame[height * s.n + end])
        extra += toll
        if cost < math.inf:
            cable += cost
            longer += link_length(s.links, site, end) if s.arcs.lengths_differ else cost
    if s.arcs.routed and s.tally[0].following and node.trail > link_cost(s.links, a, b) * (1 + 1e-9):
        cable = nearest_hop(s, node, site)[0]
        longer = cable * node.length / node.cost if node.cost else 0.0
    return extra + s.levels[height].weight * cable, longer
