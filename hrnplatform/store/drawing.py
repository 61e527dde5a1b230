"""A network as the graph holds it: the properties of its sites and links, and its demands."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from neo4j.spatial import CartesianPoint, Point, WGS84Point

from hrnplatform.model.builder import storable
from hrnplatform.model.network import Link, Network, Site

Properties = dict[str, Any]

SITE_NUMBERS = ("x", "y", "lat", "lon", "hub_cost")
SITE_NAMES = ("id", "location", *SITE_NUMBERS)
LINK_NAMES = ("id", "length", "cost", "shape")
_OWN = "own_"


class DrawnLink(NamedTuple):
    a: str
    b: str
    properties: Properties


@dataclass
class Drawing:
    """Sites and links by id, and `demands[a][b]` with `a < b`.

    One that was pulled from the graph has the `problems` that keep it from being read as a network at all.
    """

    sites: dict[str, Properties] = field(default_factory=dict)
    links: dict[str, DrawnLink] = field(default_factory=dict)
    demands: dict[str, dict[str, float]] = field(default_factory=lambda: defaultdict(dict))
    problems: list[str] = field(default_factory=list)

    def add_demand(self, a: str, b: str, volume: float) -> None:
        row, b = (self.demands[a], b) if a < b else (self.demands[b], a)
        row[b] = row.get(b, 0.0) + volume

    def each_demand(self) -> Iterator[tuple[str, str, float]]:
        return ((a, b, volume) for a, row in self.demands.items() for b, volume in row.items())


def draw(network: Network) -> Drawing:
    drawing = Drawing(
        {s.id: site_properties(s, network.name) for s in network.sites},
        {x.id: DrawnLink(x.a, x.b, _link_properties(x)) for x in network.links},
    )
    for a, b, volume in network.demands:
        drawing.add_demand(a, b, float(volume))
    return drawing


def site_properties(site: Site, network: str) -> Properties:
    numbers = {name: float(value) for name in SITE_NUMBERS if (value := getattr(site, name)) is not None}
    properties = {"id": site.id, **numbers, **_renamed(site.properties, SITE_NAMES), "hrn_network": network}
    if site.position:
        properties["location"] = (CartesianPoint if site.lat is None else WGS84Point)(site.position)
    return properties


def _link_properties(link: Link) -> Properties:
    properties = {"id": link.id, "length": float(link.length), "cost": float(link.cost)}
    shape = {"shape": [float(number) for bend in link.shape for number in bend]} if link.shape else {}
    return {**properties, **shape, **_renamed(link.properties, LINK_NAMES)}


def _renamed(own: Mapping[str, Any], ours: Collection[str]) -> Properties:
    """An own `id` becomes `own_id`, and so an own `own_id` becomes `own_own_id`."""
    return {_OWN + name if _collides(name, ours) else name: value for name, value in storable(own).items()}


def own_properties(properties: Properties, ours: Collection[str]) -> Properties:
    """The reverse of `_renamed`, without the properties that are ours."""
    return {
        name.removeprefix(_OWN) if _collides(name, ours) else name: plain(value)
        for name, value in properties.items()
        if name.startswith(_OWN) or not _collides(name, ours)
    }


def _collides(name: str, ours: Collection[str]) -> bool:
    while name.startswith(_OWN):
        name = name.removeprefix(_OWN)
    return name in ours or name.startswith("hrn_")


def plain(value: Any) -> Any:
    """A value as a network holds it. Dates and the like, which only Cypher can set, become text."""
    if type(value) is str:
        return value
    return storable({"value": list(value) if isinstance(value, Point) else value})["value"]
