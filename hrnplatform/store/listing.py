"""What the store says about its contents."""

from datetime import datetime
from typing import NamedTuple


class Saved(NamedTuple):
    """`changed` is false if the current version held this content already."""

    name: str
    version: int
    changed: bool


class NetworkInfo(NamedTuple):
    """`out_of_date` is about the accepted design. `problems` lists invalid edits made in Cypher."""

    name: str
    version: int
    sites: int
    links: int
    demands: int
    designs: int
    accepted: str | None
    out_of_date: bool
    created: datetime
    problems: tuple[str, ...] = ()


class DesignInfo(NamedTuple):
    """`groups` counts the local ones. `where` is the predicate, if the design covers only a part."""

    name: str
    network: str
    version: int
    status: str
    cost: float | None
    lower_bound: float | None
    gap: float | None
    groups: int
    method: str
    accepted: bool
    out_of_date: bool
    where: str | None
    parent: str | None
    key: str | None
    created: datetime
