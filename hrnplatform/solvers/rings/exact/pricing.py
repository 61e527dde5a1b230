"""Rounds of pricing, spread over the cores. The result does not depend on how many there are."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.rings.exact.columns import Columns, Sites, distinct, joined, unset_columns
from hrnplatform.solvers.rings.exact.costing import Roads, Settled
from hrnplatform.solvers.rings.exact.harvest import CUT_SHORT, FOUND, WORK, Harvest
from hrnplatform.solvers.rings.exact.prices import Prices
from hrnplatform.solvers.rings.exact.quest import Quest, Round
from hrnplatform.solvers.rings.exact.scope import Scope
from hrnplatform.solvers.rings.exact.space import Space
from hrnplatform.solvers.rings.exact.trail import Trail, new_trail
from hrnplatform.solvers.rings.exact.walk import price_starts
from hrnplatform.solvers.rings.rules import BARRED

_SECONDS_PER_WORK = 1.8e-9
_BATCH_SECONDS = 1e-3
_MOST_BATCHES = 48
_NO_SEEDS = np.zeros((0, 0), np.int16)
ENDLESS = 2**62


class Market(NamedTuple):
    """What rings earn, which are allowed, and which are known to cost more than they seem to."""

    prices: Prices
    scope: Scope
    settled: Settled


class Depth(NamedTuple):
    """How hard to look: the steps of each walk, the share of demand hoped for, the sites in reach."""

    steps: int
    optimism: float = 1.0
    width: int = 2**15


class Priced(NamedTuple):
    """`least[start, size]` bounds the reduced costs from below, if the optimism and width were full."""

    rings: Columns
    least: Floats
    finished: bool
    seconds: float


class Pricer:
    def __init__(
        self, space: Space, roads: Callable[[], Roads | None], threads: int, halt: NDArray[np.int8]
    ) -> None:
        self._space, self._halt, self._threads = space, halt, threads
        n, cost = len(space.home), space.wiring.cost
        self._near = np.ascontiguousarray(np.lexsort((cost, np.eye(n, dtype=bool)))[:, :-1])
        # Outlying sites start first, so that each start has few sites near it that are still to come.
        spread = np.where(np.isfinite(cost), cost, 0.0).sum(1)
        self._rank = np.argsort(np.argsort(-spread, kind="stable"))
        self._benches: SimpleQueue[tuple[Roads | None, Trail]] = SimpleQueue()
        for _ in range(threads):
            self._benches.put((roads(), new_trail(n, space.rules.max_size)))
        self._workers = ThreadPoolExecutor(threads, "hrn-pricing")
        self._last_seconds: dict[tuple[float, int], float] = {}

    def close(self) -> None:
        self._workers.shutdown()

    def best(self, market: Market, limit: float, depth: Depth, keep: int) -> Priced:
        """The best `keep` rings of each start whose reduced costs are below the limit."""
        return self._run(self._round(market, limit, keep, depth), lambda starts: keep * len(starts))

    def near(self, market: Market, limit: float, seeds: Sites, steps: int, keep: int) -> Priced:
        """Like `best`, but only among the rings that so many swaps lead to from each start's seed."""
        job = self._round(market, limit, keep, Depth(steps, 0.0, steps))
        job = job._replace(quest=job.quest._replace(seeds=seeds))
        return self._run(job, lambda starts: keep * len(starts))

    def every(self, market: Market, limit: float, most: int, seconds: float = math.inf) -> Priced:
        """All rings below the limit, unless they are many more than `most`, or take more nominal seconds."""
        job, work = self._round(market, limit, 0, Depth(ENDLESS)), min(seconds / _SECONDS_PER_WORK, ENDLESS)
        return self._run(
            job._replace(quest=job.quest._replace(work=int(work))),
            lambda starts: min(2 * most, most // 8 + 3 * most * len(starts) // len(self._rank)),
        )

    def _round(self, market: Market, limit: float, keep: int, depth: Depth) -> Round:
        space, (prices, scope, settled) = self._space, market
        lure = prices.hub + space.rules.traffic_cost * space.traffic.total - space.hub_cost
        rank = np.argsort(np.argsort(-lure, kind="stable")) if space.hubs == 2 else self._rank
        quest = Quest(float(limit), keep, *depth, self._near, rank, lure, _NO_SEEDS, ENDLESS)
        return Round(space, prices, scope, quest, settled, self._halt)

    def _batches(self, job: Round) -> list[Ints]:
        starts = job.quest.rank.argsort()
        starts = starts[job.scope.role[starts] != BARRED]
        seconds = self._last_seconds.get(_kind(job.quest), 1e-5 * len(starts) ** 2)
        count = min(int(seconds / _BATCH_SECONDS), len(starts), _MOST_BATCHES)
        return [starts[k::count].copy() for k in range(count)] if count > 1 else [starts]

    def _run(self, job: Round, room: Callable[[Ints], int]) -> Priced:
        least = np.full((len(job.scope.role), len(job.scope.sizes)), np.inf)
        batches, works = self._batches(job), list[int]()

        def reap(batch: Ints) -> tuple[Columns, int]:
            size = room(batch) if sum(works) <= job.quest.work else 0
            rings = unset_columns(size, self._space.rules.max_size)
            harvest = Harvest(rings, np.empty(size), least, np.zeros(4, np.int64))
            bench = self._benches.get()
            try:
                price_starts(job, *bench, batch if size else batch[:0], harvest)
            finally:
                self._benches.put(bench)
            tally = harvest.tally.tolist()
            works.append(tally[WORK])
            return rings.take(slice(tally[FOUND])), tally[CUT_SHORT]

        spread = self._workers.map if len(batches) > 1 and self._threads > 1 else map
        found, cut_short = zip(*spread(reap, batches), strict=True)
        if sum(works) > job.quest.work:
            # How far it came depends on the number of cores, so none of it counts.
            least[:] = -np.inf
            return Priced(found[0].take(slice(0)), least, False, job.quest.work * _SECONDS_PER_WORK)
        seconds = self._last_seconds[_kind(job.quest)] = sum(works) * _SECONDS_PER_WORK
        return Priced(distinct(joined(found)), least, not any(cut_short), seconds)


def _kind(quest: Quest) -> tuple[float, int]:
    """Rounds of one kind take about as long as one another."""
    return quest.optimism, quest.width
