"""The compiled twin of a ring's cost and limits in `model.cost`, shared by search and pricing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.jit import kernel

FREE, REQUIRED, BARRED = range(3)

_SLACK = 1 + 5e-10
"""Half of what the model forgives, so that rounding cannot carry a ring past the model's own limit."""


class Rules(NamedTuple):
    """The options as numbers. `rings` is 0 where the count is free, and an absent limit is infinite."""

    min_size: int
    max_size: int
    max_backbone_size: int
    hubs_per_ring: int
    rings: int
    backbone_factor: float
    traffic_cost: float
    capacity_cost: float
    ring_capacity: float
    max_ring_length: float
    total_demand: float


class Roles(NamedTuple):
    """Whether each site is FREE, REQUIRED or BARRED as a hub, by height, and what it costs as one."""

    hub_cost: Floats
    role: NDArray[np.int8]


@kernel
def load_of(inside: float, leaving: float, relief: float) -> float:
    """A ring carries what stays inside and what leaves, less the `relief` that leaves from its own hubs."""
    return inside + leaving - relief


@kernel
def ring_cost(rules: Rules, height: int, link_cost: float, length: float, load: float) -> float:
    """All that a ring costs but its hubs and its changes."""
    for _ in range(height):
        link_cost *= rules.backbone_factor
    return link_cost + (rules.traffic_cost + rules.capacity_cost * length) * load


@kernel
def excess(rules: Rules, length: float, load: float) -> float:
    """0 if a local ring keeps its limits; otherwise the shares of its length and load that are too much."""
    over = 0.0
    if length > rules.max_ring_length * _SLACK:
        over += 1 - rules.max_ring_length / length
    # A load is a difference of sums, so its rounding error scales with all the demand.
    if load > rules.ring_capacity * _SLACK and load > 1e-13 * rules.total_demand:
        over += 1 - rules.ring_capacity / load
    return over


def rules_of(problem: Problem) -> Rules:
    options = problem.options
    return Rules(
        problem.min_size,
        problem.max_size,
        problem.max_backbone_size,
        problem.hubs_per_group,
        options.rings or 0,
        options.backbone_factor,
        problem.traffic_cost,
        options.capacity_cost,
        problem.ring_capacity,
        problem.max_ring_length,
        float(problem.network.demand_arrays.volume.sum()),
    )


def most_heights(problem: Problem) -> int:
    """Each level has at most half the sites of the one below, but for the lone hubs of the lowest."""
    return max(2, min(problem.options.levels, len(problem.network.sites).bit_length() + 1))


def roles_of(problem: Problem) -> Roles:
    network, change = problem.network, problem.change
    role = np.full((most_heights(problem), len(network.sites)), FREE, np.int8)
    if change:
        hubs = {(change.before.height(g), hub) for g in change.before.groups for hub in g.hubs}
        for height, site in sorted(change.frozen):
            if site in network.index and height < len(role):
                role[:height, network.index[site]] = REQUIRED
                role[height, network.index[site]] = REQUIRED if (height, site) in hubs else BARRED
    role[0, [network.index[site] for site in problem.options.hub]] = REQUIRED
    return Roles(network.hub_costs(problem.options.hub_cost), role)
