"""The integer program of a mesh: hubs, links, and one path for each demand."""

from collections import defaultdict
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from pulp import lpSum

from hrnplatform.model.arrays import Floats
from hrnplatform.model.cost import SLACK
from hrnplatform.model.layout import Layout, Route
from hrnplatform.solvers.instance.instance import LinkOption, Pair
from hrnplatform.solvers.mip.program import Cut, Program
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.homing import Homing
from hrnplatform.solvers.two_level.instance import HEIGHTS, TwoLevelInstance
from hrnplatform.solvers.two_level.layouts import layout_of

Commodity = tuple[int, int, float]


class MeshLink(NamedTuple):
    """A link that could be built. `uses` holds a volume and a variable for each demand and direction."""

    height: int
    choice: LinkOption
    built: Any
    uses: list[tuple[float, Any]]


def _commodities(instance: TwoLevelInstance) -> list[Commodity]:
    """The demands, and enough of no volume that carrying all of them connects every site."""
    demands = zip(*(x.tolist() for x in instance.network.demand_arrays), strict=True)
    commodities = [(a, b, volume) for a, b, volume in demands if volume]
    graph = nx.empty_graph(instance.n)
    graph.add_edges_from(commodity[:2] for commodity in commodities)
    return commodities + [(0, min(part), 0.0) for part in nx.connected_components(graph) if 0 not in part]


class MeshProgram(Program):
    def __init__(self, instance: TwoLevelInstance, tracker: Tracker) -> None:
        super().__init__("mesh", tracker)
        self.instance, self.options = instance, instance.options
        self.constant = instance.removal_cost
        self.homing = Homing(self, instance, np.ones((instance.n, instance.n), bool))
        for (i, j), z in self.homing.z.items():
            self.priorities[self.column(z)] += 2
            if i != j:
                self.require(z <= self.homing.z[j, j])
        heights = HEIGHTS[: min(2, instance.most_groups)]
        self.links = [link for h in heights for pair in instance.pairs() for link in self._add_links(h, pair)]
        self.steps = {commodity: self._add_path(commodity) for commodity in _commodities(instance)}
        for link in self.links:
            capacity = self.options.link_capacity[link.height]
            if sum(volume for volume, _ in link.uses) > capacity:
                self.require(lpSum(v / capacity * x for v, x in link.uses) <= SLACK * link.built)
        count = self.homing.count
        for height, least in zip(heights, (instance.n - count, count - 1), strict=False):
            self.require(lpSum(x.built for x in self.links if x.height == height) >= least)

    def cuts(self, values: Floats, essential: bool) -> list[Cut]:
        """A solver's tolerance can overfill a link by a hair. Those demands may not share it."""
        found = []
        for link in self.links if essential else ():
            used = [(volume, self.column(x)) for volume, x in link.uses if values[self.column(x)] > 0.99]
            if sum(volume for volume, _ in used) > self.options.link_capacity[link.height] * SLACK:
                columns = np.array([column for _, column in used])
                if values[columns].sum() > len(used) - 0.5:
                    found.append(Cut(columns, -np.ones(len(used)), 1.0 - len(used)))
        return found

    def layout(self, values: Floats) -> Layout:
        built = [x for x in self.links if values[self.column(x.built)] > 0.5]
        links = [[x.choice for x in built if x.height == height] for height in HEIGHTS]
        ids, routes = [site.id for site in self.instance.network.sites], []
        for (a, b, volume), steps in self.steps.items():
            if volume:
                # A cycle beside the path can only be there because it is free.
                taken = nx.DiGraph(step for step, x in steps if values[self.column(x)] > 0.5)
                path = nx.shortest_path(taken, a, b)
                routes.append(Route(ids[a], ids[b], tuple(ids[site] for site in path)))
        return layout_of(self.instance, self.homing.hub_of(values), links, routes)

    def _add_links(self, height: int, pair: Pair) -> list[MeshLink]:
        """At most one of a pair's links is built: between two hubs, or inside a group."""
        instance, z, (a, b), links = self.instance, self.homing.z, pair, list[MeshLink]()
        for choice in instance.choices(height, pair):
            if all(choice.length < cheaper.choice.length for cheaper in links):
                name = f"{'xy'[height]}_{a}_{b}_{len(links)}"
                built = self.variable(name, int(instance.is_sealed(height, pair)), priority=1)
                setup = self.options.setup_cost[height] * choice.cost
                self.charge(built, setup + instance.change_cost(height, pair))
                links.append(MeshLink(height, choice, built, []))
        joined = lpSum(link.built for link in links)
        for i, j in ((a, b), (b, a)) if links else ():
            if height:
                self.require(joined + z[i, j] <= z[j, j])
            else:
                for hub in range(instance.n):
                    self.require(joined + z[i, hub] - z[j, hub] <= 1)
        return links

    def _add_path(self, commodity: Commodity) -> list[tuple[Pair, Any]]:
        """The backbone takes a demand from one end's hub to the other's, and local links do the rest."""
        (a, b, volume), z = commodity, self.homing.z
        steps, outflow = [], defaultdict(list)
        for number, link in enumerate(self.links):
            if volume > self.options.link_capacity[link.height] * SLACK:
                continue
            both = []
            for u, v in (link.choice[:2], link.choice[1::-1]):
                if v != a and u != b:
                    both.append(x := self.variable(f"f_{a}_{b}_{number}_{u}"))
                    self.charge(x, self.options.flow_cost[link.height] * link.choice.length * volume)
                    outflow[link.height, u].append(x)
                    outflow[link.height, v].append(-x)
                    steps.append(((u, v), x))
                    link.uses.append((volume, x))
            self.require(lpSum(both) <= link.built)
        for site in range(self.instance.n):
            climbs = z[a, site] - z[b, site]
            self.require(lpSum(outflow[1, site]) == climbs)
            self.require(lpSum(outflow[0, site]) + climbs == (site == a) - (site == b))
        return steps
