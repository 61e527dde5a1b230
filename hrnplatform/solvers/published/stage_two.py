"""Hubs and a backbone for given local rings, posed as a generalised TSP with site rewards."""

from collections.abc import Sequence
from itertools import combinations

from hrnplatform.model.layout import Layout
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep
from hrnplatform.solvers.published.instance import Instance
from hrnplatform.solvers.published.links import Ring, Weights


def backbone_step(instance: Instance, rings: Sequence[Ring]) -> BackboneStep:
    """A hub's reward is the cost of its demand to other rings, which need not cross its own.

    The paper rewards all of a hub's demand, but what stays inside the ring crosses it anyway.
    """
    hub_cost = instance.hub_cost.copy()
    candidates: list[list[int]] = []
    apart: list[tuple[int, int]] = []
    for ring in rings:
        rate = instance.problem.traffic_cost + instance.options.capacity_cost * ring.length
        hub_cost[list(ring.sites)] -= rate * instance.leaving(ring.sites)
        choices = set(instance.hub_choices(ring.sites))
        candidates.append([site for site in ring.sites if any(site in hubs for hubs in choices)])
        if instance.hubs_per_ring == 2:
            apart += (pair for pair in combinations(candidates[-1], 2) if pair not in choices)
    weights, links = _weights(instance, rings), instance.links
    link_cost, pair_cost = links.matrix(weights), links.matrix(weights, 2)
    hubs = instance.hubs_per_ring
    return BackboneStep(candidates, link_cost, hub_cost, hubs, instance.required, apart, pair_cost)


def joined(instance: Instance, rings: Sequence[Ring], backbone: Backbone) -> Layout:
    return instance.layout(rings, instance.links.ring(backbone.hubs, _weights(instance, rings)))


def _weights(instance: Instance, rings: Sequence[Ring]) -> Weights:
    """The backbone's load is the same for any hubs, so its capacity cost is a price on length."""
    load = sum(float(instance.leaving(ring.sites).sum()) for ring in rings) / 2
    return Weights(instance.options.backbone_factor, instance.options.capacity_cost * load)
