"""The cheapest ring design, by trying every one. For up to 9 sites, in rings of about 5.

It shares no pricing code with the solvers or the model; the model only has to agree at the end.
"""

import math
from collections import Counter
from functools import cache
from itertools import combinations, permutations, product

import networkx as nx

from hrnplatform.model.change import moved_sites
from hrnplatform.model.cost import evaluate
from hrnplatform.model.layout import Group, GroupLink, Layout, around
from hrnplatform.model.topology import topology

SLACK = 1 + 1e-9


def cheapest(problem):
    """(cost, layout) of the best design, or (inf, None) if there is none."""
    found = min(_Search(problem).designs(improving=True), key=lambda pair: pair[0], default=(math.inf, None))
    if found[1] is not None:
        assert math.isclose(evaluate(problem, found[1]).costs.total, found[0], rel_tol=1e-9, abs_tol=1e-9)
    return found


def assert_agrees(design, problem=None):
    """The design's status, cost and bound are those that brute force finds."""
    best, _ = cheapest(problem or design.problem)
    if best == math.inf:
        assert design.status == "infeasible", f"{design.status}, but no design exists"
        assert design.reason
        return
    assert design.status == "optimal", f"{design.status} ({design.reason}), but the optimum is {best}"
    assert math.isclose(design.cost, best, rel_tol=2e-6, abs_tol=1e-7), f"{design.cost}, not {best}"
    assert design.lower_bound <= best * (1 + 1e-6) + 1e-7


def partitions(items, least, most):
    if not items:
        yield []
        return
    for size in range(least, min(most, len(items)) + 1):
        for others in combinations(items[1:], size - 1):
            rest = [item for item in items[1:] if item not in others]
            for parts in partitions(rest, least, most):
                yield [(items[0], *others), *parts]


