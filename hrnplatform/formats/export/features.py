"""A design as points and lines with attributes, for the map formats."""

import math
from itertools import pairwise
from typing import NamedTuple

from hrnplatform.formats.draft import Point
from hrnplatform.formats.export import tables
from hrnplatform.model.design import Design
from hrnplatform.model.layout import GroupLink
from hrnplatform.model.network import Network
from hrnplatform.model.validity import entered


class Feature(NamedTuple):
    """`points` is empty where a position is missing."""

    name: str
    points: list[Point]
    values: dict[str, tables.Cell]


def site_features(design: Design) -> list[Feature]:
    return [
        Feature(site.id, [site.position] if site.position else [], {"kind": "site", **values})
        for site, values in zip(design.network.sites, tables.sites(design).records(), strict=True)
    ]


def duct_features(design: Design) -> list[Feature]:
    return [
        Feature(x.id, _trace(design.network, GroupLink(x.a, x.b, (x.id,))), {"kind": "duct", **values})
        for x, values in zip(design.network.links, tables.ducts(design).records(), strict=True)
    ]


def link_features(design: Design) -> list[Feature]:
    links = (link for group in design.groups for link in group.links)
    return [
        Feature(f"{link.a}–{link.b}", _trace(design.network, link), {"kind": "link", **values})
        for link, values in zip(links, tables.design_links(design).records(), strict=True)
    ]


def _trace(network: Network, link: GroupLink) -> list[Point]:
    """Along the link's ducts and their bends."""
    stops = [link.a, *entered(network, link)]
    points = [network.sites[network.index[link.a]].position]
    for k, site in enumerate(stops[1:]):
        if link.over:
            duct = network.link_by_id[link.over[k]]
            points += duct.shape if duct.b == site else duct.shape[::-1]
        points.append(network.sites[network.index[site]].position)
    return [point for point in points if point] if points[0] and points[-1] else []


def cut_at_antimeridian(points: list[Point]) -> list[list[Point]]:
    """Uncut, a line from 179° east to 179° west is drawn the long way round the world."""
    parts = [points[:1]]
    for (x1, y1), (x2, y2) in pairwise(points):
        if abs(x2 - x1) > 180:
            edge, width = math.copysign(180, x1), 360 - abs(x2 - x1)
            y = y1 + (y2 - y1) * (abs(edge - x1) / width if width else 0)
            parts[-1].append((edge, y))
            parts.append([(-edge, y)])
        parts[-1].append((x2, y2))
    return parts
