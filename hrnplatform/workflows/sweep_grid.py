"""The scenarios of a sweep: every combination of options, demand growth and seeds."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

from hrnplatform.model.checks import amount, flag
from hrnplatform.model.errors import InputError
from hrnplatform.model.network import Network
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.capabilities import capability_for

MAX_SCENARIOS = 10_000


class Scenario(NamedTuple):
    label: str
    growth: float
    options: Options
    run: Run

    def key(self, version: int | None, where: str | None) -> str:
        """The same for the same work, so that a sweep finds what an earlier one stored."""
        work = [version, where, self.options.to_dict(), asdict(replace(self.run, workers=None))]
        return "sweep:" + hashlib.sha256(json.dumps(work, sort_keys=True).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Grid:
    """`varied` gives the values to try for fields of Options, and for `method`."""

    options: Options
    run: Run
    varied: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    growths: Sequence[float] = (1.0,)
    seeds: Sequence[int] = ()

    def scenarios(self, network: Network) -> list[Scenario]:
        """All are checked before any runs. An automatic traffic cost is that of today's demands."""
        axes = {"growth": [amount("growth", g) for g in self.growths], **self.varied}
        axes = {name: list(dict.fromkeys(values)) for name, values in axes.items()}
        axes["seed"] = list(dict.fromkeys(self.seeds or [self.run.seed]))
        if (size := math.prod(map(len, axes.values()))) > MAX_SCENARIOS:
            raise InputError(f"the grid has {size:,} scenarios, and a sweep takes at most {MAX_SCENARIOS:,}")
        named = [name for name, values in axes.items() if len(values) > 1 or name in self.varied]
        found = []
        for values in product(*axes.values()):
            point = dict(zip(axes, values, strict=True))
            label = " ".join(f"{flag(name)[2:]}={_text(point[name])}" for name in named) or "as given"
            try:
                found.append(self._scenario(network, label, point))
            except InputError as error:
                raise InputError(*(f"{label}: {problem}" for problem in error.problems)) from None
        return found

    def _scenario(self, network: Network, label: str, point: dict[str, Any]) -> Scenario:
        growth = point.pop("growth")
        run = replace(self.run, seed=point.pop("seed"), method=point.pop("method", self.run.method))
        problem = Problem.of(network, Options.from_dict(asdict(self.options) | point))
        capability_for(problem, run)
        return Scenario(label, growth, problem.options, run)


def grown(network: Network, growth: float) -> Network:
    """Grown demands make a network of its own, so that no what-if becomes a version of the real one."""
    if growth == 1:
        return network
    demands = tuple(d._replace(volume=d.volume * growth) for d in network.demands)
    return replace(network, name=f"{network.name}-growth-{growth:.12g}", demands=demands)


def _text(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else "none" if value is None else str(value)
