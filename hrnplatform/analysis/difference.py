"""What changes from one design to another, which may be of another version of the network."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from hrnplatform.model.change import LinkKey, moved_sites
from hrnplatform.model.design import Design


class LinkChange(NamedTuple):
    """A link with its ends in sorted order, and its group's name in the design that has it."""

    group: str
    a: str
    b: str
    over: tuple[str, ...]
    length: float


class Reroute(NamedTuple):
    before: LinkChange
    after: LinkChange


class Placement(NamedTuple):
    """A site, and a group that it belongs to or is the hub of."""

    site: str
    group: str


class Move(NamedTuple):
    """Each group goes by its name in its own design."""

    site: str
    before: str
    after: str


@dataclass(frozen=True)
class Difference:
    """Built, removed and moved mean what they mean to `--change-cost` and `--max-moves`."""

    before: Design
    after: Design
    built: tuple[LinkChange, ...]
    removed: tuple[LinkChange, ...]
    rerouted: tuple[Reroute, ...]
    moved: tuple[Move, ...]
    added_sites: tuple[Placement, ...]
    removed_sites: tuple[Placement, ...]
    hubs_opened: tuple[Placement, ...]
    hubs_closed: tuple[Placement, ...]
    rerouted_demands: tuple[tuple[str, str], ...]

    @property
    def empty(self) -> bool:
        return not any(self._changes().values())

    def to_dict(self) -> dict[str, Any]:
        ends = {"before": self.before, "after": self.after}
        return {
            "format": "hrn-diff/1",
            **{key: {"name": x.name, "status": x.status, "cost": x.cost} for key, x in ends.items()},
            **{key: _plain(value) for key, value in self._changes().items()},
        }

    def _changes(self) -> dict[str, tuple[Any, ...]]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in ("before", "after")}


def difference(before: Design, after: Design) -> Difference:
    """Links are matched by their ends and their height above the local groups."""
    old, new = _links(before), _links(after)
    built, removed, rerouted = [], [], []
    for key in {**new, **old}:
        gone, come = _without(old[key], new[key]), _without(new[key], old[key])
        rerouted += [Reroute(*pair) for pair in zip(gone, come, strict=False)]
        built += come[len(gone) :]
        removed += gone[len(come) :]
    was, now = _homes(before), _homes(after)
    old_hubs, new_hubs = _hubs(before), _hubs(after)
    return Difference(
        before,
        after,
        built=tuple(built),
        removed=tuple(sorted(removed, key=lambda link: (len(link.group), link.group))),
        rerouted=tuple(rerouted),
        moved=tuple(Move(site, was[site], now[site]) for site in moved_sites(before.layout, after.layout)),
        added_sites=tuple(Placement(*item) for item in now.items() if item[0] not in was),
        removed_sites=tuple(Placement(*item) for item in was.items() if item[0] not in now),
        hubs_opened=tuple(hub for place, hub in new_hubs.items() if place not in old_hubs),
        hubs_closed=tuple(hub for place, hub in old_hubs.items() if place not in new_hubs),
        rerouted_demands=tuple(_rerouted_demands(before, after)),
    )


def _links(design: Design) -> dict[LinkKey, list[LinkChange]]:
    found = defaultdict(list)
    for k, (name, group) in enumerate(zip(design.layout.names, design.groups, strict=True)):
        for link, length in zip(group.links, design.evaluation.groups[k].link_lengths, strict=True):
            a, b, over = min(link, link.reversed())
            found[design.layout.height(group), a, b].append(LinkChange(name, a, b, over, length))
    return found


def _without(links: list[LinkChange], others: list[LinkChange]) -> list[LinkChange]:
    """The links that have no twin on the same route among the others."""
    twins, left = Counter(link.over for link in others), []
    for link in links:
        twins[link.over] -= 1
        if twins[link.over] < 0:
            left.append(link)
    return left


def _homes(design: Design) -> dict[str, str]:
    named = zip(design.layout.names, design.groups, strict=True)
    return {site: name for name, group in named if group.level == design.layout.depth for site in group.sites}


def _hubs(design: Design) -> dict[tuple[int, str], Placement]:
    named = zip(design.layout.names, design.groups, strict=True)
    return {(design.layout.height(g), hub): Placement(hub, name) for name, g in named for hub in g.hubs}


def _rerouted_demands(before: Design, after: Design) -> Iterator[tuple[str, str]]:
    paths = {frozenset((route.a, route.b)): route.path for route in before.routes}
    for a, b, path in after.routes:
        if paths.get(frozenset((a, b)), path) not in (path, path[::-1]):
            yield a, b


def _plain(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return {key: _plain(item) for key, item in value._asdict().items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
