"""A ring design in site and duct numbers, and the way to and from the model's Layout."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hrnplatform.model.design import CandidateRing
from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.layout import Group, GroupLink, Layout, around
from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.model.validity import entered

Routes = tuple[tuple[int, ...], ...]


class Ring(NamedTuple):
    """Sites in ring order. `routes` holds the ducts from each site to the next; an empty one is unknown."""

    sites: tuple[int, ...]
    hubs: tuple[int, ...] = ()
    routes: Routes | None = None


Plan = list[list[Ring]]
"""The rings of each height, the local ones first and the top ring last."""


def to_layout(problem: Problem, plan: Plan) -> Layout:
    """Unless links are straight lines, every ring needs its routes."""
    sites, ducts, groups = problem.network.sites, problem.network.links, []
    for height, rings in enumerate(plan):
        for ring in rings:
            ids = tuple(sites[site].id for site in ring.sites)
            links = tuple(
                GroupLink(a, b, tuple(ducts[duct].id for duct in ring.routes[k]) if ring.routes else ())
                for k, (a, b) in enumerate(around(ids))
            )
            hubs = tuple(sites[hub].id for hub in ring.hubs)
            groups.append(Group(len(plan) - height, "ring", ids, hubs, links))
    return Layout(tuple(groups))


def candidate_of(network: Network, sites: Sequence[int], hubs: Sequence[int], cost: float) -> CandidateRing:
    named = network.sites
    return CandidateRing(tuple(named[v].id for v in sites), tuple(named[v].id for v in hubs), cost)


def from_layout(problem: Problem, layout: Layout) -> Plan:
    """What is left of a layout in today's network, which may have lost some of its sites and ducts."""
    index, plan = problem.network.index, [list[Ring]() for _ in range(layout.depth)]
    number = {duct.id: k for k, duct in enumerate(problem.network.links)}
    for group in layout.groups:
        if ids := [site for site in group.sites if site in index]:
            sites, hubs = tuple(index[s] for s in ids), tuple(index[h] for h in group.hubs if h in index)
            routes = None if problem.options.links == "any" else _routes(problem, group, ids, number)
            plan[layout.height(group)].append(Ring(sites, hubs, routes))
    return plan


def _routes(problem: Problem, group: Group, ids: list[str], number: Mapping[str, int]) -> Routes:
    whole = {(x.a, x.b): x.over for x in group.links if _holds(problem, x)}
    return tuple(tuple(number[id] for id in whole.get(pair, ())) for pair in around(ids))


def _holds(problem: Problem, link: GroupLink) -> bool:
    try:
        entered(problem.network, link)
    except InvalidDesignError:
        return False
    return problem.options.links == "routed" or len(link.over) == 1
