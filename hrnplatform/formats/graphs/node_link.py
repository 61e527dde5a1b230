"""NetworkX graphs, in memory or as node-link JSON."""

from collections.abc import Iterator, Mapping
from typing import Any

from hrnplatform.formats.draft import DemandRow, Draft
from hrnplatform.formats.graphs.graph import Edge, Graph, Node, key_of
from hrnplatform.formats.hints import Coordinates
from hrnplatform.model.errors import InputError

_END_KEYS = (("source", "target"), ("from", "to"), ("a", "b"), ("src", "dst"))


def node_link_graph(values: dict[str, Any], draft: Draft) -> Graph:
    nodes = [
        Node(key_of(item.pop("id", item.get("name", k))), item, where)
        for k, (item, where) in enumerate(_objects(values, "nodes", draft))
    ]
    keys, edges = {node.key for node in nodes}, []
    for item, where in _objects(values, "edges" if "edges" in values else "links", draft):
        names = next((pair for pair in _END_KEYS if all(name in item for name in pair)), None)
        if names is None:
            draft.problem(where, "has no 'source' and 'target'")
            continue
        item.pop("key", None)
        edges.append(Edge(key_of(item.pop(names[0])), key_of(item.pop(names[1])), item, where))
    ends = {end for edge in edges for end in edge[:2]}
    if not ends & keys and ends <= (numbered := {str(k): node.key for k, node in enumerate(nodes)}).keys():
        # D3 and early NetworkX name a node by its place in the list.
        edges = [edge._replace(source=numbered[edge.source], target=numbered[edge.target]) for edge in edges]
    about = values["graph"] if isinstance(values.get("graph"), dict) else {}
    demands = _demands(values.get("demands") or about.get("demands"), draft)
    return Graph(nodes, edges, values.get("directed") is True, demands, _usually(about))


def _objects(values: dict[str, Any], key: str, draft: Draft) -> Iterator[tuple[dict[str, Any], str]]:
    items = values.get(key) or []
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
    return Graph(nodes, edges, graph.is_directed(), demands, _usually(graph.graph), named=True)


def _plain(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    return {
        str(key): value.tolist() if hasattr(value, "tolist") else value for key, value in attributes.items()
    }


def _usually(about: Mapping[str, Any]) -> Coordinates:
    """OSMnx states its coordinate system, and TopoHub, known by its statistics, means degrees."""
    return "geographic" if "4326" in str(about.get("crs")) or "stats" in about else "planar"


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
