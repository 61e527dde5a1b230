"""Hubs and a backbone for given local rings, posed as a generalised TSP with site rewards."""

from collections.abc import Sequence
from itertools import combinations

from hrnplatform.model.layout import Layout
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.links import LinkedRing, LinkWeights
from hrnplatform.solvers.rings.evaluate import length_price, load_price


def backbone_step(instance: PublishedInstance, rings: Sequence[LinkedRing]) -> BackboneStep:
    """A hub's reward is the cost of its demand to other rings, which need not cross its own.

    The paper rewards all of a hub's demand, but what stays inside the ring crosses it anyway.
    """
    hub_cost = instance.hub_costs.copy()
    candidates: list[list[int]] = []
    apart: list[tuple[int, int]] = []
    for ring in rings:
        hub_cost[list(ring.sites)] -= load_price(instance.rules, ring.length) * instance.leaving(ring.sites)
        choices = set(instance.hub_choices(ring))
        candidates.append([site for site in ring.sites if any(site in hubs for hubs in choices)])
        if instance.rules.hubs_per_ring == 2:
            apart += (pair for pair in combinations(candidates[-1], 2) if pair not in choices)
    weights = _weights(instance, rings)
    link_cost, pair_cost = instance.link_matrix(*weights), instance.link_matrix(*weights, 2)
    hubs = instance.rules.hubs_per_ring
    return BackboneStep(candidates, link_cost, hub_cost, hubs, instance.required, apart, pair_cost)


def joined(instance: PublishedInstance, rings: Sequence[LinkedRing], backbone: Backbone) -> Layout:
    return instance.layout(rings, instance.links.ring(backbone.hubs, _weights(instance, rings)))


def _weights(instance: PublishedInstance, rings: Sequence[LinkedRing]) -> LinkWeights:
    """The backbone's load is the same for any hubs, so its capacity cost is a price on length."""
    load = sum(float(instance.leaving(ring.sites).sum()) for ring in rings) / 2
    return LinkWeights(instance.options.backbone_factor, length_price(instance.rules, load))
