"""A closed trail that changes by one short cycle of the map at a time, and so is diverse throughout."""

from collections.abc import Callable, Collection, Iterable, Iterator
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from hrnplatform.model.problem import Problem
from hrnplatform.solvers.graph.suurballe import diverse_pair
from hrnplatform.solvers.instance.ducts import duct_ends
from hrnplatform.solvers.rings.routing.cycles import cycles_of
from hrnplatform.solvers.rings.routing.pieces import Piece, in_any_order
from hrnplatform.solvers.rings.routing.routing_graph import RoutingGraph, routing_graph

_SHORT = 8
"""A cycle with this many lanes more than twice a trail's is not worth a look."""


class CycleLists(NamedTuple):
    """The short cycles as lists. A cycle's lane `k` enters its site `k`, and `through` lists a site's cycles.

    `cost` goes by lane. A trail may pass a `shared` site more than once.
    """

    lanes: list[list[int]]
    sites: list[list[int]]
    through: list[list[int]]
    cost: list[float]
    shared: list[bool]
    ends: list[list[int]]
    ducts: RoutingGraph

    def outwards(self, site: int) -> Iterator[int]:
        """The sites in order of the ducts that lie between them and one site."""
        graph, queue, seen = self.ducts.graph, [site], {site}
        for at in queue:
            yield at
            fresh = set(graph.head[graph.first[at] : graph.first[at + 1]].tolist()) - seen
            seen |= fresh
            queue += fresh


def cycle_lists(problem: Problem) -> CycleLists:
    ducts, ends = routing_graph(problem), duct_ends(problem.network)
    first, lanes, sites, at, through = (field.tolist() for field in cycles_of(ducts, ends))
    lists = (
        [values[a:b] for a, b in pairwise(cuts)]
        for values, cuts in ((lanes, first), (sites, first), (through, at))
    )
    cost, shared = 2 * ducts.cost[: len(ends)].tolist(), ducts.shared[len(ends) :].tolist()
    return CycleLists._make((*lists, cost, shared, ends.tolist(), ducts))


class CycleFlip(NamedTuple):
    """The effect of taking a trail's symmetric difference with a cycle."""

    cycle: int
    cost: float
    gained: list[int]
    lost: list[int]


class CycleTrail:
    """A closed trail. `degree` counts the lanes at each site that it passes."""

    def __init__(self, lists: CycleLists, lanes: Iterable[int]) -> None:
        self._lists, self._lanes, self.degree = lists, set[int](), dict[int, int]()
        self._toggle(lanes)

    @classmethod
    def between(cls, lists: CycleLists, a: int, b: int) -> "CycleTrail":
        """The cheapest trail through two sites of a connected map."""
        ducts = lists.ducts
        both = diverse_pair(ducts.split, ducts.cost, ducts.shared, a, b).tolist()
        return cls(lists, [duct + len(lists.ends) * (duct == last) for last, duct in pairwise([-1, *both])])

    def flips(self, rank: Callable[[CycleFlip], float | None]) -> Iterator[CycleFlip]:
        """Make the flip of least rank, again and again, but none twice and none that has no rank."""
        queue: list[tuple[float, int]] = []
        done: set[int] = set()
        changed: Iterable[int] = self.degree
        while True:
            for cycle in {cycle for site in changed for cycle in self._lists.through[site]} - done:
                if (flip := self._consider(cycle)) and (place := rank(flip)) is not None:
                    heappush(queue, (place, cycle))
            if not queue:
                return
            (place, cycle), changed = heappop(queue), ()
            if cycle not in done and (flip := self._consider(cycle)) and rank(flip) == place:
                done.add(cycle)
                self._toggle(self._lists.lanes[cycle])
                changed = self._lists.sites[cycle]
                yield flip

    def through(self, sites: Collection[int]) -> Piece:
        """The ring of some of the sites that the trail passes."""
        ends = self._lists.ends
        ducts = sorted(lane % len(ends) for lane in self._lanes)
        return in_any_order(ends, [Piece((site,)) for site in sites], ducts)

    def _consider(self, cycle: int) -> CycleFlip | None:
        """None unless one diverse trail is sure to result: one stretch at most goes, with no branch."""
        lists, degree = self._lists, self.degree
        if len(lists.lanes[cycle]) > 2 * len(self._lanes) + _SHORT:
            return None
        lanes, cost, gained, lost, stretches, junctions = lists.lanes[cycle], 0.0, [], [], 0, 0
        before, site = lanes[-1] in self._lanes, lists.sites[cycle][-1]
        for lane, following in zip(lanes, lists.sites[cycle], strict=True):
            after = lane in self._lanes
            cost += -lists.cost[lane] if after else lists.cost[lane]
            if before and after:
                if degree[site] == 2:
                    lost.append(site)
                else:
                    junctions += 1
            elif after:
                stretches += 1
            elif site not in degree:
                gained.append(site)
            elif not before and not lists.shared[site]:
                return None
            before, site = after, following
        if stretches + junctions > 1 or len(lanes) in (len(gained), len(lost)):
            return None
        return CycleFlip(cycle, cost, gained, lost)

    def _toggle(self, lanes: Iterable[int]) -> None:
        ends, degree = self._lists.ends, self.degree
        for lane in lanes:
            for site in ends[lane % len(ends)]:
                degree[site] = degree.get(site, 0) + (-1 if lane in self._lanes else 1)
                if not degree[site]:
                    del degree[site]
            self._lanes ^= {lane}
