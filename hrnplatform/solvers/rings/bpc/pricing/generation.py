"""The strategy of column generation: heuristic pricing first, then exact pricing, and at last enumeration."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.master.columns import Columns
from hrnplatform.solvers.rings.bpc.master.duals import Duals
from hrnplatform.solvers.rings.bpc.master.support import Support
from hrnplatform.solvers.rings.bpc.pricing.pools import GrowingPool, PoolEnumerator
from hrnplatform.solvers.rings.bpc.pricing.pricer import (
    ENDLESS,
    Pricer,
    PricingDepth,
    PricingProblem,
    PricingResult,
)
from hrnplatform.solvers.rings.bpc.tree.node import ColumnPool
from hrnplatform.solvers.rings.bpc.work import WorkCounter
from hrnplatform.solvers.rings.evaluate import is_limited, prices_length

LONG_RING = 9
"""From so many sites, many swaps are tried first, and a list replaces exact pricing."""

_QUICK = PricingDepth(20, 0.15, 20)
_DEPTHS = ((0.02, PricingDepth(150, 0.3)), (0.7, PricingDepth(2_000, 0.15)), (3.0, PricingDepth(40_000, 0.3)))
"""Each is tried before exact pricing, if that took more than so many seconds."""

_FEW_SWAPS, _MANY_SWAPS = 15, 100
_FIRST_STEPS = 20_000
_KEEP, _KEEP_OF_SWAPS = 6, 3
_MARGIN, _FIRST_REACH = 0.002, 0.02
"""As shares of a ring's cost: how far a first list of long rings passes the gap, and the most it covers."""


class ColumnGenerator:
    """Pricing for one tree, adapted to how slow it is. Only reduced costs below -`noise` are of use."""

    def __init__(self, model: Formulation, pricer: Pricer, counter: WorkCounter) -> None:
        self._model, self._pricer, self._counter = model, pricer, counter
        self.long_rings, self.noise, self.last_seconds = model.rules.max_size >= LONG_RING, 0.0, 0.0
        # Exact pricing from young duals can take many seconds if rings are long, or must be routed.
        self._exact_seconds = 1.0 if model.rules.max_size > 10 else 0.1 * model.diverse
        # Swaps are blind to ducts, limits and second hubs.
        rules = model.rules
        limited = is_limited(rules) or prices_length(rules)
        blind = limited or model.has_choice_of_ducts or model.data.hubs == 2 or rules.max_size < 4
        self._swaps_suit = not blind
        self._steps, self._bound_due = _FIRST_STEPS, 1.0
        self._list_seconds = max(counter.tracker.run.time_limit, 15.0) / 3 if self.long_rings else 0.0
        self._enumerator, self._rng = PoolEnumerator(), np.random.default_rng(0)

    @property
    def bound_is_due(self) -> bool:
        """A long solve is given a bound now and then."""
        return self._counter.spent > self._bound_due

    def quick_columns(self, pricing: PricingProblem, support: Support) -> Columns:
        if self._swaps_suit and len(support.shares):
            return self._swapped(pricing, support, _FEW_SWAPS)
        return self._enumerated(pricing, _QUICK).rings

    def heuristic_columns(
        self, pricing: PricingProblem, support: Support, hurried: bool
    ) -> Iterator[Columns]:
        """The slower exact pricing is, the more is tried before it."""
        tries = min(2 + int(10 * self._exact_seconds), 8) if self.long_rings and not hurried else 0
        for _ in range(tries):
            yield self._swapped(pricing, support, _MANY_SWAPS)
        for seconds, depth in _DEPTHS[:1] if hurried else _DEPTHS:
            if hurried or self._exact_seconds > seconds:
                yield self._enumerated(pricing, depth).rings

    def briefly(self, pricing: PricingProblem) -> PricingResult:
        """Exact pricing that is cut short, for the sake of its bound."""
        return self._bounding(pricing, _FIRST_STEPS // 10)

    def exactly(self, pricing: PricingProblem) -> PricingResult:
        """It may be cut short while rings are plenty; near the end only a finished round is of use."""
        priced = self._bounding(pricing, self._steps)
        self._exact_seconds = priced.seconds
        if not priced.finished and len(priced.rings.key) <= self._model.n:
            self._steps = min(8 * self._steps, ENDLESS)
        return priced

    def listed(
        self, pricing: PricingProblem, bound: float, gap: float, ring_cost: float
    ) -> ColumnPool | None:
        """The rings within the gap, once exact pricing has given the bound."""
        every = partial(self._every, pricing, np.inf)
        return self._enumerator.pool(every, bound, gap, ring_cost, self._exact_seconds)

    def growing_pool(
        self, pricing: PricingProblem, duals: Duals, cutoff: float, ring_cost: float
    ) -> GrowingPool | None:
        """Long rings are listed in place of exact pricing, until that once fails."""
        limit = min(cutoff - duals.objective + _MARGIN * ring_cost, _FIRST_REACH * ring_cost)
        if limit <= 0 or not self._list_seconds:
            return None
        growing_pool = GrowingPool(partial(self._every, pricing, self._list_seconds), duals.priced_bound)
        finished = growing_pool.enumerate_below(limit, cutoff)
        self._exact_seconds = self.last_seconds
        if not finished:
            self._list_seconds = 0.0
        return growing_pool if finished else None

    def _bounding(self, pricing: PricingProblem, steps: int) -> PricingResult:
        priced = self._enumerated(pricing, PricingDepth(steps))
        self._bound_due = self._counter.spent + max(2.0, 10 * priced.seconds)
        return priced

    def _enumerated(self, pricing: PricingProblem, depth: PricingDepth) -> PricingResult:
        return self._paid(self._pricer.best(pricing, -self.noise, depth, _KEEP))

    def _swapped(self, pricing: PricingProblem, support: Support, steps: int) -> Columns:
        seeds = support.random_rings(self._rng)
        return self._paid(self._pricer.near(pricing, -self.noise, seeds, steps, _KEEP_OF_SWAPS)).rings

    def _every(self, pricing: PricingProblem, seconds: float, limit: float, most: int) -> PricingResult:
        return self._paid(self._pricer.every(pricing, limit, most, seconds))

    def _paid(self, priced: PricingResult) -> PricingResult:
        self.last_seconds = priced.seconds
        self._counter.spend(priced.seconds)
        return priced
