"""What one file says, before it is joined with its companions and checked."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from hrnplatform.formats.limits import MAX_PROBLEMS
from hrnplatform.model.checks import MAX_NUMBER
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import some

Kind = Literal["sites", "links", "demands"]

Point = tuple[float, float]
"""(x, y) or (lon, lat)."""


@dataclass(slots=True)
class SiteRow:
    """None is a value that was not given. Links and demands may also name a site by its `aliases`."""

    id: str
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    hub_cost: float | None = None
    properties: dict[str, Any] = field(default_factory=dict)
    where: str = ""
    aliases: tuple[str, ...] = ()
    shared_name: str = ""
    """The name that the file gives to this site and to others too."""

    @property
    def position(self) -> Point | None:
        east, north = (self.x, self.y) if self.lat is None else (self.lon, self.lat)
        return None if east is None or north is None else (east, north)

    @property
    def is_placed(self) -> bool:
        """Whether there is a position to compute with. A bad one is reported when the network is built."""
        point = self.position
        return point is not None and all(
            type(value) in (int, float) and abs(value) <= MAX_NUMBER for value in point
        )


@dataclass(slots=True)
class LinkRow:
    a: str
    b: str
    id: str | None = None
    length: float | None = None
    cost: float | None = None
    properties: dict[str, Any] = field(default_factory=dict)
    shape: tuple[Point, ...] = ()
    where: str = ""


class DemandRow(NamedTuple):
    a: str
    b: str
    volume: float
    where: str = ""


class Line(NamedTuple):
    """A link drawn in one or more strokes. Its ends may be unnamed, and are then empty.

    The ends of a `binding` line are as named, wherever it is drawn. `by_key` holds the sites that it named
    by a key of their own, which leaves no doubt even if others have their name.
    """

    link: LinkRow
    strokes: list[list[Point]]
    binding: bool
    by_key: tuple[str, ...] = ()


@dataclass
class Draft:
    """`label` names the file in messages, and `name` is what it calls its network."""

    label: str
    name: str | None = None
    metric: str | None = None
    sites: list[SiteRow] = field(default_factory=list)
    links: list[LinkRow] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    demands: list[DemandRow] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    headings: set[str] = field(default_factory=set)
    """Every column name met, to check `--column` against."""
    unitless: list[LinkRow] = field(default_factory=list)
    """The links whose lengths came with no unit."""
    drawn_in: str | None = None
    """Whether the lines are geographic or planar, where the file says."""
    crs: str | None = None
    """The coordinate system that the file declares."""
    plane_unit: float | None = None
    """The size in km of that system's unit, once positions are converted from it."""
    volume_units: dict[str, str] = field(default_factory=dict)
    """The units that its tables state for demands, and a table with each."""
    layers: set[str] = field(default_factory=set)
    """Every layer met, to check `--layer` against."""
    failed: bool = False
    """Whether the file could not be read at all."""
    estimates: bool = False
    """Whether the format often lacks positions, so that they are estimated and not demanded."""

    def problem(self, where: str, cause: str) -> None:
        self.problems.append(f"{where}: {cause}")
        if len(self.problems) >= MAX_PROBLEMS:
            raise InputError(f"{self.label}: stopped after {MAX_PROBLEMS:,} problems", *self.problems)

    def note(self, text: str) -> None:
        self.notes.append(f"{self.label}: {text}")

    def note_unread(self, what: str, names: Iterable[str]) -> None:
        """Say what else the file holds, if anything."""
        if listed := some(map(repr, dict.fromkeys(names)), 20):
            self.note(f"left out {what}: {listed}.")
