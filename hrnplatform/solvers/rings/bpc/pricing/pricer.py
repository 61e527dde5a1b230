"""Rounds of pricing, spread over the cores. The result does not depend on how many there are."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Floats, Ints
from hrnplatform.solvers.rings.bpc.master.columns import Columns, Sites, distinct, joined, unset_columns
from hrnplatform.solvers.rings.bpc.master.dual_prices import DualPrices
from hrnplatform.solvers.rings.bpc.pricing.column_cost import CostCorrections, Routed
from hrnplatform.solvers.rings.bpc.pricing.data import PricingData
from hrnplatform.solvers.rings.bpc.pricing.enumeration import price_starts
from hrnplatform.solvers.rings.bpc.pricing.memory import PricingMemory, new_memory
from hrnplatform.solvers.rings.bpc.pricing.restrictions import BranchingRestrictions
from hrnplatform.solvers.rings.bpc.pricing.round import (
    CUT_SHORT,
    FOUND,
    WORK,
    ColumnBuffer,
    PricingRound,
    PricingSettings,
)
from hrnplatform.solvers.rings.evaluate import load_price
from hrnplatform.solvers.rings.roles import BARRED

_SECONDS_PER_WORK = 1.8e-9
_BATCH_SECONDS = 1e-3
_MOST_BATCHES = 48
_NO_SEEDS = np.zeros((0, 0), np.int16)
ENDLESS = 2**62


class PricingProblem(NamedTuple):
    """One node's dual prices and restrictions, and the corrected costs of some columns."""

    prices: DualPrices
    restrictions: BranchingRestrictions
    corrections: CostCorrections


class PricingDepth(NamedTuple):
    """The effort of a round: steps for each start, the bound factor, and the sites in reach."""

    steps: int
    bound_factor: float = 1.0
    width: int = 2**15


class PricingResult(NamedTuple):
    """The rings found. At full bound factor and width, `least[start, size]` bounds all reduced costs."""

    rings: Columns
    least: Floats
    finished: bool
    seconds: float


class Pricer:
    def __init__(self, data: PricingData, routing: Callable[[], Routed], threads: int, halt: Bytes) -> None:
        self._data, self._halt, self._threads = data, halt, threads
        n, cost = len(data.home), data.arcs.cost
        self._near = np.ascontiguousarray(np.lexsort((cost, np.eye(n, dtype=bool)))[:, :-1])
        # Outlying sites start first, so that each start has few sites near it that are still to come.
        spread = np.where(np.isfinite(cost), cost, 0.0).sum(1)
        self._rank = np.argsort(np.argsort(-spread, kind="stable"))
        self._memories: SimpleQueue[tuple[Routed, PricingMemory]] = SimpleQueue()
        for _ in range(threads):
            self._memories.put((routing(), new_memory(n, data.rules.max_size)))
        self._workers = ThreadPoolExecutor(threads, "hrn-pricing")
        self._last_seconds: dict[tuple[float, int], float] = {}

    def close(self) -> None:
        self._workers.shutdown()

    def best(self, pricing: PricingProblem, limit: float, depth: PricingDepth, keep: int) -> PricingResult:
        """The best `keep` rings of each start whose reduced costs are below the limit."""
        return self._run(self._round(pricing, limit, keep, depth), lambda starts: keep * len(starts))

    def near(
        self, pricing: PricingProblem, limit: float, seeds: Sites, steps: int, keep: int
    ) -> PricingResult:
        """Like `best`, but only among the rings that so many swaps lead to from each start's seed."""
        job = self._round(pricing, limit, keep, PricingDepth(steps, 0.0, steps))
        job = job._replace(settings=job.settings._replace(seeds=seeds))
        return self._run(job, lambda starts: keep * len(starts))

    def every(
        self, pricing: PricingProblem, limit: float, most: int, seconds: float = np.inf
    ) -> PricingResult:
        """All rings below the limit, unless they are many more than `most`, or take more nominal seconds."""
        job = self._round(pricing, limit, 0, PricingDepth(ENDLESS))
        work = min(seconds / _SECONDS_PER_WORK, ENDLESS)
        return self._run(
            job._replace(settings=job.settings._replace(work=int(work))),
            lambda starts: min(2 * most, most // 8 + 3 * most * len(starts) // len(self._rank)),
        )

    def _round(self, pricing: PricingProblem, limit: float, keep: int, depth: PricingDepth) -> PricingRound:
        data, (prices, restrictions, corrections) = self._data, pricing
        hub_prize = prices.hub + load_price(data.rules, 0.0) * data.traffic.total - data.hub_cost
        rank = np.argsort(np.argsort(-hub_prize, kind="stable")) if data.hubs == 2 else self._rank
        by_site = self._near, rank, hub_prize
        settings = PricingSettings(float(limit), keep, *depth, *by_site, _NO_SEEDS, ENDLESS)
        return PricingRound(data, prices, restrictions, settings, corrections, self._halt)

    def _batches(self, job: PricingRound) -> list[Ints]:
        starts = job.settings.rank.argsort()
        starts = starts[job.restrictions.role[starts] != BARRED]
        seconds = self._last_seconds.get(_kind(job.settings), 1e-5 * len(starts) ** 2)
        count = min(int(seconds / _BATCH_SECONDS), len(starts), _MOST_BATCHES)
        return [starts[k::count].copy() for k in range(count)] if count > 1 else [starts]

    def _run(self, job: PricingRound, room: Callable[[Ints], int]) -> PricingResult:
        least = np.full((len(job.restrictions.role), len(job.restrictions.sizes)), np.inf)
        batches, works = self._batches(job), list[int]()

        def price_batch(batch: Ints) -> tuple[Columns, int]:
            size = room(batch) if sum(works) <= job.settings.work else 0
            rings = unset_columns(size, self._data.rules.max_size)
            buffer = ColumnBuffer(rings, np.empty(size), least, np.zeros(4, np.int64))
            memory = self._memories.get()
            try:
                price_starts(job, *memory, batch if size else batch[:0], buffer)
            finally:
                self._memories.put(memory)
            counts = buffer.counts.tolist()
            works.append(counts[WORK])
            return rings.take(slice(counts[FOUND])), counts[CUT_SHORT]

        spread = self._workers.map if len(batches) > 1 and self._threads > 1 else map
        found, cut_short = zip(*spread(price_batch, batches), strict=True)
        if sum(works) > job.settings.work:
            # How far it came depends on the number of cores, so none of it counts.
            least[:] = -np.inf
            return PricingResult(found[0].take(slice(0)), least, False, job.settings.work * _SECONDS_PER_WORK)
        seconds = self._last_seconds[_kind(job.settings)] = sum(works) * _SECONDS_PER_WORK
        return PricingResult(distinct(joined(found)), least, not any(cut_short), seconds)


def _kind(settings: PricingSettings) -> tuple[float, int]:
    """Rounds of one kind take about as long as one another."""
    return settings.bound_factor, settings.width
