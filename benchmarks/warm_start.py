"""How much sooner a warm run reaches a cold run's final cost, after a small change to 200 sites."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace
from statistics import median
from typing import Any

from benchmarks.common import design, parser, print_table, seconds_to
from hrnplatform.model.design import Design
from hrnplatform.model.generate import generate
from hrnplatform.model.network import Network
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.solve import solve

_SITES = 200
_KINDS = {"towns": Options(traffic_cost=5), "uniform": Options(traffic_cost=1)}


def one_site_added(network: Network, rng: random.Random) -> tuple[Network, Network]:
    new = rng.choice(network.sites)
    sites = tuple(site for site in network.sites if site is not new)
    return replace(
        network, sites=sites, demands=tuple(d for d in network.demands if new.id not in d[:2])
    ), network


def demands_changed(network: Network, rng: random.Random) -> tuple[Network, Network]:
    """One demand in twenty is scaled by a factor between a half and two."""
    demands = list(network.demands)
    for k in rng.sample(range(len(demands)), len(demands) // 20):
        demands[k] = demands[k]._replace(volume=demands[k].volume * 2 ** rng.uniform(-1, 1))
    return network, replace(network, demands=tuple(demands))


def trial(networks: tuple[Network, Network], options: Options, run: dict[str, Any]) -> tuple[Design, Design]:
    """A cold and a warm run on the changed network. The warm one gets a fifth of the time."""
    accepted = design(networks[0], options, **run)
    short = Run(**run | {"time_limit": run["time_limit"] / 5}, seed=2)
    problem = Problem.of(networks[1], options)
    warm = solve(problem, short, start=accepted.layout, candidates=accepted.candidates)
    return design(networks[1], options, **run, seed=1), warm


def times_sooner(cold: Design, warm: Design, within: float) -> float:
    """0 if the warm run never gets there."""
    target = cold.cost * (1 + within)
    return seconds_to(cold, target) / (seconds_to(warm, target) or math.inf)


def rows(instances: int, run: dict[str, Any]) -> Iterator[list[Any]]:
    for kind, options in _KINDS.items():
        for name, change in (("One site added", one_site_added), ("5% of demands", demands_changed)):
            pairs = [change(generate(kind, _SITES, seed), random.Random(seed)) for seed in range(instances)]
            runs = [trial(pair, options, run) for pair in pairs]
            exactly, nearly = ([times_sooner(*pair, within) for pair in runs] for within in (0, 1e-3))
            each = ", ".join(f"{ratio:.0f}" for ratio in sorted(exactly))
            cost = median(warm.cost / cold.cost - 1 for cold, warm in runs)
            yield [kind, name, median(exactly), each, median(nearly), f"{cost:+.3%}"]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--method", default="search", choices=["search", "auto"])
    arguments.add_argument("--seconds", type=float, default=10, help="the time limit of a cold run")
    given = arguments.parse_args()
    instances, seconds = (1, 1) if given.quick else (3, given.seconds)
    run = {"method": given.method, "time_limit": seconds}
    design(generate("towns", 50, 0), Options(), **run | {"time_limit": 0.5})
    title = f"Warm start at {_SITES} sites: medians of {instances}, cold runs of {seconds:g} s"
    header = [
        "Network",
        "Change",
        "Times sooner",
        "Each (0: never)",
        "To within 0.1%",
        "Warm cost at its end",
    ]
    print_table(title, header, rows(instances, run))


if __name__ == "__main__":
    main()
