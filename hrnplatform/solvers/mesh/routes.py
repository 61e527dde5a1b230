"""From each group's part of the way to a mesh's whole layout."""

from collections.abc import Callable, Iterable, Sequence

from hrnplatform.model.layout import Layout, Route
from hrnplatform.solvers.grouping.layouts import layout_of
from hrnplatform.solvers.grouping.rules import HEIGHTS, Pair, Rules
from hrnplatform.solvers.mesh.prices import chosen

Leg = Callable[[int, int, int, int], Sequence[int]]
"""For the demand between two sites, its path through one group, from a first site to a last."""


def mesh_layout(rules: Rules, hub_of: Sequence[int], pairs: Sequence[Iterable[Pair]], leg: Leg) -> Layout:
    """`pairs` are the linked ones of each height."""
    ids, routes = [site.id for site in rules.network.sites], []
    for a, b, volume in zip(*(x.tolist() for x in rules.network.demand_arrays), strict=True):
        if volume:
            path = [a]
            for stop in (b,) if hub_of[a] == hub_of[b] else (hub_of[a], hub_of[b], b):
                if stop != path[-1]:
                    path += leg(a, b, path[-1], stop)[1:]
            routes.append(Route(ids[a], ids[b], tuple([ids[site] for site in path])))
    links = [[x for pair in pairs[height] if (x := chosen(rules, height, pair))] for height in HEIGHTS]
    return layout_of(rules, hub_of, links, routes)
