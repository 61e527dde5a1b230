"""Edits to a network: sites, links and demands added, changed or removed."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, fields, replace
from typing import Any, Literal, NamedTuple

from hrnplatform.formats.draft import DemandRow, Draft, LinkRow, SiteRow
from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.checks import amount
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.model.network import Network, Site

Action = Literal["add", "set", "remove", "put"]
"""`add` insists that a site or link is new, and `set` that it is not; `put` takes either."""

_ACTIONS: dict[str, Action] = {"": "put", "add": "add", "change": "set", "remove": "remove"}
_ACTIONS |= {"set": "set", "update": "set", "delete": "remove"}


class Edit(NamedTuple):
    action: Action
    row: SiteRow | LinkRow | DemandRow


def edits_of(draft: Draft) -> Iterator[Edit]:
    """A file's rows add or change what they name, unless a column `action` says what to do.

    Its demand rows for one pair add up, and together replace the stored volume.
    """
    rows: list[SiteRow | LinkRow] = [*draft.sites, *draft.links]
    for row in rows:
        column = next((key for key in row.properties if key.casefold() == "action"), "")
        word = str(row.properties.pop(column, "")).strip().casefold()
        if word not in _ACTIONS:
            raise InputError(f"{row.where}: the action {word!r} is not one of add, change, remove")
        yield Edit(_ACTIONS[word], row)
    seen = set()
    for demand in draft.demands:
        pair = frozenset((demand.a, demand.b))
        yield Edit("add" if pair in seen else "put", demand)
        seen.add(pair)


class Editor:
    """Collects every problem, and reports them together when the network is asked for."""

    def __init__(self, network: Network) -> None:
        self.notes: list[str] = []
        self._before, self._builder = network, NetworkBuilder(network.name, network.metric)
        self._sites = {s.id: SiteRow(**asdict(s), where=network.name) for s in network.sites}
        self._links = {x.id: LinkRow(**asdict(x), where=network.name) for x in network.links}
        self._demands = {frozenset((a, b)): DemandRow(a, b, volume) for a, b, volume in network.demands}
        self._removed: set[str] = set()
        self._edited_links: set[str] = set()

    def scale(self, factor: float) -> None:
        factor = amount("scale_demands", factor)
        self._demands = {k: d._replace(volume=d.volume * factor) for k, d in self._demands.items()}

    def apply(self, edits: Iterable[Edit]) -> None:
        for action, row in edits:
            if isinstance(row, SiteRow):
                self._edit_site(action, row)
            elif isinstance(row, LinkRow):
                self._edit_link(action, row)
            else:
                self._edit_demand(action, row)

    def network(self) -> Network:
        builder, gone = self._builder, self._removed - self._sites.keys()
        for site in self._sites.values():
            builder.add_site(**{f.name: getattr(site, f.name) for f in fields(Site)}, where=site.where)
        for id, link in self._links.items():
            if gone.isdisjoint((link.a, link.b)) or id not in self._before.link_by_id:
                builder.add_link(**_values(self._following_its_sites(link)))
        for demand in self._demands.values():
            if gone.isdisjoint(demand[:2]):
                builder.add_demand(*demand)
        network = builder.build()
        self.notes += builder.notes
        return network

    def _edit_site(self, action: Action, row: SiteRow) -> None:
        old = self._sites.get(row.id)
        if old is None and action in ("set", "remove"):
            self._builder.problem(
                row.where, f"there is no site {row.id!r}{did_you_mean(row.id, self._sites)}"
            )
        elif old is not None and action == "add":
            self._builder.problem(row.where, f"the site {row.id!r} exists already")
        elif action == "remove":
            self._removed.add(self._sites.pop(row.id).id)
        else:
            self._sites[row.id] = row if old is None else _merged(old, row)

    def _edit_link(self, action: Action, row: LinkRow) -> None:
        found = self._links_named(row) if row.id or action != "add" else []
        name = repr(row.id) if row.id else f"between {row.a!r} and {row.b!r}"
        if len(found) > 1:
            self._builder.problem(
                row.where, f"there are several links {name}; name one of {', '.join(found)}"
            )
        elif not found and (action in ("set", "remove") or not row.a):
            self._builder.problem(
                row.where, f"there is no link {name}{did_you_mean(row.id or '', self._links)}"
            )
        elif found and action == "add":
            self._builder.problem(row.where, f"the link {name} exists already")
        elif action == "remove":
            del self._links[found[0]]
        elif found:
            self._links[found[0]] = _changed_link(self._links[found[0]], row)
        else:
            id = row.id or self._fresh_link_id()
            self._links[id] = replace(row, id=id)
        if found and row.length is not None:
            self._edited_links.add(found[0])

    def _links_named(self, row: LinkRow) -> list[str]:
        if row.id:
            return [row.id] if row.id in self._links else []
        return [id for id, x in self._links.items() if {x.a, x.b} == {row.a, row.b}]

    def _fresh_link_id(self) -> str:
        """Not that of a link just removed, which a stored design may still name."""
        number = len(self._links) + 1
        while f"L{number}" in self._links or f"L{number}" in self._before.link_by_id:
            number += 1
        return f"L{number}"

    def _edit_demand(self, action: Action, row: DemandRow) -> None:
        pair = frozenset((row.a, row.b))
        old = self._demands.get(pair)
        if unknown := [end for end in (row.a, row.b) if end not in self._sites]:
            hint = did_you_mean(unknown[0], self._sites)
            self._builder.problem(row.where, f"demand names the unknown site {unknown[0]!r}{hint}")
        elif action == "remove" and old is None:
            self._builder.problem(row.where, f"there is no demand between {row.a!r} and {row.b!r}")
        elif action == "remove" or (row.volume == 0 and action != "add" and (old is None or old.volume)):
            self._demands.pop(pair, None)
        elif action == "add" and old is not None and row.volume >= 0:
            self._demands[pair] = row._replace(volume=old.volume + row.volume)
        else:
            self._demands[pair] = row

    def _following_its_sites(self, link: LinkRow) -> LinkRow:
        """A length that was the straight line follows a site that moves, and so does a cost equal to it."""
        before = self._before
        old = before.link_by_id.get(link.id or "")
        if old is None or old.id in self._edited_links or not {link.a, link.b} <= self._sites.keys():
            return link
        was = [before.sites[before.index[end]].position for end in (old.a, old.b)]
        if was == [self._sites[end].position for end in (link.a, link.b)]:
            return link
        if not math.isclose(old.length, before.distances(before.index[old.a], before.index[old.b])):
            self.notes.append(f"An end of link {old.id} moved; its own length of {old.length:g} is kept.")
            return link
        return replace(link, length=None, cost=None if link.cost == old.length else link.cost)


def _values(row: SiteRow | LinkRow) -> dict[str, Any]:
    return {field.name: getattr(row, field.name) for field in fields(row)}


def _merged(old: Any, row: SiteRow | LinkRow) -> Any:
    given = {key: value for key, value in _values(row).items() if value not in (None, "", ())}
    return replace(old, **given | {"properties": {**old.properties, **row.properties}})


def _changed_link(old: LinkRow, row: LinkRow) -> LinkRow:
    if (row.b, row.a) == (old.a, old.b):
        row = replace(row, a=old.a, b=old.b, shape=row.shape[::-1])
    if row.cost is None and old.cost == old.length:
        row = replace(row, cost=row.length)
    return _merged(old, row)
