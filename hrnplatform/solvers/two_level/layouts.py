"""Between layouts and site numbers."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hrnplatform.model.layout import Group, GroupLink, Layout, Route
from hrnplatform.model.options import Kind
from hrnplatform.solvers.instance.instance import LinkOption, Pair
from hrnplatform.solvers.two_level.instance import TwoLevelInstance

Links = Sequence[LinkOption]


class PartialDesign(NamedTuple):
    """Groups, the hub of each, and the linked pairs of each height. It need not keep every rule."""

    groups: list[list[int]]
    hubs: list[int]
    links: tuple[list[Pair], list[Pair]]


NOTHING = PartialDesign([], [], ([], []))


def layout_of(
    instance: TwoLevelInstance, hub_of: Sequence[int], links: Sequence[Links], routes: Sequence[Route] = ()
) -> Layout:
    """The layout in which each site is homed on `hub_of[site]`, with the given links at each height."""
    options, members, inside = instance.problem.options, defaultdict(list), defaultdict(list)
    for site, hub in enumerate(hub_of):
        members[hub].append(site)
    if len(members) == 1:
        return Layout((_group(instance, 1, options.local, range(instance.n), (), links[0]),), tuple(routes))
    for link in links[0]:
        inside[hub_of[link.a]].append(link)
    groups = [_group(instance, 2, options.local, sites, (h,), inside[h]) for h, sites in members.items()]
    backbone = _group(instance, 1, options.backbone, sorted(members), (), links[1])
    return Layout((*groups, backbone), tuple(routes))


def _group(
    instance: TwoLevelInstance,
    level: int,
    kind: Kind,
    sites: Sequence[int],
    hubs: Sequence[int],
    links: Links,
) -> Group:
    named = instance.network.sites
    ids = tuple(named[site].id for site in sites)
    built = [GroupLink(named[x.a].id, named[x.b].id, x.over) for x in sorted(links)]
    if kind == "ring" and built:
        built = _in_ring_order(built)
        ids = tuple(x.a for x in built)
    return Group(level, kind, ids, tuple(named[hub].id for hub in hubs), tuple(built))


def _in_ring_order(links: list[GroupLink]) -> list[GroupLink]:
    touching = defaultdict(list)
    for number, link in enumerate(links):
        touching[link.a].append(number)
        touching[link.b].append(number)
    ordered, last = [links[0]], 0
    for _ in links[1:]:
        at = ordered[-1].b
        last = next(number for number in touching[at] if number != last)
        ordered.append(links[last] if links[last].a == at else links[last].reversed())
    return ordered


def partial_design(instance: TwoLevelInstance, layout: Layout) -> PartialDesign | None:
    """What is left today of a layout that may be stale, or None if nothing is.

    Each site that is gone merges into a neighbour. That keeps a group connected, a 2-edge-connected
    group so, and a ring a ring, though the links that it leaves may not exist. New sites are in no group.
    """
    index = instance.network.index
    if layout.depth > 2 or any(len(group.hubs) > 1 for group in layout.groups):
        return None
    partial, successor = PartialDesign([], [], ([], [])), {}
    for group in layout.local:
        heir = _heirs(group, {site: index[site] for site in group.sites if site in index})
        hub = (group.hubs or group.sites)[0]
        if hub in heir:
            partial.groups.append([index[site] for site in group.sites if site in index])
            partial.hubs.append(heir[hub])
            partial.links[0].extend(_merged(group, heir))
            successor[hub] = heir[hub]
    for group in layout.groups:
        if layout.height(group) == 1:
            partial.links[1].extend(_merged(group, _heirs(group, successor)))
    return partial if successor else None


def _heirs(group: Group, remaining: dict[str, int]) -> dict[str, int]:
    """For each site of a group, the nearest along its links that remains."""
    heir = dict(remaining)
    steps = [*group.links, *(x.reversed() for x in group.links)]
    while reached := {x.b: heir[x.a] for x in steps if x.a in heir and x.b not in heir}:
        heir |= reached
    return heir


def _merged(group: Group, heir: dict[str, int]) -> list[Pair]:
    ends = ((heir[x.a], heir[x.b]) for x in group.links if x.a in heir)
    return [(min(a, b), max(a, b)) for a, b in ends if a != b]