class _Search:
    def __init__(self, problem):
        self.problem, self.network, self.options = problem, problem.network, problem.options
        self.change = problem.change
        self.frozen = self.change.frozen if self.change else frozenset()
        self.graph = nx.MultiGraph()
        self.graph.add_nodes_from(self.network.index)
        self.graph.add_edges_from((x.a, x.b, x.id) for x in self.network.links)
        self.hub_cost = dict(
            zip(self.network.index, self.network.hub_costs(self.options.hub_cost), strict=True)
        )
        self.rings, self.paths, self.best = cache(self._rings), cache(self._paths), math.inf

    def designs(self, improving=False):
        """Every design, with the best ring for each group. With `improving`, dearer ones may be left out."""
        removal = self.change.cost * self.change.links_before.total() if self.change else 0
        for cost, parts in self._stack(list(self.network.index), list(self.network.demands), 0, 0.0):
            depth = 1 + max(height for height, *_ in parts)
            layout = Layout(tuple(Group(depth - height, "ring", *rest) for height, *rest in parts))
            if self._keeps_terms(layout):
                if improving and not removal:  # No cost is negative then.
                    self.best = min(self.best, cost)
                yield cost + removal, layout

    def _keeps_terms(self, layout):
        if self.change is None:
            return True
        most = self.change.max_moves
        few_moves = most is None or len(moved_sites(self.change.before, layout)) <= most
        return few_moves and not self.change.disturbed(layout)

    def _stack(self, members, demands, height, spent):
        """Every way to build this level and those above it, once the levels below have cost `spent`."""
        problem, options = self.problem, self.options
        least, most = (2, problem.max_backbone_size) if height else (problem.min_size, problem.max_size)
        if least <= len(members) <= most and (height or options.rings in (None, 1)):
            yield from self._best_ring(tuple(members), (), height, sum(v for _, _, v in demands))
        if height + 2 > options.levels:
            return

        @cache
        def choices(part):
            """The part's best ring with each choice of its hubs, and their cost."""
            return [
                (cost + sum(self.hub_cost[hub] for hub in hubs), hubs, ring)
                for hubs in combinations(part, problem.hubs_per_group)
                if height or set(options.hub).intersection(part) <= set(hubs)
                for cost, (ring,) in self._best_ring(part, hubs, height, _load(part, hubs, demands))
            ]

        for parts in partitions(members, least, most):
            if len(parts) * problem.hubs_per_group < 2 or (
                not height and options.rings not in (None, len(parts))
            ):
                continue
            for level in product(*map(choices, parts)):
                costs, hubs, rings = zip(*level, strict=True)
                if spent + sum(costs) <= self.best:
                    above = sorted((hub for named in hubs for hub in named), key=self.network.index.get)
                    for more, upper in self._stack(
                        above, _climbing(parts, hubs, demands), height + 1, spent + sum(costs)
                    ):
                        yield sum(costs) + more, [*rings, *upper]

    def _best_ring(self, sites, hubs, height, load):
        """A list of the one best ring through the sites, or an empty one."""
        problem, options = self.problem, self.options
        if not height and load > problem.ring_capacity * SLACK:
            return []
        priced = [
            (
                options.backbone_factor**height * cost
                + load * (problem.traffic_cost + options.capacity_cost * length)
                + change,
                [(height, order, hubs, links)],
            )
            for cost, length, change, order, links in self.rings(sites, height)
        ]
        return sorted(priced, key=lambda pair: pair[0])[:1]

    def _rings(self, sites, height):
        """Routed rings through the sites that no other beats in cost, length and change at once."""
        found = []
        for rest in permutations(sites[1:]):
            if rest[:1] <= rest[-1:]:
                order = (sites[0], *rest)
                change = self._change(order, height)
                for cost, length, links in self._routings(around(order), height, frozenset()):
                    if height or length <= self.problem.max_ring_length * SLACK:
                        found.append((cost, length, change, order, links))
        kept = []
        for ring in sorted(found):
            if not any(old[1] <= ring[1] and old[2] <= ring[2] for old in kept):
                kept.append(ring)
        return kept

    def _change(self, order, height):
        if not self.change:
            return 0
        keys = Counter((height, *sorted(pair)) for pair in around(order))
        return self.change.cost * (keys.total() - 2 * (keys & self.change.links_before).total())

    def _routings(self, pairs, height, used, chosen=()):
        if not pairs:
            if self._keeps_frozen(chosen, height):
                yield 0.0, 0.0, chosen
            return
        for cost, length, link, takes in self.paths(*pairs[0]):
            if used.isdisjoint(takes):
                for more, longer, links in self._routings(pairs[1:], height, used | takes, (*chosen, link)):
                    yield cost + more, length + longer, links

    def _keeps_frozen(self, links, height):
        def leaving(site, links):
            return sorted(x if x.a == site else x.reversed() for x in links if site in (x.a, x.b))

        for site in (x.a for x in links if (height, x.a) in self.frozen):
            before = self.change.before
            old = [x for g in before.groups if before.height(g) == height for x in g.links]
            if leaving(site, links) != leaving(site, old):
                return False
        return True

    def _paths(self, a, b):
        """Each unbeaten way to build a link, with what it takes that the ring may not use again."""
        network, mode, diversity = self.network, self.options.links, self.options.diversity
        if mode == "any":
            length = float(network.distances(network.index[a], network.index[b]))
            return [(length, length, GroupLink(a, b), frozenset())]
        found = []
        for steps in nx.all_simple_edge_paths(self.graph, a, b, cutoff=1 if mode == "given" else None):
            ducts = [network.link_by_id[id] for _, _, id in steps]
            takes = {("duct", x.id) for x in ducts}
            if mode == "routed":
                takes -= {("duct", id) for id in topology(network).bridges}
                if diversity == "site":
                    takes |= {("site", v) for _, v, _ in steps if v not in topology(network).cut_sites}
                takes = set() if diversity == "none" else takes
            link = GroupLink(a, b, tuple(x.id for x in ducts))
            found.append((sum(x.cost for x in ducts), sum(x.length for x in ducts), link, frozenset(takes)))
        if self.frozen:
            return found
        kept = []
        for way in sorted(found, key=lambda way: way[:2]):
            if not any(old[1] <= way[1] and old[3] <= way[3] for old in kept):
                kept.append(way)
        return kept


def _load(part, hubs, demands):
    """What stays inside a group, and what leaves it from a site that is no hub."""
    return sum(
        volume
        for a, b, volume in demands
        if (a in part and b in part) or any(end in part and end not in hubs for end in (a, b))
    )


def _climbing(parts, hubs, demands):
    """The demands that go on to the level above, between the hubs of their ends."""
    hub = {site: named[0] for part, named in zip(parts, hubs, strict=True) for site in part}
    return [(hub[a], hub[b], volume) for a, b, volume in demands if hub[a] != hub[b]]
