"""Where the master's next rings come from: guesses first, then exact pricing, and at last a list."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from hrnplatform.solvers.rings.exact.columns import Columns
from hrnplatform.solvers.rings.exact.duals import Duals
from hrnplatform.solvers.rings.exact.effort import Effort
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.listing import Catalogue, Lister
from hrnplatform.solvers.rings.exact.node import Pool
from hrnplatform.solvers.rings.exact.pricing import ENDLESS, Depth, Market, Priced, Pricer
from hrnplatform.solvers.rings.exact.support import Support

LONG_RING = 9
"""From so many sites, many swaps are tried first, and a list replaces exact pricing."""

_GLANCE = Depth(20, 0.15, 20)
_LOOKS = ((0.02, Depth(150, 0.3)), (0.7, Depth(2_000, 0.15)), (3.0, Depth(40_000, 0.3)))
"""Each is tried before exact pricing, if that took more than so many seconds."""

_FEW_SWAPS, _MANY_SWAPS = 15, 100
_FIRST_STEPS = 20_000
_KEEP, _KEEP_OF_SWAPS = 6, 3
_MARGIN, _FIRST_REACH = 0.002, 0.02
"""As shares of a ring's cost: how far a first list of long rings passes the gap, and the most it covers."""


class Generator:
    """Prices for one tree, and learns how slow that is. Only rings below minus the `noise` are of use."""

    def __init__(self, model: Formulation, pricer: Pricer, effort: Effort) -> None:
        self._model, self._pricer, self._effort = model, pricer, effort
        self.long_rings, self.noise, self.last_seconds = model.rules.max_size >= LONG_RING, 0.0, 0.0
        # Exact pricing from young duals can take many seconds if rings are long, or must be routed.
        self._exact_seconds = 1.0 if model.rules.max_size > 10 else 0.1 * model.diverse
        # Swaps are blind to ducts, limits and second hubs.
        rules = model.rules
        limited = min(rules.ring_capacity, rules.max_ring_length) < math.inf or rules.capacity_cost > 0
        blind = limited or model.has_choice_of_ducts or model.space.hubs == 2 or rules.max_size < 4
        self._swaps_suit = not blind
        self._steps, self._bound_due = _FIRST_STEPS, 1.0
        self._list_seconds = max(effort.tracker.run.time_limit, 15.0) / 3 if self.long_rings else 0.0
        self._lister, self._rng = Lister(), np.random.default_rng(0)

    @property
    def bound_is_due(self) -> bool:
        """A long solve is given a bound now and then."""
        return self._effort.spent > self._bound_due

    def glance(self, market: Market, support: Support) -> Columns:
        if self._swaps_suit and len(support.shares):
            return self._swapped(market, support, _FEW_SWAPS)
        return self._walked(market, _GLANCE).rings

    def guesses(self, market: Market, support: Support, hurried: bool) -> Iterator[Columns]:
        """The slower exact pricing is, the more is tried before it."""
        tries = min(2 + int(10 * self._exact_seconds), 8) if self.long_rings and not hurried else 0
        for _ in range(tries):
            yield self._swapped(market, support, _MANY_SWAPS)
        for seconds, depth in _LOOKS[:1] if hurried else _LOOKS:
            if hurried or self._exact_seconds > seconds:
                yield self._walked(market, depth).rings

    def briefly(self, market: Market) -> Priced:
        """Exact pricing that is cut short, for the sake of its bound."""
        return self._bounding(market, _FIRST_STEPS // 10)

    def exactly(self, market: Market) -> Priced:
        """It may be cut short while rings are plenty; near the end only a finished round is of use."""
        priced = self._bounding(market, self._steps)
        self._exact_seconds = priced.seconds
        if not priced.finished and len(priced.rings.key) <= self._model.n:
            self._steps = min(8 * self._steps, ENDLESS)
        return priced

    def listed(self, market: Market, bound: float, gap: float, ring_cost: float) -> Pool | None:
        """The rings within the gap, once exact pricing has given the bound."""
        every = partial(self._every, market, math.inf)
        return self._lister.pool(every, bound, gap, ring_cost, self._exact_seconds)

    def catalogue(self, market: Market, duals: Duals, cutoff: float, ring_cost: float) -> Catalogue | None:
        """Long rings are listed in place of exact pricing, until that once fails."""
        limit = min(cutoff - duals.objective + _MARGIN * ring_cost, _FIRST_REACH * ring_cost)
        if limit <= 0 or not self._list_seconds:
            return None
        catalogue = Catalogue(partial(self._every, market, self._list_seconds), duals.priced_bound)
        finished = catalogue.draw_up(limit, cutoff)
        self._exact_seconds = self.last_seconds
        if not finished:
            self._list_seconds = 0.0
        return catalogue if finished else None

    def _bounding(self, market: Market, steps: int) -> Priced:
        priced = self._walked(market, Depth(steps))
        self._bound_due = self._effort.spent + max(2.0, 10 * priced.seconds)
        return priced

    def _walked(self, market: Market, depth: Depth) -> Priced:
        return self._paid(self._pricer.best(market, -self.noise, depth, _KEEP))

    def _swapped(self, market: Market, support: Support, steps: int) -> Columns:
        seeds = support.random_rings(self._rng)
        return self._paid(self._pricer.near(market, -self.noise, seeds, steps, _KEEP_OF_SWAPS)).rings

    def _every(self, market: Market, seconds: float, limit: float, most: int) -> Priced:
        return self._paid(self._pricer.every(market, limit, most, seconds))

    def _paid(self, priced: Priced) -> Priced:
        self.last_seconds = priced.seconds
        self._effort.spend(priced.seconds)
        return priced
