"""The ring search: its first second, its growth up to 10,000 sites, its use of two cores, and its levels."""

import math
import tracemalloc
from collections.abc import Iterator
from statistics import fmean
from typing import Any

import numpy as np

from benchmarks.common import design, parser, print_table
from hrnplatform.model.generate import generate
from hrnplatform.model.network import Network
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.rings.search.driver import RingSearch
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker

_TOWNS = Options(traffic_cost=5)


def alone(network: Network, options: Options, **run: Any) -> tuple[RingSearch, Tracker]:
    """The search with its first design, and no work on a bound beside it."""
    problem, settings = Problem.of(network, options), Run(time_limit=1e6, **run)
    tracker = Tracker(problem, settings)
    return RingSearch(Task(problem, settings, tracker)), tracker


def cost_after(seconds: float, network: Network, options: Options, **run: Any) -> float:
    search, tracker = alone(network, options, **run)
    search.finish(seconds - tracker.clock.elapsed())
    return tracker.cost


def first_second(sizes: list[int], long: float) -> Iterator[list[Any]]:
    for kind, options in (("uniform", Options(traffic_cost=1)), ("towns", _TOWNS), ("square", Options())):
        for sites in sizes:
            network = generate(kind, sites, 0)
            quick = [design(network, options, method="search", time_limit=1, seed=k).cost for k in (1, 2, 3)]
            best = min(*quick, design(network, options, method="search", time_limit=long).cost)
            yield [kind, sites, best, f"{fmean(quick) / best - 1:.2%}"]


def growth(sizes: list[int], effort: int) -> Iterator[list[Any]]:
    """Quality is the distance from a run with five times the steps for each site."""
    first = None
    for sites in sizes:
        network = generate("towns", sites, 0)
        tracemalloc.start()
        alone(network, _TOWNS)
        memory = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        search, tracker = alone(network, _TOWNS)
        search.advance(effort * sites)
        seconds, cost, scale = tracker.clock.elapsed(), tracker.cost, sites * math.log(sites)
        search.advance(5 * effort * sites)
        first = first or (seconds / scale, memory / scale)
        ratios = seconds / scale / first[0], memory / scale / first[1]
        yield [sites, tracker.history[0].seconds, f"{cost / tracker.cost - 1:.2%}", seconds, memory, *ratios]


def cores(sizes: list[int], effort: int, seeds: int) -> Iterator[list[Any]]:
    """The same steps on one core and on two, and half as many on one, to tell what a cost is worth in time.

    Cost falls about evenly with the logarithm of the steps, which gives the speed-up at the same cost.
    """
    for sites in sizes:
        network, steps = generate("towns", sites, 0), effort * sites
        runs = [
            [
                timed(network, count, threads, seed)
                for count, threads in ((steps, 1), (steps, 2), (steps // 2, 1))
            ]
            for seed in range(seeds)
        ]
        (one, one_cost), (two, two_cost), (_, half_cost) = np.mean(runs, axis=0).tolist()
        worth = 2 ** ((one_cost - two_cost) / (half_cost - one_cost)) if half_cost > one_cost else None
        yield [sites, one, two, one / two, one_cost, two_cost, half_cost, worth and worth * one / two]


def timed(network: Network, steps: int, threads: int, seed: int) -> tuple[float, float]:
    """Seconds and cost of one round."""
    search, tracker = alone(network, _TOWNS, seed=seed)
    began = tracker.clock.elapsed()
    search.advance(steps, threads)
    return tracker.clock.elapsed() - began, tracker.cost


def levels(sites: int, seconds: float) -> Iterator[list[Any]]:
    """Stacking designs the local rings for a single backbone, then the levels above for those rings."""
    network = generate("towns", sites, 0)
    flat = Options(traffic_cost=5, backbone_factor=2, max_ring_size=8, rings=sites // 6)
    deep = Options(**flat.to_dict() | {"levels": 3, "max_backbone_size": 16})
    lower, _ = alone(network, flat)
    lower.finish(seconds / 2)
    _, tracker = alone(network, deep)
    tracker = Tracker(tracker.problem, tracker.run)
    RingSearch(Task(tracker.problem, tracker.run, tracker), keeping=lower.plan[0]).finish(seconds / 2)
    joint = cost_after(seconds, network, deep)
    yield [sites, tracker.cost, joint, f"{1 - joint / tracker.cost:.2%}"]


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    design(generate("towns", 50, 0), Options(), method="search", time_limit=0.2)
    header = ["Network", "Sites", "Best cost known", "Above it after 1 s"]
    print_table("The first second", header, first_second([50] if quick else [50, 200], 1 if quick else 5))
    header = [
        "Sites",
        "First design, s",
        "Above a longer run",
        "Seconds",
        "MB",
        "Time / n log n",
        "MB / n log n",
    ]
    print_table(
        "Growth", header, growth([1000, 2000] if quick else [1000, 2000, 5000, 10_000], 10 if quick else 100)
    )
    header = ["Sites", "One core, s", "Two, s", "Times faster", "Cost on one", "On two"]
    header += ["Half the steps on one", "Times faster to the same cost"]
    print_table("Two cores", header, cores([1000], 20, 1) if quick else cores([1000, 5000], 100, 6))
    header = ["Sites", "Stacked", "Together", "Saving"]
    print_table("Three levels", header, levels(1000, 2 if quick else 20))


if __name__ == "__main__":
    main()
