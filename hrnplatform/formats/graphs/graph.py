"""What all graph formats share: nodes and edges with attributes, which become sites and links."""

import re
from itertools import compress
from typing import Any, NamedTuple

from hrnplatform.formats.draft import DemandRow, Draft, SiteRow
from hrnplatform.formats.ducts import fold_directions
from hrnplatform.formats.hints import Coordinates, Hints
from hrnplatform.formats.positions import settle_positions
from hrnplatform.formats.tables.cells import as_text, tidy
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.links import link_rows
from hrnplatform.formats.tables.sites import names_as_ids, placed_sites
from hrnplatform.formats.tables.vocabulary import assigned


class Node(NamedTuple):
    key: str
    attributes: dict[str, Any]
    where: str


class Edge(NamedTuple):
    """`directed` overrules what the graph says of its edges."""

    source: str
    target: str
    attributes: dict[str, Any]
    where: str
    directed: bool | None = None


class Graph(NamedTuple):
    """`demands` name nodes by key. With `named`, the keys are the ids even where they are mere numbers."""

    nodes: list[Node]
    edges: list[Edge]
    directed: bool = False
    demands: tuple[DemandRow, ...] = ()
    usually: Coordinates = "planar"
    named: bool = False
    crs: Any = None
    by_ids: bool = True
    """Whether opposite edges may be two cables, as `fold_directions` has it."""


def key_of(value: Any) -> str:
    return "" if value is None else tidy(as_text(value))


def add_graph(graph: Graph, draft: Draft, hints: Hints) -> None:
    draft.estimates, draft.crs = True, str(graph.crs) if graph.crs else None
    draft.sites = _sites(graph, draft, hints)
    settle_positions(draft, hints, graph.usually)
    ids: dict[str, str] = {}
    for node, site in zip(graph.nodes, draft.sites, strict=True):
        if ids.setdefault(node.key, site.id) != site.id:
            draft.problem(node.where, f"node id {node.key!r} is repeated")
    columns = Columns.of_records(
        [e.attributes for e in graph.edges], [e.where for e in graph.edges], draft, hints
    )
    a = [ids.get(edge.source, edge.source) for edge in graph.edges]
    b = [ids.get(edge.target, edge.target) for edge in graph.edges]
    links = link_rows(columns, a, b, lenient=True)
    one_way = [graph.directed if edge.directed is None else edge.directed for edge in graph.edges]
    kept = set(map(id, fold_directions(draft, list(compress(links, one_way)), graph.by_ids)))
    draft.links = [x for x, directed in zip(links, one_way, strict=True) if not directed or id(x) in kept]
    draft.demands = [d._replace(a=ids.get(d.a, d.a), b=ids.get(d.b, d.b)) for d in graph.demands]


def _sites(graph: Graph, draft: Draft, hints: Hints) -> list[SiteRow]:
    records = [_with_position(node.attributes) for node in graph.nodes]
    columns = Columns.of_records(records, [node.where for node in graph.nodes], draft, hints)
    sites, keys = placed_sites(columns), [node.key for node in graph.nodes]
    chosen, name = assigned(columns.names, "id", hints), columns.find("name")
    counted = not graph.named and all(re.fullmatch(r"n?(0|[1-9]\d*)", key) for key in keys)
    ids = keys
    if chosen is not None:
        ids = columns.texts(chosen)
    elif counted and name is not None and columns.has_values(name):
        names = columns.texts(name)
        ids = names_as_ids(names, keys, columns)
    for site, id, key, properties in zip(sites, ids, keys, columns.properties(), strict=True):
        site.id, site.aliases, site.properties = id, (key,), properties
    return sites


def _with_position(attributes: dict[str, Any]) -> dict[str, Any]:
    """NetworkX and Graphviz keep both numbers in `pos`."""
    pos = attributes.get("pos")
    pair = pos.strip("()[]! ").split(",") if isinstance(pos, str) else pos
    if not isinstance(pair, list | tuple) or len(pair) != 2 or "x" in attributes:
        return attributes
    return {"x": pair[0], "y": pair[1], **{k: v for k, v in attributes.items() if k != "pos"}}
