"""Adjacency JSON: a graph given as the neighbours of each node."""

from collections import Counter
from typing import Any

from hrnplatform.formats.draft import DemandRow, Draft
from hrnplatform.formats.graphs.graph import Edge, Graph, Node, key_of
from hrnplatform.model.errors import InputError

_NEIGHBOUR_KEYS = ("target", "to", "neighbor", "neighbour", "node", "id")
_TRIED = 100
"""How many items of each list show whether they are neighbours."""


def adjacent_edges(nodes: list[Node], lists: Any, directed: bool, draft: Draft) -> list[Edge]:
    """The neighbours of each node in turn, as `networkx.adjacency_data` writes them."""
    if isinstance(lists, list) and len(lists) == len(nodes):
        lists = {node.key: own for node, own in zip(nodes, lists, strict=True)}
    edges = _neighbour_edges(lists, draft.label) if isinstance(lists, dict) else None
    if edges is None:
        raise InputError(f"{draft.label}: adjacency must list the neighbours of each node")
    return edges if directed else _once_each(edges)


def _neighbour_edges(lists: dict[str, Any], label: str) -> list[Edge] | None:
    """From {a: [b]}, {a: [{id: b}]}, {a: [[b, weight]]} or {a: {b: attributes or weight}}, if it is such."""
    edges = []
    for key, own in lists.items():
        if not isinstance(own, list | dict):
            return None
        for item in map(list, own.items()) if isinstance(own, dict) else own:
            if isinstance(item, dict):
                name = next((name for name in _NEIGHBOUR_KEYS if name in item), None)
                item = [name and item[name], {k: v for k, v in item.items() if k not in (name, "key")}]
            end, *rest = item if isinstance(item, list) and item else [item]
            if not isinstance(end, str | int):
                return None
            parallel = _parallel(edge_attributes(rest))
            edges += [Edge(key_of(key), key_of(end), each, f"{label}, {key!r}") for each in parallel]
    return edges


def _parallel(attributes: dict[str, Any]) -> list[dict[str, Any]]:
    """A NetworkX multigraph numbers the edges between two nodes, and lists the attributes of each."""
    numbered = all(key.isdigit() and isinstance(value, dict) for key, value in attributes.items())
    return list(attributes.values()) if attributes and numbered else [attributes]


def edge_attributes(rest: list[Any]) -> dict[str, Any]:
    """What follows the ends of an edge in a list."""
    return {} if not rest else dict(rest[0]) if isinstance(rest[0], dict) else {"weight": rest[0]}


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


def neighbour_graph(values: dict[str, Any], of_demands: bool, draft: Draft) -> Graph | None:
    """If the object lists the neighbours of each of its keys, and those are mostly keys themselves.

    A bare number beside a neighbour is the edge's weight, or in a file of demands the volume.
    """
    starts = {key: own[:_TRIED] if isinstance(own, list) else own for key, own in values.items()}
    trial = _neighbour_edges(starts, draft.label)
    # Demands may all run one way, but a list under a key is more likely a table that is wrapped.
    nested = of_demands and all(isinstance(value, dict) for value in values.values())
    if not trial or (sum(edge.target in values for edge in trial) < len(trial) / 2 and not nested):
        return None
    if (edges := _neighbour_edges(values, draft.label)) is None:
        return None
    keys = dict.fromkeys([*map(key_of, values), *(edge.target for edge in edges)])
    nodes = [Node(key, {}, f"{draft.label}, {key!r}") for key in keys]
    if of_demands:
        volumes: list[Any] = [edge.attributes.get("volume", edge.attributes.get("weight")) for edge in edges]
        if not all(isinstance(volume, int | float) for volume in volumes):
            return None
        demands = (DemandRow(x.source, x.target, v, x.where) for x, v in zip(edges, volumes, strict=True))
        return Graph([], [], demands=tuple(demands))
    return Graph(nodes, edges, directed=True)
