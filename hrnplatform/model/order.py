"""One way to write each design, whichever solver found it."""

from dataclasses import replace

from hrnplatform.model.layout import Group, Layout
from hrnplatform.model.network import Network


def tidy(network: Network, layout: Layout) -> Layout:
    """Local groups first, in the order of their hubs; each ring starts at its hub."""
    groups = [_turned(network, g) for g in layout.groups]
    groups.sort(key=lambda g: (-g.level, network.index[(g.hubs or g.sites)[0]]))
    return Layout(tuple(groups), layout.routes)


def _turned(network: Network, group: Group) -> Group:
    number = network.index.__getitem__
    group = replace(group, hubs=tuple(sorted(group.hubs, key=number)))
    if group.kind != "ring":
        return group
    k = group.sites.index(min(group.hubs or group.sites, key=number))
    sites, links = group.sites[k:] + group.sites[:k], group.links[k:] + group.links[:k]
    if len(sites) > 2 and number(sites[-1]) < number(sites[1]):
        sites, links = (sites[0], *sites[:0:-1]), tuple(x.reversed() for x in links[::-1])
    return replace(group, sites=sites, links=links)
