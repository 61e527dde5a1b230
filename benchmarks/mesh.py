"""Our mesh search beside the four variants of Thomadsen and Clausen's method, one core each."""

from collections.abc import Iterator
from itertools import product
from statistics import median
from typing import Any

from benchmarks.common import design, parser, print_table, seconds_to
from hrnplatform.model.design import Design
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options

MESH = Options(local="mesh", backbone="mesh")
PAPER_SECONDS = (1100.43, 728.09, 277.93, 121.24)
"""Its Table 3 at 100 sites, on 750 MHz, in the order of the variants below."""
SEEDS = range(3)


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    sites, demand, seconds = (16, 300, 0.5) if quick else (100, 2000, 10)
    network, published = generate("weighted", sites, total_demand=demand), list[Design]()
    for method in ("anneal", "search"):  # Loading the compiled code is no part of either.
        design(generate("weighted", 5), MESH, method=method, time_limit=0.5)

    def variants() -> Iterator[Any]:
        for (greedy, descent), then in zip(
            product((False, True), ("first", "steepest")), PAPER_SECONDS, strict=True
        ):
            found = design(network, MESH, method="anneal", greedy=greedy, descent=descent, time_limit=120)
            published.append(found)
            yield (
                "greedy" if greedy else "annealing",
                descent,
                found.cost,
                found.seconds,
                None if quick else then,
            )

    header = ("Phase one", "Phase two", "Cost", "Seconds", "Paper's seconds")
    print_table(f"The published method, {sites} sites", header, variants())
    cost, best = min(((found.cost, found) for found in published if found.cost), key=lambda pair: pair[0])
    theirs, ratios = seconds_to(best, cost) or best.seconds, list[float]()

    def searches() -> Iterator[Any]:
        for seed in SEEDS:
            found = design(network, MESH, method="search", seed=seed, time_limit=seconds, workers=1)
            ours = seconds_to(found, cost)
            ratios.append(theirs / ours if ours else 0.0)
            yield seed, ours, ratios[-1], found.cost, f"{1 - (found.cost or 0) / cost:.1%}", found.lower_bound

    header = ("Seed", "Seconds to its cost", "Times sooner", f"Cost at {seconds:g} s", "Cheaper by", "Bound")
    print_table(
        f"Our search against the best variant, which has its cost at {theirs:.1f} s", header, searches()
    )
    print(f"\nMedian: {median(ratios):.0f} times sooner.")


if __name__ == "__main__":
    main()
