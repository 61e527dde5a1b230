"""A copy of a design as the search's nodes, and the way to and from a Plan."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Int32s, Ints
from hrnplatform.solvers.compiled.records import Records
from hrnplatform.solvers.rings.plan import Plan, Ring
from hrnplatform.solvers.rings.search.routes.arcs import Arcs, along
from hrnplatform.solvers.rings.search.solution.state import NODE, OPEN, SETTLED, SearchState


class Snapshot(NamedTuple):
    """A copy of a design. `cost` is infinite unless it is known to be complete and valid."""

    nodes: Records
    routes: Int32s
    cost: float = np.inf


def words(records: Records) -> Ints:
    """The same memory with a row for each record. NumPy copies this many times faster than the records."""
    return records.view(np.int64).reshape(len(records), -1)


def copied(records: Records) -> Records:
    return words(records).copy().reshape(-1).view(records.dtype)


def snapshot_of(s: SearchState, plan: Plan) -> Snapshot:
    """As much of a plan as fits the state's depth and hangs together. The search fills in the rest."""
    nodes, routes = np.zeros(s.depth * s.n, NODE), list[int]()
    nodes["ring"] = -1
    eligible = set(range(s.n))
    for height, rings in enumerate(plan[: s.depth]):
        if height == s.depth - 1 and len(rings) > 1:
            rings = [Ring(tuple(site for ring in rings for site in ring.sites))]
        kept = [(ring, sites) for ring in rings if (sites := [x for x in ring.sites if x in eligible])]
        base, eligible = height * s.n, set()
        numbers = _old_numbers(s, [sites for _, sites in kept]) if height == 0 else range(len(kept))
        for number, (ring, sites) in zip(numbers, kept, strict=True):
            members = np.array(sites) + base
            nodes["ring"][members] = base + number
            nodes["next"][members], nodes["prev"][members] = np.roll(members, -1), np.roll(members, 1)
            if height:
                nodes["hub"][members - s.n] = 1
            for member, route in zip(members, _known_routes(s, height, ring, sites), strict=False):
                node = nodes[member]
                node["route"], node["hops"] = len(routes), len(route)
                node["routing"] = SETTLED if route else OPEN
                routes += route
            eligible.update([hub for hub in ring.hubs if hub in sites][: s.rules.hubs_per_ring])
    return Snapshot(nodes, np.array(routes, np.int32))


def _known_routes(s: SearchState, height: int, ring: Ring, sites: list[int]) -> Iterator[list[int]]:
    """The arcs of each link whose route still holds. Frozen links fetch their own."""
    routes = ring.routes if ring.routes and len(sites) == len(ring.sites) else [()] * len(sites)
    for (a, b), ducts in zip(pairwise([*sites, sites[0]]) if s.arcs.used else (), routes, strict=False):
        frozen = s.changes.frozen[height, a] or s.changes.frozen[height, b]
        yield [] if frozen else along(s.arcs.head, a, b, ducts)


def _old_numbers(s: SearchState, rings: list[list[int]]) -> list[int]:
    """Number each local ring after the old ring that it has most sites of, so that few count as moved."""
    if s.changes.max_moves >= s.n:
        return list(range(len(rings)))
    from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed.

    shared = np.zeros((len(rings), min(s.n, max(len(rings), s.changes.home.max() + 1))), np.float32)
    for row, sites in zip(shared, rings, strict=True):
        homes = s.changes.home[sites]
        np.add.at(row, homes[(homes >= 0) & (homes < len(row))], 1)
    return linear_sum_assignment(shared, maximize=True)[1].tolist()


def plan_of(snapshot: Snapshot, n: int, arcs: Arcs) -> Plan:
    fields = "ring", "next", "hub", "route", "hops"
    ring, following, hub, start, hops = (snapshot.nodes[name].tolist() for name in fields)
    ducts, plan = (snapshot.routes >> 1).tolist(), [list[Ring]() for _ in range(len(ring) // n)]
    for first in range(len(ring)):
        members, at = [], first
        while ring[at] >= 0:
            members.append(at)
            ring[at], at = -1, following[at]
        if members:
            routes = tuple(tuple(ducts[start[v] : start[v] + hops[v]]) for v in members if len(members) > 1)
            sites, hubs = tuple(v % n for v in members), tuple(v % n for v in members if hub[v])
            plan[first // n].append(Ring(sites, hubs, routes if arcs.used else None))
    return [rings for rings in plan if rings]
