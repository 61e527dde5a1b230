"""Net2Plan's .n2p files. Links are one-way, and come in pairs."""

from typing import Any

from hrnplatform.formats.draft import DemandRow
from hrnplatform.formats.graphs.graph import Edge, Graph, Node, add_graph
from hrnplatform.formats.source import Source
from hrnplatform.formats.xml_text import Element


def read_net2plan(root: Element, source: Source) -> None:
    draft, layers = source.draft, root.own("layer")
    layer = next(
        (x for x in layers if x.attributes.get("isDefaultLayer") == "true"), layers[0] if layers else root
    )
    if len(layers) > 1:
        draft.note(
            f"read the layer {layer.attributes.get('name', '')!r}, and left out the other {len(layers) - 1}."
        )

    def where(element: Element) -> str:
        return f"{source.label}, line {element.line}"

    # The first versions of the format know a node by its place in the list.
    nodes = [
        Node(
            x.attributes.get("id", str(k)),
            _values(x, name="name", x="xCoord", y="yCoord", population="population"),
            where(x),
        )
        for k, x in enumerate(root.all("node"))
    ]
    edges = [
        Edge(
            *_ends(x, "origin", "destination"),
            _values(x, length_km="lengthInKm", capacity="capacity"),
            where(x),
        )
        for x in layer.all("link")
    ]
    demands = tuple(
        DemandRow(*_ends(x, "ingress", "egress"), _number(_offered(x)), where(x)) for x in layer.all("demand")
    )
    add_graph(Graph(nodes, edges, True, demands, "geographic"), draft, source.hints)
    if any(layer.all("route", "multicastDemand")):
        draft.note("left out its routes and multicast demands.")


def _ends(element: Element, first: str, second: str) -> tuple[str, str]:
    return element.attributes.get(f"{first}NodeId", ""), element.attributes.get(f"{second}NodeId", "")


def _offered(demand: Element) -> str:
    return demand.attributes.get("offeredTraffic") or demand.attributes.get("offeredTrafficInErlangs", "")


def _values(element: Element, **names: str) -> dict[str, Any]:
    """These attributes under our names, and over them the planner's own."""
    own = {x.attributes.get("key", ""): x.attributes.get("value", "") for x in element.own("attribute")}
    texts = {ours: element.attributes.get(theirs, "") for ours, theirs in names.items()} | own
    if "length_km" in names and not texts["length_km"]:
        texts["length_km"] = element.attributes.get("linkLengthInKm", "")
    return {key: text if key == "name" else _number(text) for key, text in texts.items()}


def _number(text: str) -> Any:
    """Text that is no number stays text, to be kept as a property or reported."""
    try:
        return (
            text if text[:1] == "0" and text[1:2].isdigit() else int(text) if text.isdigit() else float(text)
        )
    except ValueError:
        return text
