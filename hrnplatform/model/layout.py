"""What a design builds: groups of sites, their links, and the routes of a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hrnplatform.model.options import Kind


class GroupLink(NamedTuple):
    """A link of the design. `over` lists the network's links from `a` to `b`; a straight line has none."""

    a: str
    b: str
    over: tuple[str, ...] = ()

    def reversed(self) -> "GroupLink":
        return GroupLink(self.b, self.a, self.over[::-1])


@dataclass(frozen=True)
class Group:
    """Level 1 is the top, and has no hubs. A ring's sites and links are in ring order."""

    level: int
    kind: Kind
    sites: tuple[str, ...]
    hubs: tuple[str, ...]
    links: tuple[GroupLink, ...]


class Route(NamedTuple):
    """The sites that a demand passes in a mesh, both ends included."""

    a: str
    b: str
    path: tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    groups: tuple[Group, ...] = ()
    routes: tuple[Route, ...] = ()

    @cached_property
    def depth(self) -> int:
        """The level of the local groups."""
        return max((g.level for g in self.groups), default=0)

    @cached_property
    def local(self) -> tuple[Group, ...]:
        return tuple(g for g in self.groups if g.level == self.depth)

    def height(self, group: Group) -> int:
        return self.depth - group.level

    @cached_property
    def names(self) -> tuple[str, ...]:
        """What planners call each group: R1, R2… if local, B1, B2… between, and `backbone` on top."""
        count, names = {"R": 0, "B": 0}, []
        for group in self.groups:
            if group.level == 1 < self.depth:
                names.append("backbone")
                continue
            letter = "R" if group.level == self.depth else "B"
            count[letter] += 1
            names.append(f"{letter}{count[letter]}")
        return tuple(names)


def around(sites: Sequence[str]) -> list[tuple[str, str]]:
    """The ends of a ring's links, in order. Two sites take two links, and one site none."""
    return list(zip(sites, [*sites[1:], *sites[:1]], strict=True)) if len(sites) > 1 else []
