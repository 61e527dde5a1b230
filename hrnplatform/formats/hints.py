"""What a planner can say about files, where the files themselves leave doubt."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from hrnplatform.model.checks import amount, choice
from hrnplatform.model.errors import InputError, did_you_mean

Coordinates = Literal["geographic", "planar"]
DecimalMark = Literal["point", "comma"]
LengthUnit = Literal["km", "m", "mi", "ft"]

FIELDS = ("id", "lat", "lon", "x", "y", "zone", "geometry", "hub_cost", "a", "b", "length", "cost", "volume")
"""What `column` can assign."""

NONE = "none"
"""In place of a column or a property: use none, whatever the file offers."""


@dataclass(frozen=True, kw_only=True)
class Hints:
    """The flags under "Reading files", by the same names. `column` maps our names to the file's."""

    name: str | None = None
    demands: str | Path | None = None
    column: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    gravity: float | None = None
    gravity_by: str | None = None
    coordinates: Coordinates | None = None
    length_unit: LengthUnit | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    snap: float | None = None
    largest_component: bool = False
    skip_unknown: bool = False
    skip_unplaced: bool = False
    crs: str | None = None
    layer: str | Sequence[str] = ()

    def __post_init__(self) -> None:
        for name, literal in (
            ("coordinates", Coordinates),
            ("length_unit", LengthUnit),
            ("decimal", DecimalMark),
        ):
            if getattr(self, name) is not None:
                choice(name, getattr(self, name), literal)
        if self.snap is not None:
            amount("snap", self.snap)
        if self.gravity is not None and amount("gravity", self.gravity) == 0:
            raise InputError("--gravity is the total volume, and must be above 0")
        if self.gravity_by is not None and self.gravity is None:
            raise InputError("--gravity-by needs --gravity TOTAL")
        if self.gravity is not None and self.demands is not None:
            raise InputError("--gravity and --demands both give the demands; keep one")
        if self.crs is not None and self.coordinates == "planar":
            raise InputError(
                "--crs converts positions to degrees, and --coordinates planar keeps them; keep one"
            )
        for ours in self.column:
            if ours not in FIELDS:
                known = ", ".join(FIELDS) + did_you_mean(ours, FIELDS)
                raise InputError(f"--column cannot assign {ours!r}; it takes {known}")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(f"--encoding {self.encoding!r} is unknown; try cp1252 or utf-16") from None

    @property
    def layers(self) -> Sequence[str]:
        return [self.layer] if isinstance(self.layer, str) else self.layer or ()

    def columns_for(self, ours: str) -> Sequence[str]:
        theirs = self.column.get(ours, ())
        return [theirs] if isinstance(theirs, str) else theirs


NO_HINTS = Hints()
