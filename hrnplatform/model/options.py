"""What to design: the rules and the prices."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

from hrnplatform.model.checks import amount, choice, flag, whole
from hrnplatform.model.errors import InputError, did_you_mean

Kind = Literal["ring", "2ec", "mesh"]
LinkMode = Literal["any", "given", "routed"]
Diversity = Literal["link", "site", "none"]
Homing = Literal["single", "dual"]

_CHOICES = {"local": Kind, "backbone": Kind, "links": LinkMode, "diversity": Diversity, "homing": Homing}
_LEAST = {"min_ring_size": 1, "max_ring_size": 1, "rings": 1, "levels": 1, "max_backbone_size": 2}
_PAIRS = ("link_capacity", "setup_cost", "flow_cost")
_NOT_FOR_MESH = ("backbone_factor", "traffic_cost", "capacity_cost", "ring_capacity", "max_ring_length")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags of `hrn design`, by the same names.

    `None` means no limit, or a default that depends on the network: `links`, the ring sizes
    (3 to 8, free in a mesh), a mesh's `rings`, and `traffic_cost`, which also takes "auto".
    A design's own options have those defaults filled in.
    """

    local: Kind = "ring"
    backbone: Kind = "ring"
    links: LinkMode | None = None
    diversity: Diversity = "link"
    homing: Homing = "single"
    min_ring_size: int | None = None
    max_ring_size: int | None = None
    rings: int | None = None
    hub: tuple[str, ...] = ()
    ring_capacity: float | None = None
    max_ring_length: float | None = None
    levels: int = 2
    max_backbone_size: int | None = None
    backbone_factor: float = 1.0
    hub_cost: float = 0.0
    traffic_cost: float | None = None
    capacity_cost: float = 0.0
    link_capacity: tuple[float, float] = (100.0, 400.0)
    setup_cost: tuple[float, float] = (200.0, 400.0)
    flow_cost: tuple[float, float] = (2.0, 1.0)

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if value is not None or option.default is not None:
                object.__setattr__(self, option.name, _checked(option.name, value))
        if (self.local == "mesh") != (self.backbone == "mesh"):
            raise InputError("a mesh needs both --local mesh and --backbone mesh")
        if self.homing == "dual" and self.levels > 2:
            raise InputError("--homing dual has two levels; leave out --levels")
        if self.min_ring_size and self.max_ring_size and self.min_ring_size > self.max_ring_size:
            sizes = f"--min-ring-size {self.min_ring_size} is above --max-ring-size {self.max_ring_size}"
            raise InputError(sizes)
        if self.local == "mesh":
            unused = [n for n in self.changed(*_NOT_FOR_MESH) if n != "traffic_cost" or self.traffic_cost]
        else:
            unused = self.changed(*_PAIRS)
        if unused:
            kind = "does not apply to a mesh" if self.local == "mesh" else "applies to a mesh only"
            raise InputError(*(f"{flag(name)} {kind}" for name in unused))

    def changed(self, *names: str) -> list[str]:
        """Those of the named options that differ from their defaults."""
        return [f.name for f in fields(self) if f.name in names and getattr(self, f.name) != f.default]

    def to_dict(self) -> dict[str, Any]:
        """JSON values, without the options that are unset or do not apply to this kind of design."""
        unused = _NOT_FOR_MESH if self.local == "mesh" else _PAIRS
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in unused}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items() if v is not None}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Options":
        known = [f.name for f in fields(cls)]
        if unknown := [name for name in values if name not in known]:
            raise InputError(*(f"unknown option {n!r}{did_you_mean(n, known)}" for n in unknown))
        return cls(**values)


def _checked(name: str, value: Any) -> Any:
    if name in _CHOICES:
        return choice(name, value, _CHOICES[name])
    if name in _LEAST:
        return whole(name, value, _LEAST[name])
    if name == "hub":
        sites = [value] if isinstance(value, str) else value
        if not isinstance(sites, list | tuple | set | frozenset) or not all(
            isinstance(s, str) for s in sites
        ):
            raise InputError(f"--hub takes site ids as text, not {value!r}")
        return tuple(sorted(set(sites)))
    if name in _PAIRS:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise InputError(f"{flag(name)} takes two numbers, local then backbone")
        return tuple(amount(name, v) for v in value)
    return None if name == "traffic_cost" and value == "auto" else amount(name, value)
