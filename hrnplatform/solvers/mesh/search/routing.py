"""The cost of one group: its links, and its demands routed within their capacity.

Demands that enter and leave a group at the same two sites form a bundle. A bundle travels whole
where it fits, and is otherwise spread over several paths, demand by demand.
"""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.mesh.paths import ResidualGraph, carry, empty_graph, grow_tree, least_room
from hrnplatform.solvers.mesh.search.data import MeshSearchData
from hrnplatform.solvers.mesh.search.state import MeshSolution, height_of, hub_of

_TURNS = 6


class MeshRoutingWorkspace(NamedTuple):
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


def empty_workspace(size: int) -> MeshRoutingWorkspace:
    trees, pairs = (size + 1, size), (size, size)
    pieces = np.zeros((max(size, size * size // 4), 2), np.int64)
    toward, turn = np.zeros(trees, np.int64), np.zeros(pairs, np.int64)
    return MeshRoutingWorkspace(
        empty_graph(size), np.zeros(pairs), np.zeros(trees), toward, turn, pieces, np.zeros(1, np.int64)
    )


@inner
def group_cost(
    data: MeshSearchData,
    state: MeshSolution,
    workspace: MeshRoutingWorkspace,
    group: int,
    ceiling: float,
    capacities: bool,
) -> float:
    """Without `capacities` every demand takes its shortest path, which is quick and never dearer.

    Once the cost is above the `ceiling`, or the group is not connected, the answer is infinity.
    """
    size, height = state.size[group], height_of(state, group)
    cost = _lay_links(data, state, workspace.graph, group, height) + _bundle(
        data, state, workspace.bundle, group, height
    )
    for u in range(1, size):
        if cost > ceiling:
            return np.inf
        grow_tree(workspace.graph, size, u, 0.0, workspace.far[u], workspace.toward[u])
        for v in range(u):
            if workspace.far[u, v] == np.inf:
                return np.inf
            cost += workspace.bundle[u, v] * workspace.far[u, v]
    if capacities:
        cost += _detours(data, state, workspace, group, height, ceiling - cost)
    return cost if cost <= ceiling else np.inf


@inner
def _lay_links(
    data: MeshSearchData, state: MeshSolution, graph: ResidualGraph, group: int, height: int
) -> float:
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
def _bundle(data: MeshSearchData, state: MeshSolution, bundle: Floats, group: int, height: int) -> float:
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
    data: MeshSearchData,
    state: MeshSolution,
    workspace: MeshRoutingWorkspace,
    group: int,
    height: int,
    ceiling: float,
) -> float:
    """What capacity adds. Bundles of few hops go first, since theirs are the dearest detours."""
    size, order, room, extra, fits = state.size[group], state.order[group], workspace.graph.room, 0.0, True
    for u in range(1, size):
        for v in range(u):
            hops, at = 0, v
            while at != u:
                room[at, workspace.toward[u, at]] -= workspace.bundle[u, v]
                fits &= (
                    room[at, workspace.toward[u, at]] + room[workspace.toward[u, at], at]
                    >= data.limits.capacity[height]
                )
                hops, at = hops + 1, workspace.toward[u, at]
            shuffle = (order * (u * size + v) >> 8) % 3 if order else 0
            workspace.turn[u, v] = min(hops - 1 + shuffle, _TURNS - 1)
    if fits and len(workspace.log) == 1:
        return 0.0
    _lay_links(data, state, workspace.graph, group, height)
    for turn in range(_TURNS):
        for u in range(1, size):
            for v in range(u):
                if workspace.turn[u, v] != turn:
                    continue
                if (
                    len(workspace.log) == 1
                    and least_room(room, workspace.toward[u], v) >= workspace.bundle[u, v]
                ):
                    carry(room, workspace.toward[u], v, workspace.bundle[u, v])
                    continue
                extra += _spread(data, state, workspace, group, u, v)
                if extra > ceiling:
                    return np.inf
    return extra


@inner
def _pieces(state: MeshSolution, pieces: Ints, group: int, u: int, v: int) -> int:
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
def _spread(
    data: MeshSearchData, state: MeshSolution, workspace: MeshRoutingWorkspace, group: int, u: int, v: int
) -> float:
    """Fill the shortest path with what fits, then the next that has room, and so on. Returns the extra."""
    room, pieces, tree, extra = workspace.graph.room, workspace.pieces, u, 0.0
    count = _pieces(state, pieces, group, u, v)
    shift = state.order[group] % count
    while True:
        free, taken, left, smallest = least_room(room, workspace.toward[tree], v), 0.0, 0, np.inf
        for turn in range(count):
            at = turn + shift if turn + shift < count else turn + shift - count
            a, b = pieces[at, 0], pieces[at, 1]
            volume = data.demand[a, b] if a >= 0 else 0.0
            if volume and volume > free - taken:
                left, smallest = left + 1, min(smallest, volume)
            elif volume:
                taken, pieces[at, 0] = taken + volume, -1
                if len(workspace.log) > 1:
                    _log(
                        workspace.log,
                        (a, b),
                        state.members[group, : state.size[group]],
                        workspace.toward[tree],
                        v,
                    )
        carry(room, workspace.toward[tree], v, taken)
        extra += taken * (workspace.far[tree, v] - workspace.far[u, v])
        if not left:
            return extra
        tree = len(workspace.far) - 1
        grow_tree(
            workspace.graph, state.size[group], u, smallest, workspace.far[tree], workspace.toward[tree]
        )
        if workspace.far[tree, v] == np.inf:
            for at in range(count):
                if pieces[at, 0] >= 0:
                    extra += data.limits.overflow * data.demand[pieces[at, 0], pieces[at, 1]]
            return extra + data.limits.big_m


@inner
def _log(log: Ints, demand: tuple[int, int], members: Ints, toward: Ints, site: int) -> None:
    """Write down a demand's path from a member to the root of a tree, as `MeshRoutingWorkspace` describes."""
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
