"""The exact ring solver: how far its proofs reach, and what a second core does for pricing."""

import time
from collections.abc import Iterator
from dataclasses import replace
from statistics import median
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.common import design, parser, print_table
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.master.columns import blank_columns
from hrnplatform.solvers.rings.bpc.master.dual_prices import prices_of
from hrnplatform.solvers.rings.bpc.master.rows import COVER
from hrnplatform.solvers.rings.bpc.pricing.pricer import ENDLESS, Pricer, PricingDepth, PricingProblem
from hrnplatform.solvers.rings.bpc.tree.node import ColumnPool
from hrnplatform.solvers.rings.plan import from_layout
from hrnplatform.solvers.rings.tiny import enumeration

_REACH = [
    ("auto", "single", 36, 6),
    ("auto", "single", 50, 7),
    ("auto", "single", 64, 8),
    ("auto", "single", 100, 8),
    ("auto", "dual", 50, 7),
    ("two-stage", "single", 100, 10),
    ("two-stage", "single", 200, 6),
    ("two-stage", "single", 48, 16),
]


def reach(cases: list[tuple[str, str, int, int]], limit: float) -> Iterator[list[Any]]:
    for method, homing, sites, size in cases:
        options = Options(max_ring_size=size, traffic_cost=1, homing=homing)
        found = design(generate("uniform", sites), options, method=method, time_limit=limit)
        cost, bound = found.stage_one or (found.cost, found.lower_bound)
        yield [method, homing, sites, size, found.seconds, round(100 * (cost - bound) / abs(cost), 3)]


def tiny(sizes: list[int]) -> Iterator[list[Any]]:
    """The method for tiny networks against branch-price-and-cut, as medians of five networks."""

    def seconds(sites: int) -> float:
        options = Options(max_ring_size=4, traffic_cost=1)
        return median(design(generate("uniform", sites, seed), options).seconds for seed in range(5))

    for sites in sizes:
        with patch.object(enumeration, "TINY", replace(enumeration.TINY, max_sites=0)):
            without = seconds(sites)
        yield [sites, (own := seconds(sites)), without, without / own]


def pricing_seconds(sites: int, size: int, threads: int) -> float:
    """One exact round, in which each site is paid its share of its ring in a good design."""
    network, options = generate("uniform", sites), Options(max_ring_size=size, traffic_cost=1)
    model = Formulation(Problem.of(network, options), stage_one=True)
    good = design(network, options, method="two-stage", gap=0.999, workers=1).layout
    rings, root = (
        model.columns(from_layout(model.problem, good)[0]),
        model.roots(ColumnPool(blank_columns(0, size), ()))[0],
    )
    duals = np.zeros(len(root.warm.rows.kind))
    for members, count, cost in zip(rings.sites, rings.size, rings.cost, strict=True):
        duals[np.flatnonzero(root.warm.rows.kind == COVER)[members[:count]]] = cost / count
    prices, _ = prices_of(root.warm.rows, duals, 0, 1)
    pricer, times = Pricer(model.data, model.routing_data, threads, np.zeros(1, np.int8)), []
    for _ in range(10):
        began = time.perf_counter()
        pricer.best(
            PricingProblem(prices, root.restrictions(model.rules), model.corrections),
            0.0,
            PricingDepth(ENDLESS),
            4,
        )
        times.append(time.perf_counter() - began)
    pricer.close()
    return min(times)


def cores(cases: list[tuple[int, int]]) -> Iterator[list[Any]]:
    for sites, size in cases:
        one, two = (pricing_seconds(sites, size, threads) for threads in (1, 2))
        yield [sites, size, one, two, one / two]


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    design(generate("uniform", 18), Options(max_ring_size=4))
    print_table(
        "Proofs on the first paper's kind of network; for two stages, the gap is stage one's",
        ["Method", "Homing", "Sites", "Most in a ring", "Seconds", "Gap, %"],
        reach(_REACH[:1] if quick else _REACH, 120),
    )
    header = ["Sites", "Over sets, s", "Branch-price-and-cut, s", "Times faster"]
    print_table("Tiny networks", header, tiny([8] if quick else [8, 12, 16]))
    print_table(
        "One round of exact pricing",
        ["Sites", "Most in a ring", "One core, s", "Two cores, s", "Times faster"],
        cores([(60, 9)] if quick else [(100, 10), (200, 8), (60, 12)]),
    )


if __name__ == "__main__":
    main()
