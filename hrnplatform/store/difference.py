"""What must change in the graph to turn one drawing into another."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from neo4j.spatial import Point

from hrnplatform.model.words import counted
from hrnplatform.store.drawing import Drawing, Properties, plain


class Changes(NamedTuple):
    """Sites and links go by id, and demands by their ends. `changed` maps those to what is new in them."""

    added: list[Any]
    removed: list[Any]
    changed: dict[Any, Any]

    @property
    def size(self) -> int:
        return sum(map(len, self))


class Difference(NamedTuple):
    sites: Changes
    links: Changes
    demands: Changes

    @property
    def size(self) -> int:
        return sum(changes.size for changes in self)

    def __str__(self) -> str:
        """As in "2 sites added, 1 link changed"."""
        return ", ".join(
            f"{counted(len(things), kind.removesuffix('s'))} {verb}"
            for kind, changes in zip(self._fields, self, strict=True)
            for verb, things in zip(changes._fields, changes, strict=True)
            if things
        )


def difference(old: Drawing, new: Drawing) -> Difference:
    sites = {id for id in old.sites if id in new.sites}
    # A link whose ends changed is another relationship.
    links = {id for id, link in old.links.items() if id in new.links and new.links[id][:2] == link[:2]}
    site_edits = {id: _edits(old.sites[id], new.sites[id]) for id in sites}
    link_edits = {id: _edits(old.links[id].properties, new.links[id].properties) for id in links}
    return Difference(
        _changes(old.sites, new.sites, site_edits),
        _changes(old.links, new.links, link_edits),
        _demands(old, new),
    )


def _changes(old: dict[str, Any], new: dict[str, Any], edits: dict[str, Properties]) -> Changes:
    added, removed = ([id for id in things if id not in edits] for things in (new, old))
    return Changes(added, removed, {id: edit for id, edit in edits.items() if edit})


def _edits(old: Properties, new: Properties) -> Properties:
    """For `SET +=`, in which a null removes a property."""
    edits = {name: value for name, value in new.items() if name not in old or not _same(old[name], value)}
    return edits | {name: None for name in old if name not in new}


def _same(held: Any, wanted: Any) -> bool:
    if isinstance(wanted, Point):
        return bool(held == wanted)
    # Python takes 1, 1.0 and True for equal, but a query does not.
    return repr(held) == repr(wanted) or repr(plain(held)) == repr(wanted)


def _demands(old: Drawing, new: Drawing) -> Changes:
    changes = Changes([], [], {})
    for a, before, after in _differing_rows(old, new):
        changes.added.extend((a, b) for b in after if b not in before)
        changes.removed.extend((a, b) for b in before if b not in after)
        changes.changed.update({(a, b): v for b, v in after.items() if before.get(b, v) != v})
    return changes


def _differing_rows(old: Drawing, new: Drawing) -> Iterator[tuple[str, dict[str, float], dict[str, float]]]:
    for a in dict.fromkeys((*new.demands, *old.demands)):
        before, after = old.demands.get(a, {}), new.demands.get(a, {})
        if before != after:
            yield a, before, after
