"""The backbone step, called directly, against the best known tours of GTSPLIB. Needs --data."""

import csv
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import parser, print_table
from hrnplatform.formats.read import read
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.backbone.branch_and_cut import solve_backbone
from hrnplatform.solvers.backbone.on_cbc import solve_backbone_on_cbc
from hrnplatform.solvers.backbone.search import search_backbone, warm_up
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep, Remaining
from hrnplatform.solvers.instance.instance import Instance

_WHERE = (
    "Skipped: give --data DIR, where DIR/gtsp holds NAME.gtsp files of GTSPLIB, which K. Helsgaun "
    "distributes with GLKH, and optima.csv with the columns instance, nodes and optimum."
)
_MOST_ON_CBC = 58


def step_of(path: Path) -> BackboneStep:
    network, clusters = read(path).network, defaultdict(list)
    for number, site in enumerate(network.sites):
        clusters[site.properties["cluster"]].append(number)
    cost = Instance(Problem.of(network, Options())).link_matrix()
    return BackboneStep(list(clusters.values()), cost, np.zeros(len(cost)))


def timed(
    solver: Callable[[BackboneStep, Remaining], Backbone], step: BackboneStep, limit: float
) -> tuple[Backbone, float]:
    began = time.monotonic()
    found = solver(step, lambda: max(0.0, began + limit - time.monotonic()))
    return found, time.monotonic() - began


def rows(folder: Path, most_sites: int, limit: float) -> Iterator[list[Any]]:
    for line in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        if (sites := int(line["nodes"])) > most_sites:
            continue
        step = step_of(folder / f"{line['instance']}.gtsp")
        start, start_seconds = timed(search_backbone, step, limit)
        best, seconds = timed(solve_backbone, step, limit)
        row = [line["instance"], int(line["optimum"]), round(start.cost), start_seconds, round(best.cost)]
        row += ["proven" if best.proven else f"{1 - best.bound / best.cost:.1%}", seconds]
        if sites > _MOST_ON_CBC:
            yield [*row, None, None]
            continue
        second, seconds = timed(solve_backbone_on_cbc, step, limit)
        yield [*row, round(second.cost) if second.proven else "unproven", seconds]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--sites", type=int, default=500, help="the largest instance")
    arguments.add_argument("--time-limit", type=float, default=15.0)
    given = arguments.parse_args()
    if given.data is None or not (given.data / "gtsp" / "optima.csv").exists():
        print(_WHERE)
        return
    warm_up()
    header = ["Instance", "Best known", "Search", "s", "HiGHS", "Gap", "s", "CBC", "s"]
    most_sites = 48 if given.quick else given.sites
    print_table(
        "The backbone step on GTSPLIB", header, rows(given.data / "gtsp", most_sites, given.time_limit)
    )


if __name__ == "__main__":
    main()
