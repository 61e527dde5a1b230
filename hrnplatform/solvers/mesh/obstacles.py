"""Proofs that a mesh's links are too small, which need no solve."""

import numpy as np

from hrnplatform.model.network import Demand
from hrnplatform.model.words import counted, rounded_up
from hrnplatform.solvers.tolerance import LIMIT_SLACK
from hrnplatform.solvers.two_level.instance import TwoLevelInstance


def too_much_demand(instance: TwoLevelInstance) -> str | None:
    """The cause and the change that helps, or None, which does not mean that a design exists."""
    local, backbone = instance.options.link_capacity
    groups = instance.fewest_groups
    largest = max(local if groups < instance.n else 0.0, backbone if groups > 1 else 0.0)
    demands = sorted(instance.network.demands, key=lambda demand: -demand.volume)
    if over := [demand for demand in demands if demand.volume > largest * LIMIT_SLACK]:
        return (
            f"{_named(over)} above the capacity of any link, {largest:g}, and a demand is never split. "
            f"Raise --link-capacity to at least {rounded_up(over[0].volume)}."
        )
    over = [demand for demand in demands if demand.volume > local * LIMIT_SLACK]
    if len(ends := {site for demand in over for site in demand[:2]}) > groups:
        return (
            f"{_named(over)} above the local link capacity of {local:g}, so {len(ends)} sites must be hubs, "
            f"but there are {groups} groups. "
            f"Raise the first --link-capacity to at least {rounded_up(over[0].volume)}."
        )
    return _crowded_site(instance, largest)


def _named(demands: list[Demand]) -> str:
    a, b, volume = demands[0]
    others = f" and {len(demands) - 1} more are" if demands[1:] else " is"
    return f"The demand {a}–{b} of {volume:g}{others}"


def _crowded_site(instance: TwoLevelInstance, capacity: float) -> str | None:
    """A site's own demands must fit its links, even if it has every one that it could."""
    ends = np.array(list(instance.listed), int).ravel()
    n = instance.n
    links = np.full(n, n - 1) if instance.straight else np.bincount(ends, minlength=n)
    own = instance.demand.sum(axis=1)
    each = own / np.maximum(links, 1)
    site = int(each.argmax())
    if each[site] <= capacity * LIMIT_SLACK:
        return None
    return (
        f"{instance.network.sites[site].id}'s own demands add up to {own[site]:g}, more than its "
        f"{counted(links[site], 'link')} of capacity {capacity:g} can carry. "
        f"Raise --link-capacity to at least {rounded_up(each[site])}."
    )
