"""The ducts as directed arcs, for routing links while the search runs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.changes import frozen_routes
from hrnplatform.solvers.instance.ducts import ducts_of
from hrnplatform.solvers.instance.sizes import most_heights


class Arcs(NamedTuple):
    """The ducts as arcs: duct d is arc 2d from `a` to `b`, and 2d + 1 back. Straight lines have none.

    `leaving` lists each site's arcs from `start`. `scarce` tells, for each duct and then each site, whether
    a ring may use it once only. `held[node]` is up to two frozen links: far site, start and hops in `frozen`.
    """

    used: bool
    routed: bool
    lengths_differ: bool
    start: Ints
    leaving: Ints
    head: Ints
    cost: Floats
    length: Floats
    scarce: Ints
    held: Ints
    frozen: Ints


def arcs_of(problem: Problem) -> Arcs:
    (ends, graph, cost, length, shared), mode = ducts_of(problem), problem.options.links
    head, m = ends[:, ::-1].flatten(), len(ends)
    leaving = 2 * graph.resource + (graph.tail != ends[graph.resource, 0])
    scarce = (~shared).astype(np.int64)
    scarce[m:] *= mode == "routed"  # A given link passes no site, so none needs counting.
    weights = np.repeat(cost[:m], 2), np.repeat(length[:m], 2)
    kind = mode != "any", mode == "routed", bool((cost != length).any())
    return Arcs(*kind, graph.first, leaving, head, *weights, scarce, *_frozen(problem, head))


def along(head: Ints, a: int, b: int, ducts: Sequence[int]) -> list[int]:
    """The arcs of a route, or none if it does not lead from `a` to `b`."""
    route = []
    for duct in ducts:
        arc = 2 * duct + int(head[2 * duct] == a)
        if head[arc ^ 1] != a:
            return []
        route.append(arc)
        a = int(head[arc])
    return route if a == b else []


def _frozen(problem: Problem, head: Ints) -> tuple[Ints, Ints]:
    n, frozen = len(problem.network.sites), list[int]()
    routes = frozen_routes(problem) if len(head) else {}
    held = np.full((most_heights(problem) * n if routes else 0, 2, 3), -1)
    for (height, a, b), choices in routes.items():
        # If a ring of two has lost one of its routes, the other may not stand in for it.
        ends = sorted(problem.network.sites[site].id for site in (a, b))
        whole = problem.change and len(choices) == problem.change.links_before[height, ends[0], ends[1]]
        for ducts in choices if whole and height < most_heights(problem) else ():
            route, slots = along(head, a, b, ducts), held[height * n + a]
            slots[int(slots[0, 0] >= 0)] = b, len(frozen), len(route)
            frozen += route
    return held, np.array(frozen, np.int64)
