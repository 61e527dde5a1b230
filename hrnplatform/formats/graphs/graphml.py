"""GraphML, with the labels and positions that yEd keeps among its drawing data."""

from typing import Any

from hrnplatform.formats.graphs.graph import Edge, Graph, Node, add_graph, key_of
from hrnplatform.formats.lengths import convert_stated
from hrnplatform.formats.source import Source
from hrnplatform.formats.xml_text import Element
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import counted

_TYPES: dict[str, Any] = {
    "int": int,
    "long": int,
    "float": float,
    "double": float,
    "boolean": lambda text: text.lower() in ("true", "1"),
}


def read_graphml(root: Element, source: Source) -> None:
    graphs = root.own("graph")
    if len(graphs) != 1:
        raise InputError(f"{source.label}: holds {len(graphs)} graphs, not one")
    keys = {key.attributes.get("id", ""): key for key in root.own("key")}
    nodes, edges = [], []
    for element in graphs[0].all("node", "edge"):
        given, where = element.attributes, f"{source.label}, line {element.line}"
        values = _attributes(element, keys)
        if element.tag == "edge":
            values.pop("key", None)  # NetworkX numbers parallel edges with it.
            own_id = {"id": given["id"]} if "id" in given else {}
            ends = key_of(given.get("source")), key_of(given.get("target"))
            one_way = _TYPES["boolean"](given["directed"]) if "directed" in given else None
            edges.append(Edge(*ends, own_id | values, where, one_way))
        elif not element.own("graph"):  # A node that holds a graph only groups others.
            values = {name: v for name, v in values.items() if (name, str(v)) != ("id", given.get("id"))}
            nodes.append(Node(key_of(given.get("id")), values, where))
    if hyperedges := len(list(graphs[0].all("hyperedge"))):
        source.draft.note(f"left out {counted(hyperedges, 'hyperedge')}.")
    directed = graphs[0].attributes.get("edgedefault") == "directed"
    about = _attributes(graphs[0], keys)
    add_graph(Graph(nodes, edges, directed, crs=about.get("crs")), source.draft, source.hints)
    convert_stated(source.draft, about)


def _attributes(element: Element, keys: dict[str, Element]) -> dict[str, Any]:
    texts = {
        id: key.children[-1].text
        for id, key in keys.items()
        if key.children
        and key.children[-1].tag == "default"
        and key.attributes.get("for", "all") in (element.tag, "all")
    }
    values: dict[str, Any] = {}
    for data in element.own("data"):
        if not data.children:
            texts[data.attributes.get("key", "")] = data.text
        elif element.tag == "node":
            box = next((geometry.attributes for geometry in data.all("Geometry")), {})
            values |= {"label": data.text_of("NodeLabel"), "x": box.get("x"), "y": box.get("y")}
    for id, text in texts.items():
        declared = keys[id].attributes if id in keys else {}
        values[declared.get("attr.name", id)] = _typed(text, declared.get("attr.type", ""))
    return values


def _typed(text: str, kind: str) -> Any:
    try:
        return _TYPES[kind](text) if text and kind in _TYPES else text
    except ValueError:
        return text
