"""Net2Plan's .n2p files. Links are one-way, and come in pairs."""

from collections.abc import Iterator
from typing import Any

from hrnplatform.formats.draft import DemandRow
from hrnplatform.formats.graphs.graph import Edge, Graph, Node, add_graph
from hrnplatform.formats.source import Source
from hrnplatform.formats.xml_text import Element

_DEMANDS = ("demand", "demandEntry")
_CONTAINERS = ("physicalTopology", "demandSet", "routingInfo", "protectionInfo", "srgInfo", "sourceRouting")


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
        DemandRow(*_ends(x, "ingress", "egress"), _number(_offered(x)), where(x))
        for x in layer.all(*_DEMANDS)
    )
    add_graph(Graph(nodes, edges, True, demands, "geographic", by_ids=False), draft, source.hints)
    draft.note_unread("the elements", (*_unread(root), *_unread(layer)))


def _unread(parent: Element) -> Iterator[str]:
    """Routes, shared-risk groups, multicast demands, resources, and whatever else a version has added."""
    for child in parent.children:
        if child.tag in _CONTAINERS:
            yield from _unread(child)
        elif child.tag not in ("node", "link", "layer", "attribute", *_DEMANDS) and (
            child.attributes or child.children
        ):
            yield child.tag


def _ends(element: Element, first: str, second: str) -> tuple[str, str]:
    return element.attributes.get(f"{first}NodeId", ""), element.attributes.get(f"{second}NodeId", "")


def _offered(demand: Element) -> str:
    return demand.attributes.get("offeredTraffic") or demand.attributes.get("offeredTrafficInErlangs", "")


def _values(element: Element, **names: str) -> dict[str, Any]:
    """These attributes under our names, and over them the planner's own."""
    own = {x.attributes.get("key", ""): x.attributes.get("value", "") for x in element.own("attribute")}
    texts = {ours: element.attributes.get(theirs, "") for ours, theirs in names.items()} | own
    for ours, older in ("length_km", "linkLengthInKm"), ("capacity", "linkCapacityInErlangs"):
        if ours in names and not texts[ours]:
            texts[ours] = element.attributes.get(older, "")
    return {key: text if key == "name" else _number(text) for key, text in texts.items()}


def _number(text: str) -> Any:
    """Text that is no number stays text, to be kept as a property or reported."""
    try:
        return (
            text if text[:1] == "0" and text[1:2].isdigit() else int(text) if text.isdigit() else float(text)
        )
    except ValueError:
        return text
