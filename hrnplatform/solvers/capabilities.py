"""What each method supports. Whatever a method does not declare here is refused by name."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from hrnplatform.model.checks import flag
from hrnplatform.model.errors import InputError
from hrnplatform.model.problem import MAX_SITES, Problem
from hrnplatform.model.run import Run

Takes = dict[str, tuple[Any, ...] | None]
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
_BASE = _any("time_limit gap seed workers rings max_backbone_size hub_cost diversity")
_BASE |= {"links": ("any", "given"), "levels": (1, 2)}
_SIZED = _BASE | _any("min_ring_size max_ring_size")
_PRICES = _any("backbone_factor traffic_cost")
_CHANGE = _any("cost frozen max_moves")
_ROUTED: Takes = {"links": ("any", "given", "routed")}

# The options of rings that every exact method knows, CBC's too. An option that only some know goes below.
_EXACT = _SIZED | _PRICES | _any("method hub ring_capacity max_ring_length capacity_cost")
_EXACT |= {"homing": ("single", "dual")}
_ANNEAL = _SIZED | _PRICES | _any("method start precedence capacity_cost")
_GROUPS = _SIZED | _CHANGE | _any("local backbone hub solver") | {"method": ("auto", "exact", "search")}
_MESH = _any("local backbone link_capacity setup_cost flow_cost")
_MESH_ANNEAL = _BASE | _MESH | _any("method greedy descent") | {"min_ring_size": (1,)}
_DEFAULT = "use the default method and solver"

RINGS = Capability("the ring solver", "rings", _EXACT | _ROUTED | _CHANGE | _any("levels"))
TINY = Capability("the method for tiny networks", "rings", _EXACT | {"links": ("any",)}, 16)
"""A short cut within RINGS, which takes over where this declines."""
TWO_STAGE = Capability("--method two-stage", "rings", _EXACT | _ROUTED, advice=_DEFAULT)
CBC = Capability("--solver cbc", "published", _EXACT | _any("solver as_published"), 300, _DEFAULT)
ANNEAL = Capability("--method anneal", "published", _ANNEAL, 3_000, _DEFAULT)
SURVIVABLE = Capability("a 2ec design", "survivable", _GROUPS | _PRICES, 2_000)
MESH = Capability("a mesh", "mesh", _GROUPS | _MESH, 2_000)
MESH_ANNEAL = Capability("--method anneal on a mesh", "mesh", _MESH_ANNEAL, 2_000)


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
            unlimited = name == "max_ring_size" and problem.max_size == len(problem.network.sites)
            if value != field.default and name != "before" and not unlimited:
                yield name, value


def _flag(name: str) -> str:
    return _FLAGS.get(name) or flag(name)
