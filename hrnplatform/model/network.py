"""Sites, links and demands."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.distance import GEOGRAPHIC, PLANAR, distance
from hrnplatform.model.words import counted


@dataclass(frozen=True, slots=True)
class Site:
    """A place to serve. It has `x, y`, or `lat, lon`, or no position."""

    id: str
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    hub_cost: float | None = None
    properties: Mapping[str, Any] = field(default_factory=dict)

    @property
    def position(self) -> tuple[float, float] | None:
        """(x, y) or (lon, lat)."""
        east, north = (self.x, self.y) if self.lat is None else (self.lon, self.lat)
        return None if east is None or north is None else (east, north)


@dataclass(frozen=True, slots=True)
class Link:
    """An undirected duct or fibre. `shape` holds the positions of its bends, from `a` to `b`."""

    id: str
    a: str
    b: str
    length: float
    cost: float
    properties: Mapping[str, Any] = field(default_factory=dict)
    shape: tuple[tuple[float, float], ...] = ()


class Demand(NamedTuple):
    """The undirected volume between two sites."""

    a: str
    b: str
    volume: float


class DemandArrays(NamedTuple):
    """All demands by site number, with `a < b`."""

    a: Ints
    b: Ints
    volume: Floats


@dataclass(frozen=True, repr=False)
class Network:
    """A checked network, as `hrnplatform.read` returns it.

    Each pair of sites has at most one demand, and demands are sorted by the order of the sites.
    """

    name: str
    sites: tuple[Site, ...]
    links: tuple[Link, ...] = ()
    demands: tuple[Demand, ...] = ()
    metric: str | None = None

    def __repr__(self) -> str:
        counts = f"{len(self.sites)} sites, {len(self.links)} links, {len(self.demands)} demands"
        return f"<Network {self.name!r}: {counts}>"

    @cached_property
    def index(self) -> dict[str, int]:
        """Each site's number, by id."""
        return {site.id: i for i, site in enumerate(self.sites)}

    @cached_property
    def link_by_id(self) -> dict[str, Link]:
        return {link.id: link for link in self.links}

    @cached_property
    def geometry(self) -> str:
        """The metric that `distance` uses: planar, geographic or one of TSPLIB's."""
        return self.metric or (GEOGRAPHIC if any(s.lat is not None for s in self.sites) else PLANAR)

    @cached_property
    def positions(self) -> Floats:
        """One row for each site; not-a-number where it has no position."""
        return np.array([s.position or (np.nan, np.nan) for s in self.sites], float).reshape(-1, 2)

    @cached_property
    def demand_arrays(self) -> DemandArrays:
        count, index = len(self.demands), self.index
        return DemandArrays(
            np.fromiter((index[d.a] for d in self.demands), np.int64, count),
            np.fromiter((index[d.b] for d in self.demands), np.int64, count),
            np.fromiter((d.volume for d in self.demands), np.float64, count),
        )

    def distances(self, a: Any, b: Any) -> Floats:
        """Straight-line distances between site numbers, or arrays of them. Broadcasts."""
        return distance(self.geometry, self.positions[a], self.positions[b])

    def hub_costs(self, default: float) -> Floats:
        return np.array([default if s.hub_cost is None else s.hub_cost for s in self.sites], float)


def contents(network: Network) -> str:
    """As in "5 sites, 1 link, 10 demands"."""
    parts = {"site": network.sites, "link": network.links, "demand": network.demands}
    return ", ".join(counted(len(things), noun) for noun, things in parts.items())


def part_of(network: Network, ids: Collection[str]) -> Network:
    """Those sites, with the links and demands between them."""
    keep = set(ids)
    return Network(
        network.name,
        tuple(s for s in network.sites if s.id in keep),
        tuple(x for x in network.links if x.a in keep and x.b in keep),
        tuple(d for d in network.demands if d.a in keep and d.b in keep),
        network.metric,
    )
