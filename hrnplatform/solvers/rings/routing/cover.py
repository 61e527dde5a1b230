"""A backbone that picks its own hubs: sets up the annealing of its trail, and reads the result."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hrnplatform.model.distance import Floats
from hrnplatform.solvers.rings.routing import anneal
from hrnplatform.solvers.rings.routing.cycles import Cycles
from hrnplatform.solvers.rings.routing.ducts import Ducts, Ints

_STEPS_BETWEEN_POLLS = 20_000


class Request(NamedTuple):
    """`need` sites of each group, at their `fees`; `start` holds the ducts of a trail, or none."""

    groups: Sequence[Sequence[int]]
    fees: Floats
    need: int
    start: Sequence[int]
    seed: int
    sweeps: int


def covering_trail(
    ducts: Ducts, ends: Ints, cycles: Cycles, price: Floats, request: Request, halt: np.ndarray | None
) -> tuple[list[int], list[list[int]]]:
    """The ducts of the best trail found, in no order, and each group's hubs on it."""
    m, n = len(ends), len(price) - len(ends)
    lane_price = np.tile(price[:m], 2)
    values = np.add.reduceat(lane_price[cycles.lanes], cycles.first[:-1])
    scale = float(np.median(values[values > 0])) if values.any() else 1.0
    groups = _groups(request, n, scale)
    sums = np.zeros(4)
    sums[anneal.MISSED] = request.need * len(request.groups)
    most = np.where(ducts.shared[m:], 2 * m, 2).astype(np.int64)
    trail = anneal.Trail(
        np.zeros(2 * m, bool), lane_price, np.r_[ends, ends], np.zeros(n, np.int64), most, sums
    )
    scratch = anneal.Scratch(np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(6, np.int64))
    scratch.counters[anneal.RANDOM] = request.seed % 2**62
    anneal.flip(trail, groups, _first_lanes(cycles, request, m))
    best, record = trail.on.copy(), sums.copy()

    def sweep(temperatures: Floats) -> bool:
        anneal.anneal(ducts.graph, cycles, trail, groups, scratch, temperatures, best, record)
        return halt is None or not halt[0]

    # From a trail that passes all it can, the annealing has only to shrink; growing has no slope to follow.
    passed, running = 0.0, True
    while running and sums[anneal.MISSED] and sums[anneal.PASSED] > passed:
        passed = sums[anneal.PASSED]
        running = sweep(np.full(6, np.inf))
    cooling = scale * np.geomspace(0.15 if request.start else 0.4, 0.01, request.sweeps)
    batch = max(1, _STEPS_BETWEEN_POLLS // len(values))
    all(sweep(cooling[at : at + batch]) for at in range(0, len(cooling), batch))
    lanes = np.flatnonzero(best)
    on_trail = set(trail.ends[lanes].ravel().tolist())
    members = np.split(groups.members, groups.first[1:-1])
    return (lanes % m).tolist(), [[v for v in g.tolist() if v in on_trail][: request.need] for g in members]


def _groups(request: Request, n: int, scale: float) -> anneal.Groups:
    fees = request.fees
    members = [sorted((v for v in g if fees[v] < np.inf), key=lambda v: (fees[v], v)) for g in request.groups]
    of_site, fee, penalty = np.full(n, -1, np.int64), np.zeros(n), np.full(len(members), scale)
    for g, sites in enumerate(members):
        if sites:
            of_site[sites], fee[sites] = g, fees[sites] - fees[sites[0]]
            penalty[g] += fee[sites[-1]]
    first = np.cumsum([0, *map(len, members)], dtype=np.int64)
    flat = np.array([v for sites in members for v in sites], np.int64)
    return anneal.Groups(first, flat, of_site, fee, penalty, request.need)


def _first_lanes(cycles: Cycles, request: Request, m: int) -> Ints:
    if request.start:
        # Of a duct taken three times or more, two can go.
        uses = Counter(request.start)
        return np.array([*uses, *(m + e for e, count in uses.items() if count % 2 == 0)], np.int64)
    through = (cycles.through[cycles.at[v] : cycles.at[v + 1]] for group in request.groups for v in group)
    c = next((found[0] for found in through if len(found)), 0)
    return cycles.lanes[cycles.first[c] : cycles.first[c + 1]]
