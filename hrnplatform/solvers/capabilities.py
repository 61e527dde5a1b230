"""What each method supports. Whatever a method does not declare here is refused by name."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

from hrnplatform.model.checks import flag
from hrnplatform.model.errors import InputError
from hrnplatform.model.problem import MAX_SITES, Problem
from hrnplatform.model.run import Run

Takes = Mapping[str, tuple[Any, ...] | None]
"""Settings by their field names in `Options`, `Run` and `Change`, each with the values taken, or ANY."""

ANY = None

_FLAGS = {"cost": "--change-cost", "frozen": "--freeze", "precedence": "--no-precedence"}


@dataclass(frozen=True)
class Capability:
    """One method: its `name` in messages, the `family` whose `solve` runs it, and what it `takes`.

    A setting that is not listed must stay at its default. `advice` names a method that takes more.
    """

    name: str
    family: str
    takes: Takes
    max_sites: int = MAX_SITES
    advice: str = ""

    def supports(self, problem: Problem, run: Run) -> bool:
        return not any(self.refusals(problem, run))

    def refusals(self, problem: Problem, run: Run) -> Iterator[str]:
        """A sentence for each thing that the method cannot honour."""
        network, advice = problem.network, f"; {self.advice}" if self.advice else ""
        if len(network.sites) > self.max_sites:
            yield (
                f"{self.name} takes at most {self.max_sites:,} sites, and {network.name} has "
                f"{len(network.sites):,}{advice or '; design it region by region with --where'}"
            )
        for name, value in _settings(problem, run):
            if name not in self.takes:
                yield f"{self.name} does not take {_flag(name)}{advice}"
            elif (values := self.takes[name]) is not ANY and value not in values:
                default = ", which is the default for a network with ducts" * (value == "routed")
                others = " or ".join(f"{_flag(name)} {other}" for other in values)
                yield f"{self.name} does not take {_flag(name)} {value}{default}; it takes {others}"


def _any(names: str) -> Takes:
    return dict.fromkeys(names.split(), ANY)


# Each method takes these. With no routed links --diversity means nothing, and the design says so.
_BASE: Takes = {
    **_any("time_limit gap seed workers rings max_backbone_size hub_cost diversity"),
    "links": ("any", "given"),
    "levels": (1, 2),
}
_SIZES = _any("min_ring_size max_ring_size")
_PRICES = _any("backbone_factor traffic_cost")
_CHANGE = _any("cost frozen max_moves")
_MESH = _any("local backbone link_capacity setup_cost flow_cost")
_ROUTED: Takes = {"links": ("any", "given", "routed")}
_SEARCH_OR_PROOF: Takes = {"method": ("auto", "exact", "search"), "solver": ANY}

# The rules of a ring that all the exact methods know, CBC's too.
_RING_RULES: Takes = {
    **_BASE,
    **_SIZES,
    **_PRICES,
    **_any("hub ring_capacity max_ring_length capacity_cost"),
    "homing": ("single", "dual"),
}
_TO_DEFAULT = "use the default method and solver"

RINGS = Capability("the ring solver", "rings", {**_RING_RULES, **_ROUTED, **_CHANGE, **_any("method levels")})
TWO_STAGE = Capability(
    "--method two-stage", "rings", {**_RING_RULES, **_ROUTED, "method": ANY}, advice=_TO_DEFAULT
)
CBC = Capability(
    "--solver cbc", "published", {**_RING_RULES, **_any("method solver as_published")}, 300, _TO_DEFAULT
)
ANNEAL = Capability(
    "--method anneal",
    "published",
    {**_BASE, **_SIZES, **_PRICES, **_any("capacity_cost method start precedence")},
    3_000,
    _TO_DEFAULT,
)
SURVIVABLE = Capability(
    "a 2ec design",
    "survivable",
    {**_BASE, **_SIZES, **_PRICES, **_CHANGE, **_SEARCH_OR_PROOF, **_any("local backbone hub")},
    2_000,
)
MESH = Capability(
    "a mesh", "mesh", {**_BASE, **_SIZES, **_MESH, **_CHANGE, **_SEARCH_OR_PROOF, "hub": ANY}, 2_000
)
MESH_ANNEAL = Capability(
    "--method anneal on a mesh",
    "mesh",
    {**_BASE, **_MESH, **_any("method greedy descent"), "min_ring_size": (1,)},
    2_000,
)
TINY = Capability(
    "the method for tiny networks", "rings", {**_RING_RULES, "links": ("any",), "method": ANY}, 16
)
"""A short cut within RINGS, which takes over where this declines."""


def capability_for(problem: Problem, run: Run) -> Capability:
    """The method that the options and the run ask for. Raises an InputError that names all it cannot take."""
    options = problem.options
    if options.local == "mesh":
        chosen = MESH_ANNEAL if run.method == "anneal" else MESH
    elif "2ec" in (options.local, options.backbone):
        chosen = SURVIVABLE
    elif run.solver == "cbc":
        chosen = CBC
    else:
        chosen = {"anneal": ANNEAL, "two-stage": TWO_STAGE}.get(run.method, RINGS)
    if refusals := list(chosen.refusals(problem, run)):
        raise InputError(*refusals)
    return chosen


def _settings(problem: Problem, run: Run) -> Iterator[tuple[str, Any]]:
    """Every field that differs from its default, so that a new one is noticed with no change here."""
    for settings in filter(None, (problem.options, run, problem.change)):
        for field in fields(settings):  # type: ignore[arg-type]
            name, value = field.name, getattr(settings, field.name)
            idle = name == "before" or (
                name == "max_ring_size" and problem.max_size == len(problem.network.sites)
            )
            if value != field.default and not idle:
                yield name, value


def _flag(name: str) -> str:
    return _FLAGS.get(name) or flag(name)
