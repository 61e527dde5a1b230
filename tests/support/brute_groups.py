"""The cheapest 2-edge-connected or mesh design, by trying every one. For up to about 6 sites.

It shares no pricing code with the solvers or the model; the model only has to agree at the end.
"""

import math
from collections import Counter
from functools import cache
from itertools import combinations, pairwise, product

from hrnplatform.model.change import moved_sites
from hrnplatform.model.cost import evaluate
from hrnplatform.model.layout import Group, GroupLink, Layout, Route
from tests.support.brute import SLACK, partitions


def cheapest(problem):
    """(cost, layout) of the best design, or (inf, None) if there is none."""
    cost, layout = min(_Search(problem).designs(), key=lambda pair: pair[0], default=(math.inf, None))
    if layout is not None:
        stated = evaluate(problem, layout).costs.total
        assert math.isclose(
            stated, cost, rel_tol=1e-9, abs_tol=1e-13 * (problem.change.cost if problem.change else 1)
        )
        cost = stated
    return cost, layout


def assert_agrees(design, best):
    """The design's status, cost and bound are those of the cheapest cost, `best`."""
    if best == math.inf:
        assert design.status == "infeasible", f"{design.status}, but no design exists"
        assert design.reason
        return
    assert design.status == "optimal", f"{design.status} ({design.reason}), but the optimum is {best}"
    assert math.isclose(design.cost, best, rel_tol=2e-6), f"{design.cost}, not {best}"
    assert design.lower_bound <= best * (1 + 1e-6)


def connects(sites, links):
    seen = {sites[0]}
    for _ in sites:
        seen |= {end for a, b, _ in links if a in seen or b in seen for end in (a, b)}
    return len(seen) == len(sites)


def simple_paths(links, path, goal):
    if path[-1] == goal:
        yield path
        return
    for a, b, _ in links:
        for here, there in ((a, b), (b, a)):
            if here == path[-1] and there not in path:
                yield from simple_paths(links, (*path, there), goal)


