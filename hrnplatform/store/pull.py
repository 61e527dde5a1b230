"""Reads a network's sites, links and demands from the graph, where a user may have edited them."""

from collections.abc import Iterable
from itertools import count
from typing import Any

from neo4j.spatial import CartesianPoint, WGS84Point

from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.checks import MAX_NUMBER
from hrnplatform.model.errors import InputError
from hrnplatform.model.network import Network, Site
from hrnplatform.store.database import Database
from hrnplatform.store.drawing import (
    LINK_NAMES,
    SITE_NAMES,
    SITE_NUMBERS,
    Drawing,
    DrawnLink,
    Properties,
    own_properties,
    site_properties,
)
from hrnplatform.store.writer import key_of

# One row of lists for each site is several times faster to receive than a row for each demand.
_PULL = """
MATCH (:_Hrn {hrn_key: $key})-[:HAS_SITE]->(s)
WITH DISTINCT s
CALL (s) {
  MATCH (s)-[d:DEMAND]->(b)
  RETURN collect(elementId(b)) AS ends, collect(coalesce(d.volume, 'missing')) AS volumes
}
RETURN elementId(s) AS element, properties(s) AS site, ends, volumes,
       [(s)-[l:LINK]->(b) | [elementId(b), properties(l)]] AS links
"""


def pull(database: Database, stored: Network) -> Drawing:
    """What the graph holds now. Relationships that leave the network's sites are no part of it."""
    rows = database.read(_PULL, key=key_of(stored.name))
    drawing, ids = Drawing(), {}
    for element, site, *_ in rows:
        id = site.get("id")
        if not isinstance(id, str):
            drawing.problems.append(f"a site id must be text, but is {id!r}")
        elif id in drawing.sites:
            drawing.problems.append(f"site id {id!r} is repeated")
        elif site.get("hrn_network", stored.name) != stored.name:
            drawing.problems.append(f"site {id!r} belongs to the network {site['hrn_network']!r}")
        else:
            drawing.sites[id], ids[element] = site, id
    links = []
    for element, _, ends, volumes, leaving in rows:
        if a := ids.get(element):
            links += [DrawnLink(a, ids[b], own) for b, own in leaving if ids.get(b, a) != a]
            _add_demands(drawing, a, map(ids.get, ends), volumes)
    _add_links(drawing, links, stored)
    return drawing


def _add_demands(drawing: Drawing, a: str, ends: Iterable[str | None], volumes: list[Any]) -> None:
    for b, volume in zip(ends, volumes, strict=True):
        if b is None or b == a:
            continue
        if type(volume) in (float, int) and 0 <= volume <= MAX_NUMBER:
            drawing.add_demand(a, b, volume)
        else:
            drawing.problems.append(f"volume of demand {a!r}–{b!r} is {volume!r}, not a number of 0 or more")


def _add_links(drawing: Drawing, links: list[DrawnLink], stored: Network) -> None:
    """A link with no id gets one that neither the graph nor the last version uses."""
    taken = {str(link.properties.get("id")) for link in links} | stored.link_by_id.keys()
    free = (id for k in count(1) if (id := f"L{k}") not in taken)
    for link in links:
        id = link.properties["id"] if "id" in link.properties else next(free)
        if not isinstance(id, str):
            drawing.problems.append(f"the id of link {link.a!r}–{link.b!r} must be text, but is {id!r}")
        elif id in drawing.links:
            drawing.problems.append(f"link id {id!r} is repeated")
        else:
            drawing.links[id] = link


def as_network(drawing: Drawing, stored: Network) -> Network:
    """The edited network, checked as any import is. What is new comes after what `stored` has, by id."""
    if drawing.problems:
        raise InputError(*drawing.problems)
    builder, before = NetworkBuilder(stored.name, stored.metric), {s.id: s for s in stored.sites}
    for id in _in_order(drawing.sites, stored.index):
        site = drawing.sites[id]
        numbers: Properties = {name: site.get(name) for name in SITE_NUMBERS}
        numbers |= _moved(site, before.get(id, Site(id)))
        builder.add_site(id, **numbers, properties=own_properties(site, SITE_NAMES))
    for id in _in_order(drawing.links, stored.link_by_id):
        a, b, link = drawing.links[id]
        own, shape = own_properties(link, LINK_NAMES), link.get("shape", [])
        if not isinstance(shape, list) or len(shape) % 2 or any(type(v) not in (float, int) for v in shape):
            builder.problem("", f"shape of link {id!r} must be a list of numbers, two for each bend")
            shape = []
        bends = list(zip(shape[::2], shape[1::2], strict=True))
        builder.add_link(
            a, b, id=id, length=link.get("length"), cost=link.get("cost"), properties=own, shape=bends
        )
    for a, b, volume in drawing.each_demand():
        builder.add_demand(a, b, volume)
    return builder.build()


def _in_order(ids: dict[str, Any], before: dict[str, Any]) -> list[str]:
    return [id for id in before if id in ids] + sorted(id for id in ids if id not in before)


def _moved(site: Properties, before: Site) -> dict[str, float | None]:
    """The position, if the user set `location` and left the numbers as they were."""
    point, old = site.get("location"), site_properties(before, "")
    untouched = all(site.get(name) == old.get(name) for name in ("x", "y", "lat", "lon"))
    if not untouched or point == old.get("location"):
        return {}
    if isinstance(point, WGS84Point):
        return {"x": None, "y": None, "lon": point[0], "lat": point[1]}
    if isinstance(point, CartesianPoint):
        return {"x": point[0], "y": point[1], "lon": None, "lat": None}
    return {}
