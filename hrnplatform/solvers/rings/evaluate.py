"""The evaluation of one ring: its load, its limits and its cost. It is the compiled twin of `model.cost`.

A ring is its *members* and its *attachment*, the one or two hubs that join it to the level above.
The search, pricing, the bounds and the published methods all ask here, from kernels or from Python.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from hrnplatform.model.problem import Problem
from hrnplatform.solvers.compiled.decorators import jitable
from hrnplatform.solvers.instance.demands import Demands, demand_between
from hrnplatform.solvers.instance.sizes import most_heights
from hrnplatform.solvers.tolerance import LIMIT_SLACK

NO_HUB = -1


class RingRules(NamedTuple):
    """The options as numbers. `rings` is 0 where the count is free, and an absent limit is infinite."""

    min_size: int
    max_size: int
    max_backbone_size: int
    hubs_per_ring: int
    rings: int
    levels: int
    backbone_factor: float
    traffic_cost: float
    capacity_cost: float
    ring_capacity: float
    max_ring_length: float
    total_demand: float


def rules_of(problem: Problem) -> RingRules:
    options = problem.options
    return RingRules(
        min_size=problem.min_size,
        max_size=problem.max_size,
        max_backbone_size=problem.max_backbone_size,
        hubs_per_ring=problem.hubs_per_group,
        rings=options.rings or 0,
        levels=min(options.levels, most_heights(problem)),
        backbone_factor=options.backbone_factor,
        traffic_cost=problem.traffic_cost,
        capacity_cost=options.capacity_cost,
        ring_capacity=problem.ring_capacity,
        max_ring_length=problem.max_ring_length,
        total_demand=float(problem.network.demand_arrays.volume.sum()),
    )


# Load


class Attachment(NamedTuple):
    """A ring's hubs. A single-homed ring has NO_HUB as its second, and the lone ring as both."""

    first: int
    second: int


def attachment_of(hubs: Sequence[int]) -> Attachment:
    return Attachment(*(*hubs, NO_HUB, NO_HUB)[:2])


class RingTraffic(NamedTuple):
    """The volume that crosses a local ring, that which stays `inside` it, and that which is `leaving` it.

    Only `load` is precise whatever the demands are. `leaving` is a difference, and serves for costs alone.
    """

    load: float
    inside: float
    leaving: float


@jitable
def ring_traffic(demands: Demands, sites: Any, hubs: Attachment) -> RingTraffic:
    """The traffic of a local ring. Its members are those of the `sites` that are not its hubs."""
    at_members = among_members = to_hubs = at_hubs = between_hubs = 0.0
    for i in range(len(sites)):
        if sites[i] != hubs.first and sites[i] != hubs.second:
            at_members += demands.total[sites[i]]
            for j in range(i):
                if sites[j] != hubs.first and sites[j] != hubs.second:
                    among_members += demand_between(demands, sites[i], sites[j])
            for hub in hubs:
                to_hubs += demand_between(demands, sites[i], hub) if hub != NO_HUB else 0.0
    for hub in hubs:
        at_hubs += demands.total[hub] if hub != NO_HUB else 0.0
    if hubs.second != NO_HUB:
        between_hubs = demand_between(demands, hubs.first, hubs.second)
    inside = among_members + to_hubs + between_hubs
    leaving = max(at_members + at_hubs - 2 * inside, 0.0)
    return RingTraffic(ring_load(at_members, among_members, between_hubs), inside, leaving)


@jitable
def ring_load(at_members: float, among_members: float, between_hubs: float) -> float:
    """A local ring carries each demand of a member once, and the demand between its two hubs.

    The members' totals count a demand among them twice. Taking it off again removes at most half,
    so a small demand survives beside a huge one. A hub's total, which may be the huge one, never enters.

    >>> ring_load(at_members=7.0, among_members=2.0, between_hubs=0.5)
    5.5
    """
    return at_members - among_members + between_hubs


@jitable
def running_load(inside: float, leaving: float, hub_leaving: float) -> float:
    """The load of a ring at any level, from sums that a search keeps up to date.

    Its error grows with all the demand, so a limit that it comes near is checked by `ring_traffic`.
    """
    return inside + leaving - hub_leaving


# Limits


class RingFigures(NamedTuple):
    """What the limits on a local ring can see. `size` is exact; the others may be lower bounds."""

    size: int
    length: float
    load: float


@jitable
def excess(rules: RingRules, ring: RingFigures) -> float:
    """0 if a local ring keeps its limits; otherwise the sum of the shares by which it breaks them.

    It must never fall as the length or the load rises.
    """
    return _share_over(ring.length, rules.max_ring_length) + _share_over(ring.load, rules.ring_capacity)


@jitable
def _share_over(value: float, limit: float) -> float:
    return 1 - limit / value if value > limit * LIMIT_SLACK else 0.0


@jitable
def limits_length(rules: RingRules) -> bool:
    """Whether `excess` depends on the length, so that a dearer but shorter ring may be the better one."""
    return rules.max_ring_length < math.inf


@jitable
def limits_load(rules: RingRules) -> bool:
    """Whether `excess` depends on the load, and so on the choice of hubs."""
    return rules.ring_capacity < math.inf


@jitable
def is_limited(rules: RingRules) -> bool:
    """Whether `excess` can be anything but 0."""
    return limits_length(rules) or limits_load(rules)


# Cost


@jitable
def ring_cost(rules: RingRules, height: int, link_cost: Any, length: Any, load: Any) -> Any:
    """All that a ring costs but its hubs and its changes. From Python, the figures may be arrays."""
    return link_factor(rules, height) * link_cost + load_price(rules, length) * load


@jitable
def link_factor(rules: RingRules, height: int) -> float:
    """What a ring pays for each unit of its links' cost."""
    factor = 1.0
    for _ in range(height):
        factor *= rules.backbone_factor
    return factor


def least_link_factor(rules: RingRules) -> float:
    """The lowest `link_factor` of any level."""
    return min(1.0, link_factor(rules, rules.levels - 1))


@jitable
def load_price(rules: RingRules, length: Any) -> Any:
    """What a ring of this length pays for each unit of load. No ring pays less than at length 0."""
    return rules.traffic_cost + rules.capacity_cost * length


@jitable
def length_price(rules: RingRules, load: Any) -> Any:
    """What a ring with this load pays for each unit of length."""
    return rules.capacity_cost * load


@jitable
def prices_length(rules: RingRules) -> bool:
    """Whether `length_price` can be above 0."""
    return rules.capacity_cost > 0


@jitable
def least_traffic_cost(rules: RingRules) -> float:
    """What every design pays for traffic, since each demand crosses one ring at least."""
    return rules.traffic_cost * rules.total_demand


@jitable
def inside_reward(rules: RingRules) -> float:
    """What a unit of demand between two members saves if they share a ring: two of three crossings."""
    return 2 * rules.traffic_cost


@jitable
def stage_one_ring_cost(rules: RingRules, link_cost: float, inside: float) -> float:
    """A ring's part of stage one's objective, which is equation (5) of Thomadsen and Stidsen."""
    return link_cost - inside_reward(rules) * inside


@jitable
def climbing_cost(rules: RingRules, leaving: Any) -> Any:
    """A local ring's half of the backbone's traffic cost for what leaves it. The far ring bears the rest."""
    return rules.traffic_cost * leaving / 2
