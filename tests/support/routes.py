"""Small multigraphs, and every way to route a ring over them, by trying all paths."""

import math
import random
from collections import Counter
from itertools import permutations

import networkx as nx

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.layout import around
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem

MODES = [("routed", "link"), ("routed", "site"), ("routed", "none"), ("given", "link")]


def problem_on(n, ducts, links="routed", diversity="link"):
    """`ducts` holds (a, b, cost, length), with sites by number."""
    builder = NetworkBuilder("map")
    for site in range(n):
        builder.add_site(str(site))
    for a, b, cost, length in ducts:
        builder.add_link(str(a), str(b), cost=cost, length=length)
    return Problem.of(builder.build(), Options(links=links, diversity=diversity))


def grid(side, seed, keep=0.8):
    """The ducts of a square grid with holes, bridges and chains in it."""
    rng, graph = random.Random(seed), nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    for a, b in rng.sample(list(graph.edges), round(len(graph.edges) * (1 - keep))):
        graph.remove_edge(a, b)
        if not nx.has_path(graph, a, b):
            graph.add_edge(a, b)
    return [(a, b, rng.randint(5, 20), rng.randint(5, 20)) for a, b in graph.edges]


class SmallMap:
    """Has bridges, cut sites, parallel and free ducts, and now and then two parts."""

    def __init__(self, seed, links, diversity):
        self.rng = rng = random.Random(f"map:{seed}")
        self.n = n = rng.randint(3, 5 if links == "given" else 7)
        pairs = [(rng.randrange(v), v) for v in range(1, n) if rng.random() < 0.97]
        pairs += [rng.sample(range(n), 2) for _ in range(rng.randint(1, 12 if links == "given" else 4))]
        unit, free = rng.choice([1e-3, 1, 1e8]), rng.choice([0, 0, 0.5])
        self.ducts = [
            (a, b, unit * rng.randint(1, 9) * (rng.random() >= free), rng.randint(0, 9)) for a, b in pairs
        ]
        self.problem = problem_on(n, self.ducts, links, diversity)
        self.unit, self.links, self.diversity = unit, links, diversity
        self.graph = nx.MultiGraph([(a, b, e, {}) for e, (a, b, *_) in enumerate(self.ducts)])
        self.graph.add_nodes_from(range(n))
        self.bridges = {next(iter(self.graph[a][b])) for a, b in nx.bridges(self.graph)}
        self.cut_sites = set(nx.articulation_points(nx.Graph(self.graph)))

    def takes(self, a, b, route):
        """What a route takes that no other may, or None if it is no route from a to b."""
        taken = []
        for e in route:
            if a not in self.ducts[e][:2]:
                return None
            a = sum(self.ducts[e][:2]) - a
            if self.links == "given" or (self.diversity != "none" and e not in self.bridges):
                taken.append(("duct", e))
            if self.diversity == "site" and a not in self.cut_sites:
                taken.append(("site", a))
        return taken if a == b and (len(route) == 1 or self.links == "routed") else None

    def allows(self, sites, routes):
        taken = [self.takes(a, b, route) for (a, b), route in zip(around(sites), routes, strict=True)]
        return None not in taken and max(Counter(x for t in taken for x in t).values(), default=1) == 1

    def paths(self, a, b):
        cutoff = 1 if self.links == "given" else None
        return [tuple(e for *_, e in p) for p in nx.all_simple_edge_paths(self.graph, a, b, cutoff)]

    def figures(self, routes):
        return tuple(sum(self.ducts[e][column] for route in routes for e in route) for column in (2, 3))

    def best(self, sites, terms, keep_order=False, fixed=None):
        """The least value of a routing, or infinity."""
        least = math.inf
        for rest in [sites[1:]] if keep_order else permutations(sites[1:]):
            order = (sites[0], *rest)
            for routes in self._routings(around(order), frozenset()):
                cost, length = self.figures(routes)
                if length <= terms.max_length and holds(order, routes, fixed or {}):
                    least = min(least, terms.cost_weight * cost + terms.length_weight * length)
        return least

    def _routings(self, pairs, used):
        if not pairs:
            yield ()
            return
        for route in self.paths(*pairs[0]):
            if used.isdisjoint(taken := self.takes(*pairs[0], route)):
                for routes in self._routings(pairs[1:], used.union(taken)):
                    yield (route, *routes)


def holds(sites, routes, fixed):
    links = list(zip(around(sites), routes, strict=True))
    links += [((b, a), route[::-1]) for (a, b), route in links]
    return all(link in links for link in fixed.items())
