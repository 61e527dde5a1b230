"""From each group's part of the way to a mesh's whole layout."""

from collections.abc import Callable, Iterable, Sequence

from hrnplatform.model.layout import Layout, Route
from hrnplatform.solvers.instance.instance import Pair
from hrnplatform.solvers.mesh.link_costs import chosen
from hrnplatform.solvers.two_level.instance import HEIGHTS, TwoLevelInstance
from hrnplatform.solvers.two_level.layouts import layout_of

Leg = Callable[[int, int, int, int], Sequence[int]]
"""For the demand between two sites, its path through one group, from a first site to a last."""


def mesh_layout(
    instance: TwoLevelInstance, hub_of: Sequence[int], pairs: Sequence[Iterable[Pair]], leg: Leg
) -> Layout:
    """`pairs` are the linked ones of each height."""
    ids, routes = [site.id for site in instance.network.sites], []
    for a, b, volume in zip(*(x.tolist() for x in instance.network.demand_arrays), strict=True):
        if volume:
            path = [a]
            for stop in (b,) if hub_of[a] == hub_of[b] else (hub_of[a], hub_of[b], b):
                if stop != path[-1]:
                    path += leg(a, b, path[-1], stop)[1:]
            routes.append(Route(ids[a], ids[b], tuple([ids[site] for site in path])))
    links = [[x for pair in pairs[height] if (x := chosen(instance, height, pair))] for height in HEIGHTS]
    return layout_of(instance, hub_of, links, routes)
