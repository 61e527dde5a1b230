"""Exact, compact copies of versions and designs. The graph can be edited in Cypher; these stay as made.

The encodings are part of the stored format, so a change to either needs a migration.
"""

import hashlib
import json
import zlib
from collections.abc import Collection
from dataclasses import asdict
from typing import Any

import numpy as np

from hrnplatform.model.builder import storable
from hrnplatform.model.change import Change
from hrnplatform.model.cost import Costs
from hrnplatform.model.design import CandidateRing, Design, Milestone, StageOne
from hrnplatform.model.layout import Group, GroupLink, Layout, Route
from hrnplatform.model.network import Demand, Link, Network, Site, part_of
from hrnplatform.model.options import Options

_DEMAND = np.dtype([("a", "<i4"), ("b", "<i4"), ("volume", "<f8")])
_PLAIN = ("status", "lower_bound", "seconds", "method", "solver", "seed", "reason", "parent")


def pack_network(network: Network) -> bytes:
    return zlib.compress(_encoded(network, sort_keys=False), 1)


def digest(network: Network) -> str:
    """The same for equal networks, whatever the order of their own properties."""
    return hashlib.sha256(_encoded(network, sort_keys=True)).hexdigest()


def unpack_network(name: str, record: bytes) -> Network:
    head, _, tail = zlib.decompress(record).partition(b"\n")
    metric, site_rows, link_rows = json.loads(head)
    sites = tuple(Site(*row) for row in site_rows)
    links = tuple(Link(*row[:-1], shape=tuple(map(tuple, row[-1]))) for row in link_rows)  # type: ignore[misc]
    ids, table = np.array([s.id for s in sites], object), np.frombuffer(tail, _DEMAND)
    demands = tuple(map(Demand, ids[table["a"]], ids[table["b"]], table["volume"].tolist()))
    return Network(name, sites, links, demands, metric)


def _encoded(network: Network, sort_keys: bool) -> bytes:
    """One line of JSON for the sites and links, then the demands as a table of fixed width."""
    sites = [
        (s.id, *_floats(s.x, s.y, s.lat, s.lon, s.hub_cost), storable(s.properties)) for s in network.sites
    ]
    links = [
        (x.id, x.a, x.b, *_floats(x.length, x.cost), storable(x.properties), [_floats(*p) for p in x.shape])
        for x in network.links
    ]
    table = np.empty(len(network.demands), _DEMAND)
    table["a"], table["b"], table["volume"] = network.demand_arrays
    return json.dumps((network.metric, sites, links), sort_keys=sort_keys).encode() + b"\n" + table.tobytes()


def _floats(*values: float | None) -> list[float | None]:
    return [None if value is None else float(value) for value in values]


def pack_design(design: Design, candidates: Collection[CandidateRing], is_part: bool) -> bytes:
    """Everything but its name and its network, of which a design for a part keeps the site ids."""
    change = design.change
    fields = {name: getattr(design, name) for name in (*_PLAIN, "notes", "stage_one", "history")} | {
        "options": asdict(design.options),
        "layout": _layout_rows(design.layout),
        "costs": design.costs and asdict(design.costs),
        "change": change
        and (_layout_rows(change.before), change.cost, sorted(change.frozen), change.max_moves),
        "candidates": list(candidates),
        "part": list(design.network.index) if is_part else None,
    }
    return zlib.compress(json.dumps(fields, default=lambda number: number.item()).encode(), 1)


def unpack_design(name: str, record: bytes, version: Network) -> Design:
    fields = json.loads(zlib.decompress(record))
    layout = _layout(*fields["layout"])
    return Design(
        name=name,
        network=version if fields["part"] is None else part_of(version, fields["part"]),
        options=Options(**fields["options"]),
        groups=layout.groups,
        routes=layout.routes,
        costs=fields["costs"] and Costs(**fields["costs"]),
        notes=tuple(fields["notes"]),
        stage_one=fields["stage_one"] and StageOne(*fields["stage_one"]),
        history=tuple(Milestone(*row) for row in fields["history"]),
        change=fields["change"] and _change(*fields["change"]),
        candidates=tuple(
            CandidateRing(tuple(s), tuple(hubs), cost) for s, hubs, cost in fields["candidates"]
        ),
        **{name: fields[name] for name in _PLAIN},
    )


def _layout_rows(layout: Layout) -> tuple[Any, Any]:
    return [(g.level, g.kind, g.sites, g.hubs, g.links) for g in layout.groups], layout.routes


def _layout(groups: list[Any], routes: list[Any]) -> Layout:
    return Layout(
        tuple(
            Group(
                level, kind, tuple(sites), tuple(hubs), tuple(GroupLink(a, b, tuple(o)) for a, b, o in links)
            )
            for level, kind, sites, hubs, links in groups
        ),
        tuple(Route(a, b, tuple(path)) for a, b, path in routes),
    )


def _change(before: list[Any], cost: float, frozen: list[Any], max_moves: int | None) -> Change:
    return Change(_layout(*before), cost, frozenset(map(tuple, frozen)), max_moves)
