"""NetworkX graphs, in memory or as node-link or adjacency JSON."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from hrnplatform.formats.draft import DemandRow, Draft
from hrnplatform.formats.graphs.graph import Edge, Graph, Node, key_of
from hrnplatform.formats.hints import Coordinates
from hrnplatform.model.errors import InputError

_END_KEYS = (("source", "target"), ("from", "to"), ("a", "b"), ("src", "dst"))
_EDGE_LISTS = ("edges", "links", "arcs", "connections", "relationships")


def node_link_graph(values: dict[str, Any], draft: Draft) -> Graph:
    nodes = [
        Node(key_of(item.pop("id", item.get("name", k))), item, where)
        for k, (item, where) in enumerate(_objects(values, "nodes", draft))
    ]
    listing = next((key for key in _EDGE_LISTS if key in values), "links")
    keys, edges = {node.key for node in nodes}, []
    for item, where in _objects(values, listing, draft):
        names = next((pair for pair in _END_KEYS if all(name in item for name in pair)), None)
        if names is None:
            draft.problem(where, "has no 'source' and 'target'")
            continue
        item.pop("key", None)
        one_way = item.pop("directed") if isinstance(item.get("directed"), bool) else None
        edges.append(Edge(key_of(item.pop(names[0])), key_of(item.pop(names[1])), item, where, one_way))
    if "adjacency" in values:
        edges += _adjacent(nodes, values["adjacency"], values.get("directed") is True, draft)
    ends = {end for edge in edges for end in edge[:2]}
    if not ends & keys and ends <= (numbered := {str(k): node.key for k, node in enumerate(nodes)}).keys():
        # D3 and early NetworkX name a node by its place in the list.
        edges = [edge._replace(source=numbered[edge.source], target=numbered[edge.target]) for edge in edges]
    about = _about(values.get("graph"))
    demands = _demands(values.get("demands") or about.get("demands"), draft)
    read = ("nodes", listing, "adjacency", "graph", "demands")
    lists = (key for key, value in values.items() if value and isinstance(value, list | dict))
    draft.note_unread("the keys", (key for key in lists if key not in read))
    return Graph(nodes, edges, values.get("directed") is True, demands, _usually(about), crs=about.get("crs"))


def _about(given: Any) -> dict[str, Any]:
    """The graph's own attributes, which adjacency JSON lists as pairs."""
    try:
        return dict(given)
    except (TypeError, ValueError):
        return {}


def _adjacent(nodes: list[Node], lists: Any, directed: bool, draft: Draft) -> list[Edge]:
    """The neighbours of each node in turn, as `networkx.adjacency_data` writes them."""
    if not isinstance(lists, list) or len(lists) != len(nodes):
        raise InputError(f"{draft.label}: adjacency must hold one list for each node")
    edges = []
    for k, node in enumerate(nodes):
        for item, where in _objects({f"adjacency[{k}]": lists[k]}, f"adjacency[{k}]", draft):
            item.pop("key", None)
            edges.append(Edge(node.key, key_of(item.pop("id", None)), item, where, directed=True))
    return edges if directed else _once_each(edges)


def _once_each(edges: list[Edge]) -> list[Edge]:
    """An undirected edge is listed at both of its ends."""
    unmatched: Counter[tuple[str, str]] = Counter()
    kept = []
    for edge in edges:
        if unmatched[edge.target, edge.source]:
            unmatched[edge.target, edge.source] -= 1
        else:
            unmatched[edge.source, edge.target] += 1
            kept.append(edge._replace(directed=False))
    return kept


def is_neighbour_map(values: dict[str, Any]) -> bool:
    """Whether this is {a: [b, c]} or {a: {b: …}}, with neighbours that are mostly keys themselves."""
    if not all(isinstance(value, list | dict) for value in values.values()):
        return False
    named = [end for value in values.values() for end in value]
    if not all(isinstance(end, str | int) for end in named):
        return False
    return sum(str(end) in values for end in named) >= max(1, len(named) / 2)


def neighbour_graph(values: dict[str, Any], of_demands: bool, draft: Draft) -> Graph:
    """A bare number beside a neighbour is the edge's weight, or in a file of demands the volume."""
    edges = []
    for key, neighbours in values.items():
        for end in neighbours:
            given = neighbours[end] if isinstance(neighbours, dict) else {}
            attributes = given if isinstance(given, dict) else {"weight": given}
            edges.append(Edge(key_of(key), key_of(end), attributes, f"{draft.label}, {key!r}"))
    keys = dict.fromkeys([*map(key_of, values), *(edge.target for edge in edges)])
    nodes = [Node(key, {}, f"{draft.label}, {key!r}") for key in keys]
    if of_demands:
        return Graph(nodes, [], demands=_demands(values, draft))
    return Graph(nodes, edges, directed=True)


def _objects(values: dict[str, Any], key: str, draft: Draft) -> Iterator[tuple[dict[str, Any], str]]:
    items = values.get(key) or []
    if isinstance(items, dict) and all(isinstance(item, dict) for item in items.values()):
        items = [{"id": id, **item} for id, item in items.items()]
    if not isinstance(items, list):
        raise InputError(f"{draft.label}: {key} must be a list")
    for k, item in enumerate(items):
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
    except (TypeError, ValueError, KeyError, StopIteration):
        draft.problem(where, "must be {a: {b: volume}}, or a list of objects with a, b and volume")
        return ()


def _triple(item: Any) -> Any:
    if not isinstance(item, Mapping):
        return item
    a, b = next(pair for pair in _END_KEYS if pair[0] in item)
    return item[a], item[b], item["volume"]
