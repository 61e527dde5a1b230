"""NetworkX graphs, in memory or as node-link or adjacency JSON."""

from collections.abc import Iterator, Mapping
from typing import Any

from hrnplatform.formats.draft import DemandRow, Draft, Kind
from hrnplatform.formats.graphs.adjacency import adjacent_edges, edge_attributes
from hrnplatform.formats.graphs.graph import Edge, Graph, Node, key_of
from hrnplatform.formats.hints import NO_HINTS, Coordinates
from hrnplatform.formats.tables.vocabulary import candidates, end_columns, title_kind
from hrnplatform.model.errors import InputError

_END_KEYS = (("source", "target"), ("from", "to"), ("a", "b"), ("src", "dst"))
_EDGE_LISTS = ("edges", "links", "arcs", "connections", "relationships")
_NEIGHBOUR_LISTS = ("neighbors", "neighbours", "adjacent", "adjacency", "adj")


def node_link_graph(values: dict[str, Any], draft: Draft) -> Graph:
    nodes = [
        Node(key_of(item.pop("id", item.get("name", k))), item, where)
        for k, (item, where) in enumerate(_objects(values, "nodes", draft))
    ]
    listing = next((key for key in _EDGE_LISTS if key in values), None) or _list_of("links", values)
    traffic = "demands" if "demands" in values else _list_of("demands", values)
    keys, edges = {node.key for node in nodes}, []
    for item, where in _objects(values, listing, draft):
        if (names := _end_keys(item)) is None:
            draft.problem(where, "has no 'source' and 'target'")
            continue
        item.pop("key", None)
        one_way = item.pop("directed") if isinstance(item.get("directed"), bool) else None
        edges.append(Edge(key_of(item.pop(names[0])), key_of(item.pop(names[1])), item, where, one_way))
    if "adjacency" in values:
        edges += adjacent_edges(nodes, values["adjacency"], values.get("directed") is True, draft)
    elif not edges and (neighbours := _take_neighbours(nodes)):
        edges = adjacent_edges(nodes, neighbours, values.get("directed") is True, draft)
    ends = {end for edge in edges for end in edge[:2]}
    if not ends & keys and ends <= (numbered := {str(k): node.key for k, node in enumerate(nodes)}).keys():
        # D3 and early NetworkX name a node by its place in the list.
        edges = [edge._replace(source=numbered[edge.source], target=numbered[edge.target]) for edge in edges]
    about = _about(values.get("graph"))
    demands = _demands(values.get(traffic) or about.get("demands"), draft)
    read = ("nodes", listing, "adjacency", "graph", traffic)
    lists = (key for key, value in values.items() if value and isinstance(value, list | dict))
    draft.note_unread("the keys", (key for key in lists if key not in read))
    return Graph(nodes, edges, values.get("directed") is True, demands, _usually(about), crs=about.get("crs"))


def _list_of(kind: Kind, values: dict[str, Any]) -> str:
    """The key of a list of objects with two ends that is named for this kind, as `cables` is for links."""
    for key, items in values.items():
        first = items[0] if title_kind(key) == kind and isinstance(items, list) and items else None
        if isinstance(first, dict) and _end_keys(first) and (kind == "links" or _volume_key(first)):
            return key
    return kind


def _end_keys(item: Mapping[str, Any]) -> tuple[str, str] | None:
    if usual := next((pair for pair in _END_KEYS if all(name in item for name in pair)), None):
        return usual
    names = list(map(str, item))
    ends = end_columns(names, NO_HINTS)
    return ends and (names[ends[0]], names[ends[1]])


def _volume_key(item: Mapping[str, Any]) -> str | None:
    names = list(map(str, item))
    found = (k for role in ("volume", "likely volume") for k in candidates(names, role, NO_HINTS))
    return next((names[k] for k in found), None)


def _take_neighbours(nodes: list[Node]) -> list[Any]:
    """The list of neighbours that each node holds, if they do."""
    key = next((key for key in _NEIGHBOUR_LISTS if any(key in node.attributes for node in nodes)), None)
    if key is None or not all(isinstance(node.attributes.get(key, []), list | dict) for node in nodes):
        return []
    return [node.attributes.pop(key, []) for node in nodes]


def _about(given: Any) -> dict[str, Any]:
    """The graph's own attributes, which adjacency JSON lists as pairs."""
    try:
        return dict(given)
    except (TypeError, ValueError):
        return {}


def _objects(values: dict[str, Any], key: str, draft: Draft) -> Iterator[tuple[dict[str, Any], str]]:
    items = values.get(key) or []
    if isinstance(items, dict) and all(isinstance(item, dict) for item in items.values()):
        items = [{"id": id, **item} for id, item in items.items()]
    if not isinstance(items, list):
        raise InputError(f"{draft.label}: {key} must be a list")
    for k, item in enumerate(items):
        if key == "nodes" and isinstance(item, str | int):
            item = {"id": item}
        elif key != "nodes" and isinstance(item, list) and len(item) in (2, 3):
            item = {**edge_attributes(item[2:]), "source": item[0], "target": item[1]}
        if isinstance(item, dict):
            # Cytoscape keeps an element's attributes under `data`.
            yield (
                dict(item["data"] if isinstance(item.get("data"), dict) else item),
                f"{draft.label}, {key}[{k}]",
            )
        else:
            draft.problem(f"{draft.label}, {key}[{k}]", f"must be an object, not {str(item)[:40]!r}")


def networkx_graph(graph: Any, draft: Draft) -> Graph:
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "graph", "is_directed")):
        raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
    nodes = [Node(key_of(key), _plain(data), f"node {key!r}") for key, data in graph.nodes(data=True)]
    edges = [
        Edge(key_of(u), key_of(v), _plain(data), f"edge {u!r}–{v!r}") for u, v, data in graph.edges(data=True)
    ]
    demands = _demands(graph.graph.get("demands"), draft)
    return Graph(
        nodes,
        edges,
        graph.is_directed(),
        demands,
        _usually(graph.graph),
        named=True,
        crs=graph.graph.get("crs"),
    )


def _plain(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    return {
        str(key): value.tolist() if hasattr(value, "tolist") else value for key, value in attributes.items()
    }


def _usually(about: Mapping[str, Any]) -> Coordinates:
    """TopoHub, known by its statistics, means degrees."""
    return "geographic" if "stats" in about else "planar"


def _demands(given: Any, draft: Draft) -> tuple[DemandRow, ...]:
    """From {a: {b: volume}}, {(a, b): volume}, or a list of triples or of objects."""
    where = f"{draft.label}, demands"
    try:
        if isinstance(given, Mapping):
            triples = [
                triple
                for key, value in given.items()
                for triple in (
                    [(key, *item) for item in value.items()]
                    if isinstance(value, Mapping)
                    else [(*key, value)]
                )
            ]
        else:
            triples = [_triple(item) for item in given or ()]
        return tuple(DemandRow(key_of(a), key_of(b), volume, where) for a, b, volume in triples)
    except (TypeError, ValueError, KeyError):
        draft.problem(where, "must be {a: {b: volume}}, or a list of objects with a, b and volume")
        return ()


def _triple(item: Any) -> Any:
    if not isinstance(item, Mapping):
        return item
    ends, volume = _end_keys(item), "volume" if "volume" in item else _volume_key(item)
    if ends is None or volume is None:
        raise KeyError
    return item[ends[0]], item[ends[1]], item[volume]
