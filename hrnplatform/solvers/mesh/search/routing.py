"""The cost of one group: its links, and its demands routed within their capacity.

Demands that enter and leave a group at the same two sites form a bundle. A bundle travels whole
where it fits, and is otherwise spread over several paths, demand by demand.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.mesh.paths import ResidualGraph, carry, empty_graph, grow_tree, least_room
from hrnplatform.solvers.mesh.search.data import MeshData
from hrnplatform.solvers.mesh.search.state import Mesh, height_of, hub_of

_TURNS = 6


class MeshMemory(NamedTuple):
    """Working space. Row u of `far` and `toward` is the tree of shortest paths to u, and the last a detour.

    If `log` has room, it receives each demand's path through the group as [a, b, count, sites…],
    and `log[0]` counts what was written, or would have been.
    """

    graph: ResidualGraph
    bundle: Floats
    far: Floats
    toward: Ints
    turn: Ints
    pieces: Ints
    log: Ints


def new_memory(size: int) -> MeshMemory:
    trees, pairs = (size + 1, size), (size, size)
    pieces = np.zeros((max(size, size * size // 4), 2), np.int64)
    toward, turn = np.zeros(trees, np.int64), np.zeros(pairs, np.int64)
    log = np.zeros(1, np.int64)
    return MeshMemory(empty_graph(size), np.zeros(pairs), np.zeros(trees), toward, turn, pieces, log)


@inner
def group_cost(
    data: MeshData, state: Mesh, memory: MeshMemory, group: int, ceiling: float, capacities: bool
) -> float:
    """Without `capacities` every demand takes its shortest path, which is quick and never dearer.

    Once the cost is above the `ceiling`, or the group is not connected, the answer is infinity.
    """
    size, height = state.size[group], height_of(state, group)
    cost = _lay_links(data, state, memory.graph, group, height)
    cost += _bundle(data, state, memory.bundle, group, height)
    for u in range(1, size):
        if cost > ceiling:
            return np.inf
        grow_tree(memory.graph, size, u, 0.0, memory.far[u], memory.toward[u])
        for v in range(u):
            if memory.far[u, v] == np.inf:
                return np.inf
            cost += memory.bundle[u, v] * memory.far[u, v]
    if capacities:
        cost += _detours(data, state, memory, group, height, ceiling - cost)
    return cost if cost <= ceiling else np.inf


@inner
def _lay_links(data: MeshData, state: Mesh, graph: ResidualGraph, group: int, height: int) -> float:
    members, size, count, cost = state.members[group], state.size[group], 0, 0.0
    for u in range(size):
        graph.start[u], linked = count, state.linked[height, members[u]]
        for v in range(size):
            if linked[members[v]]:
                graph.other[count], graph.length[count] = v, data.flow[height, members[u], members[v]]
                graph.room[u, v] = data.limits.capacity[height]
                cost += data.setup[height, members[u], members[v]] / 2
                count += 1
    graph.start[size] = count
    return cost


@inner
def _bundle(data: MeshData, state: Mesh, bundle: Floats, group: int, height: int) -> float:
    """Fill in the volume between each two members. Returns what a local group's hub and faults cost."""
    limits, members, size, hub = data.limits, state.members[group], state.size[group], 0
    for u in range(size):
        for v in range(size):
            bundle[u, v] = state.between[u, v] if height else data.demand[members[u], members[v]]
        if not height and members[u] == hub_of(state, group):
            hub = u
    if height:
        return 0.0
    for u in range(size):
        leaving = data.site_demand[members[u]]
        for v in range(size):
            leaving -= data.demand[members[u], members[v]]
        bundle[u, hub] = bundle[hub, u] = bundle[u, hub] + leaving
    return data.hub[members[hub]] + limits.big_m * max(0, limits.min_size - size, size - limits.max_size)


