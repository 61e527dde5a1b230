"""Table 1 of Thomadsen and Stidsen on generated networks: as published, with speed-ups, and tuned."""

import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from statistics import fmean
from typing import Any, NamedTuple

from benchmarks.common import parser, print_table
from hrnplatform.model.design import StageOne
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.backbone.search import warm_up
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.two_stage.method import TwoStage
from hrnplatform.solvers.solve import solve
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Stopped, Tracker

# sites: {most sites in a ring: (branches, seconds, calls of the pricing, local rings)}, means of ten networks
_PUBLISHED = {
    10: {
        4: (8.0, 4.0, 40.2, 3.0),
        5: (1.0, 2.5, 18.8, 2.0),
        6: (11.2, 7.8, 64.4, 2.0),
        7: (7.2, 4.9, 42.1, 2.0),
    },
    12: {
        4: (4.0, 3.7, 23.0, 3.0),
        5: (13.0, 16.4, 83.2, 3.0),
        6: (1.0, 7.3, 30.1, 2.0),
        7: (15.0, 24.5, 105.5, 2.0),
        8: (19.2, 27.6, 123.4, 2.0),
        9: (9.8, 14.1, 65.4, 2.0),
    },
    14: {
        4: (3.2, 5.7, 27.2, 4.0),
        5: (6.4, 18.5, 51.1, 3.0),
        6: (44.4, 105.1, 277.3, 3.0),
        7: (1.0, 29.8, 46.8, 2.0),
        8: (32.6, 110.2, 275.8, 2.0),
        9: (50.6, 118.5, 327.5, 2.0),
        10: (36.4, 85.6, 251.5, 2.0),
    },
    16: {
        4: (5.8, 11.9, 39.6, 4.4),
        5: (29.4, 87.9, 176.3, 4.0),
        6: (34.4, 158.4, 251.1, 3.0),
        7: (68.8, 359.3, 539.8, 3.0),
        8: (1.8, 84.2, 68.7, 2.0),
        9: (44.2, 324.9, 405.2, 2.0),
        10: (60.6, 383.0, 570.7, 2.0),
    },
    18: {
        4: (16.4, 32.3, 74.2, 5.0),
        5: (2.6, 32.4, 40.3, 4.0),
        6: (6.0, 89.5, 75.5, 3.2),
        7: (33.4, 446.5, 325.6, 3.0),
        8: (124.0, 1183.7, 1116.0, 3.0),
        9: (1.0, 217.3, 89.9, 2.0),
        10: (30.2, 737.2, 440.2, 2.0),
    },
    20: {
        4: (6.8, 27.0, 50.6, 5.7),
        5: (8.6, 91.8, 71.7, 4.7),
        6: (24.2, 356.4, 190.3, 4.0),
        7: (12.8, 407.0, 143.4, 3.2),
        8: (53.4, 1854.6, 659.6, 3.0),
        9: (179.8, 4344.2, 2026.2, 3.0),
        10: (1.0, 688.0, 117.8, 2.0),
    },
    25: {5: (11.2, 302.0, 110.8, 5.9)},
    36: {6: (21.0, 5457.8, 245.9, 7.0)},
}


class Trial(NamedTuple):
    stage_one: StageOne | None
    seconds: float
    branches: int = 0
    generated: int = 0
    rings: int = 0

    @property
    def proven(self) -> bool:
        objective, bound = self.stage_one or (0.0, None)
        return bound is not None and bound >= objective - 1e-4


def on_cbc(problem: Problem, limit: float, as_published: bool) -> Trial:
    run = Run(method="two-stage", solver="cbc", time_limit=limit, as_published=as_published)
    tracker = Tracker(problem, run)
    method = TwoStage(Task(problem, run, tracker), PublishedInstance(problem))
    with suppress(Stopped):
        method.solve()
    return Trial(tracker.stage_one, tracker.clock.elapsed(), method.branches, len(method.master.columns))


def tuned(problem: Problem, limit: float) -> Trial:
    found = solve(problem, Run(method="two-stage", time_limit=limit))
    return Trial(found.stage_one, found.seconds, rings=len(found.layout.local))


def seconds(trials: list[Trial]) -> float | str | None:
    if not trials:
        return None
    spent = fmean(trial.seconds for trial in trials)
    return spent if all(trial.proven for trial in trials) else f"> {spent:.3g}"


def rows(given: Namespace) -> Iterator[list[Any]]:
    for sites, sizes in _PUBLISHED.items():
        for size, published in sizes.items():
            if given.quick and (sites, size) != (10, 5):
                continue
            options, limit = Options(max_ring_size=size, traffic_cost=1), given.time_limit
            problems = [Problem.of(generate("uniform", sites, s), options) for s in range(given.instances)]
            plain = [on_cbc(p, limit, True) for p in problems if sites <= given.published_sites]
            faster = [on_cbc(p, limit, False) for p in problems if sites <= given.cbc_sites]
            fastest = [tuned(p, limit) for p in problems]
            for one, other in [*zip(plain, fastest, strict=False), *zip(faster, fastest, strict=False)]:
                if (
                    one.proven
                    and other.proven
                    and not math.isclose(one.stage_one[0], other.stage_one[0], abs_tol=1e-3)
                ):
                    raise SystemExit(f"CBC and HiGHS disagree at {sites} sites and rings of {size}")
            counts = (
                [fmean(t.branches for t in plain), fmean(t.generated for t in plain)] if plain else [None] * 2
            )
            times = map(seconds, (plain, faster, fastest))
            yield [sites, size, *published, *counts, *times, fmean(trial.rings for trial in fastest)]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--instances", type=int, default=2, help="networks for each row; the paper has 10")
    arguments.add_argument("--published-sites", type=int, default=10, help="the largest to run as published")
    arguments.add_argument("--cbc-sites", type=int, default=14, help="the largest to run with the speed-ups")
    arguments.add_argument("--time-limit", type=float, default=30.0)
    given = arguments.parse_args()
    warm_up()
    tuned(Problem.of(generate("uniform", 12), Options(max_ring_size=5)), 5)
    paper = ["Paper branches", "Paper s", "Paper pricings", "Paper rings"]
    ours = ["Branches", "Rings generated", "As published s", "Speed-ups s", "Tuned s", "Rings"]
    print_table(f"Both stages (means of {given.instances})", ["Sites", "Size", *paper, *ours], rows(given))


if __name__ == "__main__":
    main()
