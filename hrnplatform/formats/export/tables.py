"""A design as plain tables, from which every export takes its columns."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hrnplatform.model.design import Design
from hrnplatform.model.words import fit_for_xml

Cell = str | int | float | bool | None


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def records(self) -> list[dict[str, Cell]]:
        """Each row by column name, without its empty cells."""
        return [{k: v for k, v in zip(self.header, row, strict=True) if v is not None} for row in self.rows]


def xml_safe(cell: Any) -> Any:
    return fit_for_xml(cell) if isinstance(cell, str) else cell


def summary(design: Design) -> Table:
    figures = {
        "design": design.name,
        "network": design.network.name,
        "status": design.status,
        "cost": design.cost,
        "lower_bound": design.lower_bound,
        "gap": design.gap,
        "seconds": design.seconds,
        **{f"cost of {part}": cost for part, cost in vars(design.evaluation.costs).items()},
        **{f"option {name}": value for name, value in design.options.to_dict().items()},
    }
    return Table(("item", "value"), [(name, _cell(value)) for name, value in figures.items()])


def groups(design: Design) -> Table:
    named = zip(design.layout.names, design.groups, design.evaluation.groups, strict=True)
    return Table(
        ("group", "level", "kind", "size", "hubs", "length", "link_cost", "load", "sites"),
        [
            (
                name,
                g.level,
                g.kind,
                len(g.sites),
                _list(g.hubs),
                x.length,
                x.link_cost,
                x.load,
                _list(g.sites),
            )
            for name, g, x in named
        ],
    )


def sites(design: Design) -> Table:
    """In the network's order. `order` counts round the site's local group, from 1."""
    places = {
        site: (name, order, "hub" if site in group.hubs else "access", _list(group.hubs))
        for name, group in zip(design.layout.names, design.groups, strict=True)
        for order, site in enumerate(group.sites, 1)
        if group.level == design.layout.depth
    }
    everyone = design.network.sites
    given = [
        key
        for key in ("lat", "lon", "x", "y", "hub_cost")
        if any(getattr(s, key) is not None for s in everyone)
    ]
    rows = [(site.id, *(getattr(site, key) for key in given), *places[site.id]) for site in everyone]
    header = ("id", *given, "group", "order", "role", "homed_on")
    return _with_properties(Table(header, rows), [site.properties for site in everyone])


def design_links(design: Design) -> Table:
    """`load` is the link's own in a mesh, and otherwise its group's, which any link may have to carry."""
    named = zip(design.layout.names, design.groups, design.evaluation.groups, strict=True)
    return Table(
        ("group", "level", "a", "b", "length", "load", "over"),
        [
            (name, group.level, x.a, x.b, figures.link_lengths[k], load, _list(x.over))
            for name, group, figures in named
            for k, x in enumerate(group.links)
            for load in [figures.link_loads[k] if figures.link_loads else figures.load]
        ],
    )


def ducts(design: Design) -> Table:
    carried: dict[str, dict[str, None]] = {link.id: {} for link in design.network.links}
    for name, group in zip(design.layout.names, design.groups, strict=True):
        for id in (id for link in group.links for id in link.over):
            carried[id][name] = None
    rows = [(x.id, x.a, x.b, x.length, x.cost, _list(carried[x.id])) for x in design.network.links]
    header = ("id", "a", "b", "length", "cost", "carries")
    return _with_properties(Table(header, rows), [link.properties for link in design.network.links])


def demands(design: Design) -> Table:
    return Table(("a", "b", "volume"), design.network.demands)


def routes(design: Design) -> Table:
    return Table(("a", "b", "path"), [(route.a, route.b, _list(route.path)) for route in design.routes])


def _with_properties(table: Table, properties: Sequence[Mapping[str, Any]]) -> Table:
    """A property whose name is taken gets `own_` before it."""
    keys, header = list(dict.fromkeys(key for own in properties for key in own)), list(table.header)
    for name in keys:
        while name in header or name == "kind":
            name = f"own_{name}"
        header.append(name)
    rows = zip(table.rows, properties, strict=True)
    return Table(header, [(*row, *(_cell(own.get(key)) for key in keys)) for row, own in rows])


def _cell(value: Any) -> Cell:
    if not isinstance(value, list | tuple):
        return value
    plain = all(isinstance(item, str) for item in value)
    return _list(value) if plain else json.dumps(value)


def _list(names: Iterable[str]) -> str | None:
    return "; ".join(names) or None
