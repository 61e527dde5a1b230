"""Valid designs of every kind, drawn at random with no solver, for tests of what is done with a design."""

import itertools
import random
from dataclasses import replace

import networkx as nx

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.cost import evaluate
from hrnplatform.model.design import Design
from hrnplatform.model.layout import Group, GroupLink, Layout, Route, around
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from tests.support.networks import random_network

KINDS = {
    "any": {"links": "any"},
    "given": {"links": "given", "min_ring_size": 3},
    "routed": {"links": "routed", "diversity": "none"},
    "one ring": {"links": "routed", "diversity": "none", "levels": 1},
    "dual": {"links": "any", "homing": "dual", "min_ring_size": 2},
    "dual routed": {"links": "routed", "diversity": "none", "homing": "dual", "min_ring_size": 2},
    "three levels": {"links": "any", "levels": 3},
    "three levels routed": {"links": "routed", "diversity": "none", "levels": 3},
    "2ec": {"links": "any", "local": "2ec", "backbone": "2ec"},
    "2ec over rings": {"links": "any", "backbone": "2ec"},
    "mesh": {"links": "any", "local": "mesh", "backbone": "mesh", "link_capacity": (1e9, 1e9)},
}

MARKUP = (
    "</script><img src=x onerror=alert(1)>",
    "<!--<script>",
    '"><b id=evil>',
    "=1+1",
    "]]>&amp;",
    "東京 {{7*7}}",
)


def design_of(network, groups, routes=(), name="plan", **options):
    """Prices the groups, and so proves them valid."""
    defaults = {
        "min_ring_size": 1,
        "max_ring_size": len(network.sites),
        "levels": max(g.level for g in groups),
    }
    problem = Problem.of(network, Options(**defaults | options))
    layout = Layout(tuple(groups), tuple(routes))
    costs = evaluate(problem, layout).costs
    parts = {"groups": layout.groups, "routes": layout.routes, "costs": costs}
    return Design(network=network, options=problem.options, status="feasible", name=name, **parts)


def ring(level, sites, hubs=(), over=None):
    """`over` has, for each link, its ducts between spaces."""
    routes = over or [""] * len(around(sites))
    links = [GroupLink(a, b, tuple(x.split())) for (a, b), x in zip(around(sites), routes, strict=True)]
    return Group(level, "ring", tuple(sites), tuple(hubs), tuple(links))


def bridged_design(names="ABCDEF", geographic=True):
    """Rings ABC and DEF, with hubs C and D. The backbone is folded over the duct `bridge`."""
    builder, name = NetworkBuilder("bridged"), dict(zip("ABCDEF", names, strict=True))
    for id, (x, y) in zip(names, [(7, 50), (7, 52), (9, 51), (11, 51), (13, 52), (13, 50)], strict=True):
        builder.add_site(
            id, **({"lon": x, "lat": y} if geographic else {"x": x, "y": y}), properties={"role": "pop"}
        )
    for a, b in ("AB", "BC", "CA", "DE", "EF", "FD"):
        risk = {"risk_group": "river"} if a + b in ("AB", "CA") else {}
        builder.add_link(name[a], name[b], id=a + b, length=100, properties=risk)
    builder.add_link(name["D"], name["C"], id="bridge", length=50, shape=[(10.5, 51.4), (9.5, 51.3)])
    for a, b, volume in (("A", "B", 1), ("A", "F", 10), ("C", "D", 100)):
        builder.add_demand(name[a], name[b], volume)
    groups = [
        ring(1, names[2:4], over=["bridge", "bridge"]),
        ring(2, names[:3], [name["C"]], ["AB", "BC", "CA"]),
        ring(2, names[3:], [name["D"]], ["DE", "EF", "FD"]),
    ]
    return design_of(builder.build(), groups, links="routed")


def grid_design(side, demands_a_site=1):
    """Sites on a square grid, in rings of four under one backbone."""
    builder, rng = NetworkBuilder("grid"), random.Random(side)
    for i, j in itertools.product(range(side), repeat=2):
        builder.add_site(f"S{i}-{j}", x=i, y=j)
        for _ in range(demands_a_site):
            other = f"S{rng.randrange(side)}-{rng.randrange(side)}"
            builder.add_demand(f"S{i}-{j}", other, rng.randint(1, 9))
    corners = list(itertools.product(range(0, side, 2), repeat=2))
    squares = [[f"S{i + di}-{j + dj}" for di, dj in ((0, 0), (1, 0), (1, 1), (0, 1))] for i, j in corners]
    groups = [ring(1, [sites[0] for sites in squares]), *(ring(2, sites, sites[:1]) for sites in squares)]
    return design_of(builder.build(), groups, traffic_cost=1)


def random_design(seed, kind, n=10):
    rng, options = random.Random(f"{kind}:{seed}"), dict(KINDS[kind])
    ducts = {"any": "none", "given": "complete", "routed": "sparse"}[options["links"]]
    network = random_network(seed, n, ducts)
    risks = [
        {"risk_group": rng.choice(["x", "y", ["x", "y"]])} if rng.random() < 0.2 else {}
        for _ in network.links
    ]
    links = tuple(replace(link, properties=risk) for link, risk in zip(network.links, risks, strict=True))
    network = replace(network, links=links)
    depth, sites, groups = options.get("levels", 2), list(network.index), []
    for level in range(depth, 0, -1):
        shape = options.get("local" if level == depth else "backbone", "ring")
        least = options.get("min_ring_size", 1) if level == depth else 2
        count = (
            1
            if level == 1
            else 2
            if level < depth
            else 3
            if kind == "given"
            else rng.randint(2 * depth - 2, 5)
        )
        parts, sites = _parts(rng, sites, count, least), []
        for part in parts:
            hubs = rng.sample(part, 0 if level == 1 else 2 if "homing" in options else 1)
            made = [GroupLink(a, b, _route(rng, network, a, b, options)) for a, b in _pairs(rng, part, shape)]
            groups.insert(0, Group(level, shape, tuple(part), tuple(hubs), tuple(made)))
            sites += hubs
    if kind != "mesh":
        return design_of(network, groups, **options)
    built = nx.Graph((link.a, link.b) for group in groups for link in group.links)
    routes = [Route(a, b, tuple(nx.shortest_path(built, a, b))) for a, b, _ in network.demands]
    return design_of(network, groups, routes, rings=len(groups) - 1, **options)


def _parts(rng, sites, count, least):
    sites = rng.sample(sites, len(sites))
    parts = [sites[k * least : (k + 1) * least] for k in range(count)]
    for site in sites[count * least :]:
        rng.choice(parts).append(site)
    return parts


def _pairs(rng, sites, shape):
    pairs = around(sites) if shape != "mesh" else list(itertools.pairwise(sites))
    return pairs + ([(sites[0], rng.choice(sites[2:-1]))] if shape != "ring" and len(sites) > 3 else [])


def _route(rng, network, a, b, options):
    if options["links"] == "any":
        return ()
    graph = nx.Graph((link.a, link.b, {"id": link.id, "weight": rng.random()}) for link in network.links)
    path = [a, b] if options["links"] == "given" else nx.shortest_path(graph, a, b, "weight")
    return tuple(graph.edges[step]["id"] for step in itertools.pairwise(path))
