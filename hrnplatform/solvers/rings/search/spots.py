"""Where a site could go: the links worth breaking for it, and the cheapest of them."""

import math
from typing import Any

import numpy as np

from hrnplatform.solvers.rings.changes import change_toll
from hrnplatform.solvers.rings.links import link_cost, link_length
from hrnplatform.solvers.rings.rules import REQUIRED
from hrnplatform.solvers.rings.search.edit import ancestor
from hrnplatform.solvers.rings.search.guides import nearest_hop
from hrnplatform.solvers.rings.search.native import chance, step
from hrnplatform.solvers.rings.search.price import overrun
from hrnplatform.solvers.rings.search.state import SCARS, SHORT, State
from hrnplatform.solvers.rings.search.traffic import pull, spread_pull

_RECENT = 24


@step
def gather(s: State, height: int, site: int, only: int, below_size: int) -> None:
    """List as `s.spots` the links near a site, in the `only` ring or in those smaller than `below_size`."""
    tally, base = s.tally[0], height * s.n
    tally.spots, tally.visit = 0, tally.visit + 1
    if only >= 0 and s.rings[only].size <= SHORT:
        _add_ring(s, base, only)
        return
    for k in range(max(0, tally.rings - _RECENT), tally.rings):
        number = s.touched_rings[k]
        if only < 0 and base <= number < base + s.n and s.rings[number].size < min(below_size, SHORT + 1):
            _add_ring(s, base, number)
    scars = min(SCARS, s.levels[height].scars) if s.levels[height].max_size > SHORT else 0
    for k in range(-scars, s.near.shape[2]):
        member = s.scars[height, -1 - k] if k < 0 else ancestor(s, s.near[height, site, k], height)
        number = s.nodes[member].ring if member >= 0 else -1
        if number < 0 or 0 <= only != number or s.rings[number].size >= below_size:
            continue
        if s.rings[number].size <= SHORT:
            _add_ring(s, base, number)
        else:
            _add_link(s, base, member)
            if k >= 0:
                _add_link(s, base, s.nodes[member].prev)
    if only >= 0 and (tally.spots == 0 or tally.building):
        _add_ring(s, base, only)


@step
def gather_anywhere(s: State, height: int, below_size: int) -> None:
    """The last resort, since it looks at every ring of the level."""
    for number in range(height * s.n, (height + 1) * s.n):
        if s.rings[number].size < below_size:
            _add_ring(s, height * s.n, number)


@step
def _add_ring(s: State, base: int, number: int) -> None:
    ring = s.rings[number]
    member = ring.first
    if ring.size and (ring.size > SHORT or s.listed[member] != s.tally[0].visit):
        for _ in range(ring.size):
            _add_link(s, base, member)
            member = s.nodes[member].next


@step
def _add_link(s: State, base: int, member: int) -> None:
    tally = s.tally[0]
    if s.listed[member] == tally.visit:
        return
    s.listed[member] = tally.visit
    if s.lanes == 1 or not (s.pinned[member - base] or s.pinned[s.nodes[member].next - base]):
        s.spots[tally.spots] = member
        tally.spots += 1


@step
def weigh_rings(s: State, height: int, item: int) -> None:
    """Set the `bias` of the rings in `s.spots`: what the site, or the ring below, adds there besides cable."""
    tally = s.tally[0]
    tally.visit += 1
    for k in range(tally.spots if height else 0):
        s.rings[s.nodes[s.spots[k]].ring].pull = 0.0
    if 0 < height < s.depth - 1 and tally.spots and len(s.demands.other):
        spread_pull(s, item, height)
    for k in range(tally.spots):
        number = s.nodes[s.spots[k]].ring
        ring = s.rings[number]
        if ring.seen != tally.visit:
            ring.seen = tally.visit
            ring.bias = _local_bias(s, item, number) if height == 0 else _upper_bias(s, item, ring)
            ring.bias += tally.noise * np.random.random()


@step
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


@step
def _upper_bias(s: State, child: int, ring: Any) -> float:
    ring.expected = ring.load
    added = s.rings[child].leaving - ring.pull
    return s.rules.capacity_cost * ring.length * added - 2 * s.rules.traffic_cost * ring.pull


@step
def cheapest_spot(s: State, height: int, site: int, to_beat: float) -> tuple[float, int]:
    """The estimated cost of the best spot and the node that it follows, or -1 if none beats `to_beat`."""
    base, weight, best = height * s.n, s.levels[height].weight, -1
    plain = not (s.arcs.used or s.changes.binds)
    limited = height == 0 and min(s.rules.ring_capacity, s.rules.max_ring_length) < math.inf
    per_length = 0.0 if s.stage_one else s.rules.capacity_cost
    last, to_last = -1, 0.0
    for k in range(s.tally[0].spots):
        node = s.nodes[s.spots[k]]
        a, b, ring = s.spots[k] - base, node.next - base, s.rings[node.ring]
        to_a = to_last if a == last else link_cost(s.links, site, a)
        last, to_last = b, link_cost(s.links, site, b)
        longer = to_a + to_last - node.cost
        extra = weight * longer
        if not plain:
            extra, longer = _detour(s, height, site, s.spots[k], to_a, to_last)
        extra += ring.bias + per_length * ring.expected * longer
        if limited and extra < to_beat:
            extra += s.tally[0].penalty * overrun(s, ring.length + longer, ring.expected)
        if extra < to_beat and (to_beat == math.inf or not chance(s.tuning[0].blink)):
            to_beat, best = extra, s.spots[k]
    return to_beat, best


@step
def _detour(s: State, height: int, site: int, member: int, to_a: float, to_b: float) -> tuple[float, float]:
    """The added cost and length where ducts or an earlier design have a say."""
    node, penalty = s.nodes[member], s.tally[0].penalty
    a, b = member - height * s.n, node.next - height * s.n
    extra = -node.toll - penalty * node.gap
    cable, longer = -node.cost, -node.length
    for end, cost in ((a, to_a), (b, to_b)):
        toll = change_toll(s.changes, height, site, end, False)
        extra += penalty if cost + toll == math.inf else toll
        if cost < math.inf:
            cable += cost
            longer += link_length(s.links, site, end) if s.arcs.lengths_differ else cost
    if s.arcs.routed and s.tally[0].following and node.trail > link_cost(s.links, a, b) * (1 + 1e-9):
        cable = nearest_hop(s, node, site)[0]
        longer = cable * node.length / node.cost if node.cost else 0.0
    return extra + s.levels[height].weight * cable, longer
