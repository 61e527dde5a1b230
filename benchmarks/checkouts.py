"""This checkout against another, side by side: `--other DIR`, such as a `git worktree` of a release.

Each case runs on both in turn, several times. Without `--other` both sides are this checkout, which shows
the noise.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.common import parser, print_table

_SERVE = """
import json, sys, warnings
import hrnplatform as hrn
from hrnplatform.model.generate import generate
warnings.simplefilter("ignore")
for line in sys.stdin:
    source, seed, options, run = json.loads(line)
    network = hrn.read(source) if isinstance(source, str) else generate(*source, seed=seed)
    design = hrn.solve(network, hrn.Options(**options), seed=seed, **run)
    print(json.dumps([design.seconds, design.cost, design.lower_bound]), flush=True)
"""

Case = tuple[str, Any, dict[str, Any], dict[str, Any]]
_TRAFFIC, _TWO_STAGE = {"traffic_cost": 1}, {"method": "two-stage"}
_2EC, _MESH = {"local": "2ec", "backbone": "2ec"}, {"local": "mesh", "backbone": "mesh"}

_TO_THE_END: list[Case] = [
    ("12 sites", ("uniform", 12), {**_TRAFFIC, "max_ring_size": 4}, {}),
    ("36 sites", ("uniform", 36), {**_TRAFFIC, "max_ring_size": 6}, {}),
    ("50 sites", ("uniform", 50), {**_TRAFFIC, "max_ring_size": 7}, {}),
    ("36 sites, dual", ("uniform", 36), {**_TRAFFIC, "max_ring_size": 7, "homing": "dual"}, {}),
    ("25 sites, limits", ("uniform", 25), {**_TRAFFIC, "ring_capacity": 200, "max_ring_length": 250}, {}),
    ("100 sites, two stages", ("uniform", 100), {**_TRAFFIC, "max_ring_size": 6}, _TWO_STAGE),
    ("36 sites, two stages, rings of 12", ("uniform", 36), {**_TRAFFIC, "max_ring_size": 12}, _TWO_STAGE),
    ("Routed nobel-eu", "topohub:sndlib/nobel-eu", {}, {}),
    ("One ring of 60", ("square", 60), {"max_ring_size": 60, "levels": 1}, {}),
    ("10 sites on CBC", ("uniform", 10), {**_TRAFFIC, "max_ring_size": 4}, {"solver": "cbc"}),
    ("Annealing, 200 sites", ("square", 200), {"rings": 14, "max_ring_size": 18}, {"method": "anneal"}),
    ("2ec, 12 sites", ("square", 12), {**_2EC, "max_ring_size": 5}, {}),
    ("Mesh, 6 sites", ("weighted", 6), _MESH, {}),
]
_TO_THE_LIMIT: list[Case] = [
    ("1,000 sites", ("towns", 1000), {"traffic_cost": 5}, {"time_limit": 8}),
    ("5,000 sites", ("towns", 5000), {"traffic_cost": 5}, {"time_limit": 8}),
    ("Routed germany50", "topohub:sndlib/germany50", {}, {"method": "search", "time_limit": 2}),
    ("2ec, 200 sites", ("towns", 200), _2EC, {"time_limit": 2}),
    ("Mesh, 50 sites", ("weighted", 50), _MESH, {"time_limit": 2}),
]


class _Checkout:
    """A process that solves with one checkout's code, and keeps its kernels loaded."""

    def __init__(self, folder: Path) -> None:
        pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process: Any = subprocess.Popen([sys.executable, "-c", _SERVE], cwd=folder, **pipes)

    def solve(self, case: Case, seed: int) -> list[float]:
        print(json.dumps([case[1], seed, *case[2:]]), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def _means(sides: list[_Checkout], case: Case, seeds: int) -> list[list[float]]:
    """For each side, the geometric means of seconds, cost and bound."""
    for side in sides:
        side.solve((*case[:3], case[3] | ({"time_limit": 1} if "time_limit" in case[3] else {})), seeds)
    runs = [[side.solve(case, seed) for side in sides] for seed in range(seeds)]
    return [[geometric_mean(run[side][k] or 1 for run in runs) for k in range(3)] for side in range(2)]


def _times(sides: list[_Checkout], cases: list[Case], seeds: int) -> Iterator[list[Any]]:
    ratios = []
    for case in cases:
        ours, theirs = _means(sides, case, seeds)
        ratios.append(ours[0] / theirs[0])
        yield [case[0], ours[0], theirs[0], f"{ratios[-1]:.2f}"]
    yield ["Geometric mean", None, None, f"{geometric_mean(ratios):.2f}"]


def _quality(sides: list[_Checkout], cases: list[Case], seeds: int) -> Iterator[list[Any]]:
    for case in cases:
        ours, theirs = _means(sides, case, seeds)
        yield [case[0], *(f"{ours[k] / theirs[k] - 1:+.2%}" for k in (1, 2))]


def main() -> None:
    here, arguments = Path(__file__).parents[1], parser(__doc__)
    arguments.add_argument("--other", type=Path, default=here, help="the folder of the other checkout")
    arguments.add_argument("--seeds", type=int, default=6)
    given = arguments.parse_args()
    sides, (count, seeds) = (
        [_Checkout(here), _Checkout(given.other)],
        (1, 1) if given.quick else (None, given.seeds),
    )
    header = ["Case", "This, s", "Other, s", "Ratio"]
    print_table("Time to the end of a solve", header, _times(sides, _TO_THE_END[:count], seeds))
    rows = _quality(sides, _TO_THE_LIMIT[:count], max(seeds // 3, 1))
    print_table("This checkout against the other, in the same time", ["Case", "Cost", "Bound"], rows)
    for side in sides:
        side.process.communicate()


if __name__ == "__main__":
    main()
