"""The three tables of Kshirsagar, Kaza and Rajan on generated networks, beside the published costs."""

from collections.abc import Iterator
from functools import cache
from statistics import fmean
from typing import Any

from benchmarks.common import design, parser, print_table
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options

# (sites, rings): clustering, its seconds, CPLEX in that time, spanning tree, the same with no precedence list
_PUBLISHED = {
    (20, 3): (5.07, 6.13, 4.95, 5.24, 5.30),
    (20, 4): (5.80, 5.44, 5.57, 5.43, 5.60),
    (25, 4): (5.60, 6.87, 5.55, 5.25, 5.45),
    (25, 5): (6.64, 6.09, 6.80, 5.27, 5.96),
    (30, 5): (6.44, 6.99, 6.80, 7.20, 7.94),
    (30, 6): (7.55, 6.46, 7.67, 7.23, 7.77),
    (40, 6): (7.92, 7.10, 8.46, 7.85, 9.49),
    (40, 7): (8.37, 6.45, 8.84, 8.92, 10.49),
    (50, 6): (8.74, 8.15, 9.50, 8.51, 11.13),
    (50, 8): (9.73, 7.63, 10.51, 9.22, 11.94),
    (80, 7): (10.34, 9.97, 11.04, 10.54, 15.26),
    (80, 9): (10.61, 9.51, 11.56, 12.92, 17.74),
    (100, 8): (11.06, 9.42, 12.55, 14.03, 17.84),
    (100, 10): (13.32, 7.62, 15.03, 15.75, 18.56),
    (150, 12): (13.66, 12.31, 15.87, 18.54, 22.91),
    (150, 15): (15.73, 10.07, 17.15, 19.09, 26.95),
    (200, 14): (16.43, 17.95, 18.72, 18.79, 22.57),
    (200, 18): (16.43, 14.99, 18.90, 21.88, 32.91),
    (300, 15): (18.27, 106.85, 24.68, 24.66, 29.89),
    (300, 20): (19.33, 86.10, 25.99, 28.32, 40.92),
}
Case = tuple[int, int]


@cache
def mean(case: Case, instances: int, **run: Any) -> tuple[float, float]:
    """Cost and seconds. The paper gives no sizes, so rings are within a fifth of the mean size."""
    sites, rings = case
    sizes = {"min_ring_size": round(0.8 * sites / rings), "max_ring_size": round(1.2 * sites / rings)}
    options = Options(rings=rings, **sizes)
    found = [design(generate("square", sites, seed), options, **run) for seed in range(instances)]
    return fmean(d.cost for d in found), fmean(d.seconds for d in found)


def against_other_methods(cases: list[Case], instances: int) -> Iterator[list[Any]]:
    """The paper gives CPLEX the time that annealing took. Here the default method gets it."""
    for case in cases:
        cost, seconds = mean(case, instances, method="anneal")
        default, _ = mean(case, instances, time_limit=max(seconds, 0.1))
        yield [*case, *_PUBLISHED[case][:3], cost, seconds, default]


def by_start(cases: list[Case], instances: int) -> Iterator[list[Any]]:
    for case in cases:
        tree = mean(case, instances, method="anneal", start="mst")
        yield [
            *case,
            _PUBLISHED[case][3],
            _PUBLISHED[case][0],
            *tree,
            *mean(case, instances, method="anneal"),
        ]


def by_precedence(cases: list[Case], instances: int) -> Iterator[list[Any]]:
    for case in cases:
        without = mean(case, instances, method="anneal", start="mst", precedence=False)
        with_list = mean(case, instances, method="anneal", start="mst")
        yield [*case, _PUBLISHED[case][4], _PUBLISHED[case][3], *without, *with_list]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--instances", type=int, default=3, help="networks for each row; the paper has 5")
    given = arguments.parse_args()
    cases, instances = ([(20, 3), (50, 6)], 1) if given.quick else (list(_PUBLISHED), given.instances)
    for method in ("anneal", "auto"):
        mean((20, 3), 1, method=method, time_limit=1)
    for title, header, rows in (
        (
            "Table I: annealing from clusters, and another method in the same time",
            ["Paper", "Paper s", "Paper's CPLEX", "Ours", "s", "Our default method"],
            against_other_methods,
        ),
        (
            "Table II: the two starts",
            ["Paper tree", "Paper clusters", "Tree", "s", "Clusters", "s"],
            by_start,
        ),
        (
            "Table III: the precedence list",
            ["Paper without", "Paper with", "Without", "s", "With", "s"],
            by_precedence,
        ),
    ):
        print_table(f"{title} (means of {instances})", ["Sites", "Rings", *header], rows(cases, instances))


if __name__ == "__main__":
    main()
