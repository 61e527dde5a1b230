"""States for the search to start from."""

from collections import Counter

import networkx as nx
import numpy as np

from hrnplatform.model.topology import bridge_pairs
from hrnplatform.solvers.graph.spanning_tree import spanning_pairs
from hrnplatform.solvers.instance.instance import Pair
from hrnplatform.solvers.survivable.search.columns import DEGREE, FIRST, GROUP, HUB, LINKS, NEXT, NONE, SIZE
from hrnplatform.solvers.survivable.search.state import LinkedGroups, empty_state
from hrnplatform.solvers.two_level.instance import TwoLevelInstance
from hrnplatform.solvers.two_level.layouts import PartialDesign

_SPARE_LINKS = 6


def all_hubs(instance: TwoLevelInstance) -> PartialDesign:
    """Every site a hub, on listed links. Two spanning forests keep a 2-edge-connected network so."""
    cost = instance.link_matrix()
    first = spanning_pairs(cost)
    for a, b in first:
        ducts = instance.listed[a, b]
        cost[a, b] = cost[b, a] = ducts[1].cost if ducts[1:] else np.inf
    sites = list(range(instance.n))
    return PartialDesign([[site] for site in sites], sites, ([], first + spanning_pairs(cost)))


def state_of(instance: TwoLevelInstance, partial: PartialDesign) -> LinkedGroups:
    """The groups of a partial design that are valid for their kind. The other sites stay loose."""
    degrees = Counter(site for links in partial.links for pair in links for site in pair)
    state = empty_state(instance.n, _SPARE_LINKS + max([2, *degrees.values()]))
    kept = {}
    for number, (sites, hub) in enumerate(zip(partial.groups, partial.hubs, strict=True)):
        if _place(instance, state, number, sites, partial.links[0]):
            state.inside[sites] = instance.demand[np.ix_(sites, sites)].sum(axis=1)
            kept[number] = hub
    state.groups[instance.n, HUB] = len(kept)
    if len(kept) > 1 and _place(instance, state, instance.n, list(kept.values()), partial.links[1]):
        state.groups[list(kept), HUB] = list(kept.values())
    return state


def _place(
    instance: TwoLevelInstance, state: LinkedGroups, group: int, sites: list[int], links: list[Pair]
) -> bool:
    height, members, options = group // instance.n, set(sites), instance.options
    counts = Counter(pair for pair in links if pair[0] in members and pair[1] in members)
    pairs = [pair for pair, count in counts.items() for _ in range(min(count, 2))]
    graph = nx.Graph(pairs)
    graph.add_nodes_from(sites)
    is_ring = (options.local, options.backbone)[height] == "ring"
    if (is_ring and len(pairs) > len(sites)) or not nx.is_connected(graph) or bridge_pairs(pairs):  # type: ignore[arg-type]
        return False
    level = state.sites[height]
    level[sites, GROUP], level[sites, NEXT] = group, [*sites[1:], NONE]
    state.groups[group, [FIRST, SIZE]] = sites[0], len(sites)
    for a, b in pairs + [pair[::-1] for pair in pairs]:
        level[a, LINKS + level[a, DEGREE]] = b
        level[a, DEGREE] += 1
    return True
