"""A design's groups, links and routes as nodes, for queries to read."""

from collections.abc import Iterator
from typing import Any

from hrnplatform.model.design import Design
from hrnplatform.model.network import Network
from hrnplatform.store import sites
from hrnplatform.store.drawing import site_properties
from hrnplatform.store.writer import ENDS, Elements, Writer

_KINDS = {"ring": "Ring", "2ec": "TwoEdgeConnected", "mesh": "Mesh"}
_MEMBER = f"{ENDS} CREATE (a)-[:MEMBER {{position: row[2], hub: b.id IN a.hubs}}]->(b)"


def count_rows(design: Design) -> int:
    return sum(1 + len(g.sites) + len(g.links) for g in design.groups) + len(design.routes)


def stage(writer: Writer, design: Design, root: str, at: Elements) -> None:
    """Write them under the design's staged node, whose key is `root`. `at` finds the sites."""
    if not design.groups:
        return
    owner = "MATCH (d:_Hrn {hrn_key: $root})"
    writer.each(
        f"{owner} CREATE (d)-[:HAS_GROUP]->(g:_Hrn:Group) SET g = row[1], g:$(row[0])",
        _group_rows(design),
        staged=True,
        root=root,
    )
    nodes = Elements(writer, f"{owner}-[:HAS_GROUP]->(x) WITH x, x.name AS name", root=root)
    named = list(zip(design.layout.names, design.groups, strict=True))
    writer.each(
        _MEMBER, ([nodes[name], at[s], k] for name, g in named for k, s in enumerate(g.sites)), staged=True
    )
    writer.each(
        "MATCH (g) WHERE elementId(g) = row[0] CREATE (g)-[:HAS_LINK]->(l:_Hrn:DesignLink) SET l = row[1]",
        _link_rows(design, nodes),
        staged=True,
    )
    home = {(g.level, site): name for name, g in named for site in g.sites}
    writer.each(
        f"{ENDS} CREATE (a)-[:UPLINK]->(b)",
        ([nodes[name], nodes[home[g.level - 1, g.hubs[0]]]] for name, g in named if g.hubs),
        staged=True,
    )
    writer.each(
        f"{owner} CREATE (d)-[:HAS_ROUTE]->(r:_Hrn:Route) SET r = row",
        _route_rows(design),
        staged=True,
        root=root,
    )


def _group_rows(design: Design) -> Iterator[list[Any]]:
    layout = design.layout
    for number, (group, figures) in enumerate(zip(design.groups, design.evaluation.groups, strict=True)):
        labels = ["Local" if group.level == layout.depth else "Backbone", _KINDS[group.kind]]
        shape = {"level": group.level, "kind": group.kind, "sites": group.sites, "hubs": group.hubs}
        sizes = {"length": float(figures.length), "load": figures.load, "link_cost": float(figures.link_cost)}
        yield [labels, {"name": layout.names[number], "number": number, **shape, **sizes}]


def _link_rows(design: Design, nodes: Elements) -> Iterator[list[Any]]:
    for name, group, figures in zip(
        design.layout.names, design.groups, design.evaluation.groups, strict=True
    ):
        for k, link in enumerate(group.links):
            load = figures.link_loads[k] if figures.link_loads else None
            sizes = {"length": figures.link_lengths[k], "load": load}
            yield [nodes[name], {**link._asdict(), "position": k, **sizes}]


def _route_rows(design: Design) -> Iterator[dict[str, Any]]:
    volumes = {(a, b): volume for a, b, volume in design.network.demands} if design.routes else {}
    for a, b, path in design.routes:
        yield {"a": a, "b": b, "path": path, "volume": volumes.get((a, b), volumes.get((b, a), 0.0))}


def mend_members(writer: Writer, before: Network) -> None:
    """Give designs back the members that a user deleted or renamed. `before` knows what those were like."""
    groups = "MATCH (:_Hrn {hrn_key: $key})-[:HAS_DESIGN]->()-[:HAS_GROUP]->(g)"
    writer.run(
        f"{groups}-[m:MEMBER]->(s:!_HrnLoose) WHERE s.id IS NULL OR s.id <> g.sites[m.position] DELETE m"
    )
    gaps = writer.run(
        f"""
        {groups} WITH g, [(g)-[m:MEMBER]->(:!_HrnLoose) | m.position] AS held WHERE size(held) < size(g.sites)
        UNWIND [k IN range(0, size(g.sites) - 1) WHERE NOT k IN held] AS k
        RETURN elementId(g), g.sites[k], k
        """
    )
    if gaps:
        known = {s.id: site_properties(s, before.name) for s in before.sites}
        at = sites.provide(writer, {id: known.get(id, {"id": id}) for _, id, _ in gaps})
        writer.each(_MEMBER, ([group, at[id], k] for group, id, k in gaps))
