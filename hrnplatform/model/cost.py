"""The one definition of what a design costs. Every solver's answer passes through `evaluate`."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.layout import Layout
from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.model.validity import check_structure

SLACK = 1 + 1e-9
"""Rounding may carry a load or a length this far past its limit."""


@dataclass(frozen=True)
class Costs:
    """The cost by part. In a mesh, `links` is the set-up cost and `traffic` the flow cost."""

    links: float
    hubs: float
    traffic: float
    capacity: float = 0.0
    change: float = 0.0

    @property
    def total(self) -> float:
        return self.links + self.hubs + self.traffic + self.capacity + self.change


class GroupFigures(NamedTuple):
    """`link_cost` is before any factor. `link_loads` follows the group's links, in a mesh only."""

    link_cost: float
    length: float
    load: float
    link_lengths: tuple[float, ...]
    link_loads: tuple[float, ...] = ()


class Evaluation(NamedTuple):
    costs: Costs
    groups: tuple[GroupFigures, ...]


def evaluate(problem: Problem, layout: Layout, slack: float = SLACK) -> Evaluation:
    """Check every rule, then price the layout. Raises InvalidDesignError."""
    check_structure(problem, layout)
    network, options = problem.network, problem.options
    measured = list(_measure(network, layout))
    loads = group_loads(network, layout).tolist()
    flows = _mesh_flows(problem, layout) if options.local == "mesh" else {}
    links = traffic = capacity = 0.0
    figures = []
    for name, group, (cost, lengths), load in zip(layout.names, layout.groups, measured, loads, strict=True):
        height, length = layout.height(group), sum(lengths)
        carried: tuple[float, ...] = ()
        if options.local == "mesh":
            up = min(height, 1)
            carried = tuple(flows[frozenset((x.a, x.b))] for x in group.links)
            _within(max(carried, default=0.0), options.link_capacity[up], f"{name}: a link's load", slack)
            links += options.setup_cost[up] * cost
            traffic += options.flow_cost[up] * float(np.dot(lengths, carried))
        else:
            if height == 0:
                _within(load, problem.ring_capacity, f"{name}: its load", slack)
                _within(length, problem.max_ring_length, f"{name}: its length", slack)
            links += options.backbone_factor**height * cost
            traffic += problem.traffic_cost * load
            capacity += options.capacity_cost * load * length
        figures.append(GroupFigures(cost, length, load, lengths, carried))
    hubs = network.hub_costs(options.hub_cost)[[network.index[h] for g in layout.groups for h in g.hubs]]
    change = problem.change.price(layout) if problem.change else 0.0
    return Evaluation(Costs(links, float(hubs.sum()), traffic, capacity, change), tuple(figures))


def stage_one_cost(problem: Problem, layout: Layout) -> float:
    """Local link cost, less twice the traffic cost of the demand kept inside local groups."""
    measured = zip(layout.groups, _measure(problem.network, layout), strict=True)
    links = sum(cost for group, (cost, _) in measured if group.level == layout.depth)
    home, _ = _homes(problem.network, layout, layout.depth)
    a, b, volume = problem.network.demand_arrays
    return links - 2 * problem.traffic_cost * float(volume[home[a] == home[b]].sum())


def group_loads(network: Network, layout: Layout) -> Floats:
    """The volume that crosses each group: both ends climb from hub to hub until they share a group."""
    a, b, volume = network.demand_arrays
    load = np.zeros(len(layout.groups))
    for level in range(layout.depth, 0, -1):
        home, hub = _homes(network, layout, level)
        met = home[a] == home[b]
        load += np.bincount(home[a[met]], volume[met], len(load))
        a, b, volume = a[~met], b[~met], volume[~met]
        for end in (a, b):
            load += np.bincount(home[end], volume * (hub[end] != end), len(load))
        a, b = hub[a], hub[b]
    return load


def _homes(network: Network, layout: Layout, level: int) -> tuple[Ints, Ints]:
    """For each site of a level, its group and the hub that it climbs to. A hub stays where it is."""
    home, hub = [0] * len(network.sites), list(range(len(network.sites)))
    for k, group in enumerate(layout.groups):
        for site in group.sites if group.level == level else ():
            home[network.index[site]] = k
            if group.hubs and site not in group.hubs:
                hub[network.index[site]] = network.index[group.hubs[0]]
    return np.array(home), np.array(hub)


def _measure(network: Network, layout: Layout) -> Iterator[tuple[float, tuple[float, ...]]]:
    """For each group, the cost of its links and the length of each."""
    lines = [(network.index[x.a], network.index[x.b]) for g in layout.groups for x in g.links if not x.over]
    straight = iter(network.distances(*np.array(lines, int).reshape(-1, 2).T).tolist())
    for group in layout.groups:
        cost, lengths = 0.0, []
        for link in group.links:
            ducts = [network.link_by_id[id] for id in link.over]
            lengths.append(sum(x.length for x in ducts) if ducts else next(straight))
            cost += sum(x.cost for x in ducts) if ducts else lengths[-1]
        yield cost, tuple(lengths)


def _mesh_flows(problem: Problem, layout: Layout) -> dict[frozenset[str], float]:
    flows = {frozenset((x.a, x.b)): 0.0 for g in layout.groups for x in g.links}
    paths = {frozenset((r.a, r.b)): r.path for r in layout.routes}
    for a, b, volume in problem.network.demands:
        path = paths.get(frozenset((a, b)), ())
        if volume and {*path[:1], *path[-1:]} != {a, b}:
            raise InvalidDesignError(f"the demand {a}–{b} has no route")
        for u, v in pairwise(path):
            if (step := frozenset((u, v))) not in flows:
                raise InvalidDesignError(f"the route of {a}–{b} takes {u}–{v}, which is not built")
            flows[step] += volume
    return flows


def _within(value: float, limit: float, what: str, slack: float) -> None:
    if value > limit * slack:
        raise InvalidDesignError(f"{what} is {value:g}, above the limit of {limit:g}")