@inner
def _detours(
    data: MeshData, state: Mesh, memory: MeshMemory, group: int, height: int, ceiling: float
) -> float:
    """What capacity adds. Bundles of few hops go first, since theirs are the dearest detours."""
    size, order, room, extra, fits = state.size[group], state.order[group], memory.graph.room, 0.0, True
    for u in range(1, size):
        for v in range(u):
            hops, at = 0, v
            while at != u:
                room[at, memory.toward[u, at]] -= memory.bundle[u, v]
                onward = memory.toward[u, at]
                fits &= room[at, onward] + room[onward, at] >= data.limits.capacity[height]
                hops, at = hops + 1, memory.toward[u, at]
            shuffle = (order * (u * size + v) >> 8) % 3 if order else 0
            memory.turn[u, v] = min(hops - 1 + shuffle, _TURNS - 1)
    if fits and len(memory.log) == 1:
        return 0.0
    _lay_links(data, state, memory.graph, group, height)
    for turn in range(_TURNS):
        for u in range(1, size):
            for v in range(u):
                if memory.turn[u, v] != turn:
                    continue
                if len(memory.log) == 1 and least_room(room, memory.toward[u], v) >= memory.bundle[u, v]:
                    carry(room, memory.toward[u], v, memory.bundle[u, v])
                    continue
                extra += _spread(data, state, memory, group, u, v)
                if extra > ceiling:
                    return np.inf
    return extra


@inner
def _pieces(state: Mesh, pieces: Ints, group: int, u: int, v: int) -> int:
    """List the demands of a bundle, each with its site on v's side first. Returns their number."""
    members = state.members
    if group == len(state.size) - 1:
        for i in range(state.size[v]):
            for j in range(state.size[u]):
                at = i * state.size[u] + j
                pieces[at, 0], pieces[at, 1] = members[v, i], members[u, j]
        return state.size[u] * state.size[v]
    a, b, hub, count = members[group, v], members[group, u], hub_of(state, group), 1
    pieces[0, 0], pieces[0, 1] = a, b
    for other in range(len(state.home) if hub in (a, b) else 0):
        if state.home[other] != group:
            pieces[count, 0], pieces[count, 1] = (other, b) if a == hub else (a, other)
            count += 1
    return count


@inner
def _spread(data: MeshData, state: Mesh, memory: MeshMemory, group: int, u: int, v: int) -> float:
    """Fill the shortest path with what fits, then the next that has room, and so on. Returns the extra."""
    room, pieces, tree, extra = memory.graph.room, memory.pieces, u, 0.0
    count = _pieces(state, pieces, group, u, v)
    shift = state.order[group] % count
    while True:
        free, taken, left, smallest = least_room(room, memory.toward[tree], v), 0.0, 0, np.inf
        for turn in range(count):
            at = turn + shift if turn + shift < count else turn + shift - count
            a, b = pieces[at, 0], pieces[at, 1]
            volume = data.demand[a, b] if a >= 0 else 0.0
            if volume and volume > free - taken:
                left, smallest = left + 1, min(smallest, volume)
            elif volume:
                taken, pieces[at, 0] = taken + volume, -1
                if len(memory.log) > 1:
                    members = state.members[group, : state.size[group]]
                    _log(memory.log, (a, b), members, memory.toward[tree], v)
        carry(room, memory.toward[tree], v, taken)
        extra += taken * (memory.far[tree, v] - memory.far[u, v])
        if not left:
            return extra
        tree = len(memory.far) - 1
        grow_tree(memory.graph, state.size[group], u, smallest, memory.far[tree], memory.toward[tree])
        if memory.far[tree, v] == np.inf:
            for at in range(count):
                if pieces[at, 0] >= 0:
                    extra += data.limits.overflow * data.demand[pieces[at, 0], pieces[at, 1]]
            return extra + data.limits.big_m


@inner
def _log(log: Ints, demand: tuple[int, int], members: Ints, toward: Ints, site: int) -> None:
    """Write down a demand's path from a member to the root of a tree, as `MeshMemory` describes."""
    at = log[0] + 1
    if at + 3 + len(members) > len(log):
        log[0] += 3 + len(members)
        return
    log[at], log[at + 1], log[at + 3], count = demand[0], demand[1], members[site], 1
    while toward[site] != site:
        site = toward[site]
        log[at + 3 + count] = members[site]
        count += 1
    log[at + 2] = count
    log[0] += 3 + count