class _Search:
    def __init__(self, problem):
        self.problem, self.network, self.options = problem, problem.network, problem.options
        self.change, self.mesh = problem.change, problem.options.local == "mesh"
        self.best, self.link_sets = cache(self._best), cache(self._link_sets)

    def designs(self):
        problem, options, sites = self.problem, self.options, list(self.network.index)
        for parts in partitions(sites, problem.min_size, problem.max_size):
            if options.rings not in (None, len(parts)):
                continue
            if len(parts) == 1:
                yield from self._design(parts, (None,))
            elif options.levels > 1 and len(parts) <= problem.max_backbone_size:
                for hubs in product(*parts):
                    if set(options.hub) <= set(hubs):
                        yield from self._design(parts, hubs)

    def _design(self, parts, hubs):
        home = {site: k for k, part in enumerate(parts) for site in part}
        legs = [[] for _ in range(len(parts) + 1)]
        for number, (a, b, volume) in enumerate(self.network.demands):
            i, j = home[a], home[b]
            stages = [(i, a, b)] if i == j else [(i, a, hubs[i]), (-1, hubs[i], hubs[j]), (j, hubs[j], b)]
            for stage, (group, start, end) in enumerate(stages):
                if start != end and volume:
                    legs[group].append((start, end, volume, number, stage))
        wanted = [(part, 0, (hub,)) for part, hub in zip(parts, hubs, strict=True)]
        wanted = [*wanted, (tuple(sorted(hubs)), 1, ())] if len(parts) > 1 else [(parts[0], 0, ())]
        cost = self.change.cost * self.change.links_before.total() if self.change else 0.0
        groups, walked = [], {}
        for (sites, height, own), through in zip(wanted, legs, strict=False):
            price, links, paths = self.best(sites, height, tuple(leg[:3] for leg in through if self.mesh))
            if price == math.inf:
                return
            cost += price + self.problem.traffic_cost * sum(leg[2] for leg in through)
            cost += sum(self._hub_cost(hub) for hub in own)
            kind = self.options.backbone if height else self.options.local
            order = tuple(x.a for x in links) if kind == "ring" and links else sites
            groups.append(Group(1 + len(own), kind, order, own, links))
            walked |= {leg[3:]: path for leg, path in zip(through, paths, strict=self.mesh)}
        layout = Layout(tuple(groups), self._routes(walked))
        if self._keeps_terms(layout):
            yield cost, layout

    def _hub_cost(self, hub):
        own = self.network.sites[self.network.index[hub]].hub_cost
        return self.options.hub_cost if own is None else own

    def _routes(self, walked):
        paths = {}
        for (number, _), path in sorted(walked.items()):
            paths[number] = paths.get(number, path[:1]) + path[1:]
        return tuple(Route(path[0], path[-1], path) for path in paths.values())

    def _keeps_terms(self, layout):
        if self.change is None:
            return True
        most = self.change.max_moves
        few_moves = most is None or len(moved_sites(self.change.before, layout)) <= most
        return few_moves and not self.change.disturbed(layout)

    def _best(self, sites, height, legs):
        """The cost, links and paths of one group."""
        kind, best = self.options.backbone if height else self.options.local, (math.inf, (), ())
        for price, links in self.link_sets(sites, height):
            if price >= best[0]:
                break
            if not (connects(sites, links) and self._keeps_frozen(sites, height, links)):
                continue
            if kind == "mesh":
                flow, paths = self._routing(links, height, legs, best[0] - price)
                best = min(best, (price + flow, links, paths), key=lambda found: found[0])
            elif all(connects(sites, links[:k] + links[k + 1 :]) for k in range(len(links))):
                if kind == "2ec":
                    return price, links, ()
                if len(links) == len(sites) or not links:
                    return price, _in_order(links), ()
        return best

    def _link_sets(self, sites, height):
        """Every set of links among the sites with its price, cheapest first."""
        factor = self.options.setup_cost[height] if self.mesh else self.options.backbone_factor**height
        found = [(0.0, ())]
        for a, b in combinations(sites, 2):
            links, ways = self._links(a, b, len(sites)), []
            for count in range(2 if self.mesh else len(links) + 1):
                for chosen in combinations(links, count):
                    price = factor * sum(self._figures(x)[0] for x in chosen)
                    if self.change:
                        before = self.change.links_before[height, min(a, b), max(a, b)]
                        price += self.change.cost * (abs(count - before) - before)
                    ways.append((price, chosen))
            found = [(price + more, links + others) for price, links in found for more, others in ways]
        return sorted(found, key=lambda pair: pair[0])

    def _links(self, a, b, size):
        if self.options.links == "any":
            return [GroupLink(a, b)] * (2 if size == 2 else 1)
        return [GroupLink(a, b, (x.id,)) for x in self.network.links if {x.a, x.b} == {a, b}]

    def _figures(self, link):
        if link.over:
            duct = self.network.link_by_id[link.over[0]]
            return duct.cost, duct.length
        length = float(self.network.distances(self.network.index[link.a], self.network.index[link.b]))
        return length, length

    def _keeps_frozen(self, sites, height, links):
        def leaving(site, links):
            return sorted(x if x.a == site else x.reversed() for x in links if site in (x.a, x.b))

        if not self.change:
            return True
        before = self.change.before
        old = [x for g in before.groups if before.height(g) == height for x in g.links]
        return all(leaving(s, links) == leaving(s, old) for s in sites if (height, s) in self.change.frozen)

    def _routing(self, links, height, legs, ceiling):
        """The least flow cost below the ceiling, and each leg's path."""
        unit = {frozenset(x[:2]): self.options.flow_cost[height] * self._figures(x)[1] for x in links}
        capacity, best, ways = self.options.link_capacity[height] * SLACK, (ceiling, None), []
        for start, end, volume in legs:
            paths = [
                (p, [frozenset(step) for step in pairwise(p)]) for p in simple_paths(links, (start,), end)
            ]
            priced = [(volume * sum(unit[step] for step in steps), path, steps) for path, steps in paths]
            ways.append(sorted(priced, key=lambda way: way[0]))

        def extend(cost, loads, paths):
            nonlocal best
            k = len(paths)
            if cost + sum(way[0][0] for way in ways[k:]) >= best[0]:
                return
            if k == len(legs):
                best = (cost, paths)
                return
            for more, path, steps in ways[k]:
                if all(loads[step] + legs[k][2] <= capacity for step in steps):
                    extend(cost + more, loads + Counter(dict.fromkeys(steps, legs[k][2])), (*paths, path))

        extend(0.0, Counter(), ())
        return (math.inf, ()) if best[1] is None else best


def _in_order(links):
    ordered, rest = list(links[:1]), list(links[1:])
    while rest:
        link = next(x for x in rest if ordered[-1].b in x[:2])
        rest.remove(link)
        ordered.append(link if link.a == ordered[-1].b else link.reversed())
    return tuple(ordered)
