"""The bound of one node: columns and cuts are generated until no more pay."""

import math
from collections.abc import Callable

import numpy as np

from hrnplatform.solvers.rings.exact.columns import Columns, joined
from hrnplatform.solvers.rings.exact.duals import Duals
from hrnplatform.solvers.rings.exact.effort import Effort
from hrnplatform.solvers.rings.exact.goal import Goal
from hrnplatform.solvers.rings.exact.listing import Lister
from hrnplatform.solvers.rings.exact.master import Master, Solution
from hrnplatform.solvers.rings.exact.node import Node
from hrnplatform.solvers.rings.exact.pricing import Depth, Priced, Pricer
from hrnplatform.solvers.rings.exact.rows import Rows
from hrnplatform.solvers.rings.exact.scope import admitted
from hrnplatform.solvers.rings.exact.separation import Separator
from hrnplatform.solvers.rings.exact.support import WHOLE, Support, doubt

_GLANCE = Depth(20, 0.15, 20)
_LOOKS = ((0.02, Depth(150, 0.3)), (0.7, Depth(2_000, 0.15)), (3.0, Depth(40_000, 0.3)))
"""Each is tried before exact pricing, if that took more than so many seconds."""

_FIRST_STEPS = 20_000
_KEEP = 6


class Relaxation:
    """`raised` hears whenever the node's bound rises. `value` is that of the master, with the offset."""

    def __init__(self, goal: Goal, pricer: Pricer, effort: Effort, raised: Callable[[], None]) -> None:
        self._goal, self._model, self._pricer, self._effort, self._raised = (
            goal,
            goal.model,
            pricer,
            effort,
            raised,
        )
        self.master, self._lister = Master(goal.model.space.home, effort), Lister()
        self.value = math.inf
        self._last_seconds, self._bound_due = 0.0, 1.0
        # Exact pricing from young duals can take many seconds if rings are long, or must be routed.
        self._exact_seconds = 1.0 if goal.model.rules.max_size > 10 else 0.1 * goal.model.diverse
        self._steps = _FIRST_STEPS

    def solve(self, node: Node, exact: bool = True) -> Support | None:
        """Raise the node's bound, and return its solution unless that is of no use.

        If not `exact`, as in a dive, the work is cut short and the bound means nothing.
        """
        self._load(node)
        while solution := self.master.solve():
            stalled = abs(solution.value + node.shape.offset - self.value) < self._noise
            self.value, listed = solution.value + node.shape.offset, node.pool.ceiling > node.bound
            duals = self._duals(solution, centred=stalled and not listed)
            if listed:
                self._prove(min(duals.pool_bound, node.pool.ceiling))
                if node.bound >= min(self._goal.cutoff, node.pool.ceiling):
                    return None
                duals.thin_pool(self._goal.cutoff)
            support = Support(self.master.columns, solution.shares, self._model.n)
            hopeful = self.value < self._goal.cutoff and solution.stand_in < WHOLE
            again = self._extend_quickly(duals, support if hopeful else None, listed, exact)
            if not (again or listed):
                again = self._extend_slowly(duals, support if hopeful else None, exact)
            if node.bound >= self._goal.cutoff:
                return None
            if not again and solution.stand_in < WHOLE:
                duals.close_links(self._goal.cutoff)
                return support
            if not (again or (exact and self.master.insist())):
                break
        return None

    def _load(self, node: Node) -> None:
        model, goal, columns = self._model, self._goal, node.warm.columns
        self._node, self._scope, self._separator = node, node.scope(model.rules), Separator(model, node)
        self._noise, self._may_centre = goal.tolerance / (8 * node.rings[1]), True
        costs = columns.cost + model.surcharges(columns, np.arange(len(columns.cost)))
        if len(links := np.flatnonzero(columns.size == 0)):
            costs[links] = model.link_costs(node)[columns.sites[links, 0], columns.sites[links, 1]]
        usable = node.usable(self._scope, columns) & np.isfinite(costs)
        size = max(abs(goal.cutoff), abs(goal.cutoff - node.shape.offset)) or model.ceiling
        self.master.load(
            node.warm._replace(columns=columns._replace(cost=costs)), usable, node.shape.strands, size
        )
        if node.new_rows is not None:
            self.master.add_rows(node.new_rows)
        rings, live, _ = node.pool
        node.pool, node.new_rows = node.pool._replace(live=live[admitted(self._scope, rings, live)]), None

    def _duals(self, solution: Solution, centred: bool) -> Duals:
        """Central duals are worth their time once the master stands still and pricing is the slower part."""
        if centred and self._may_centre and self._last_seconds > 0.7 * self.master.centring_seconds:
            centre = self.master.centre()
            self._may_centre = centre is not None and abs(centre.promise - solution.value) < self._noise
            solution = centre if centre and self._may_centre else solution
        self._effort.spend(1e-3 + 6e-8 * len(self._node.pool.live))
        return Duals(self._model, self._node, self.master.rows, solution)

    def _prove(self, bound: float) -> None:
        if bound > self._node.bound:
            self._node.bound = bound
            self._raised()

    def _extend_quickly(self, duals: Duals, support: Support | None, listed: bool, exact: bool) -> bool:
        """Add columns from the pool or from a glance, and cuts as soon as the columns thin out."""
        n, node, cuts = self._model.n, self._node, None
        found = duals.best_columns(self._noise)
        if not listed and len(found.key) < n / 2:
            found = joined((found, self._price(duals, _GLANCE).rings))
        if not listed and exact and len(found.key) < n / 10 and self._effort.spent > self._bound_due:
            found = joined((found, self._price_exactly(duals, _FIRST_STEPS // 10)[0].rings))
        if support and len(found.key) < (0.3 * n if self._separator.fruitful else 1):
            subsets = exact and (listed or node.depth > 0)
            cuts = self._separator.cuts(support, self.master.rows, self.value, self._goal.cutoff, subsets)
        return self._extend(found, cuts)

    def _extend_slowly(self, duals: Duals, support: Support | None, exact: bool) -> bool:
        """Price harder until a ring is found, or none is proven to be left. Then try to list the rings."""
        looks = (
            [depth for seconds, depth in _LOOKS if self._exact_seconds > seconds] if exact else [_LOOKS[0][1]]
        )
        if any(self._extend(self._price(duals, depth).rings) for depth in looks):
            return True
        while exact:
            priced, bound = self._price_exactly(duals, self._steps)
            self._exact_seconds = priced.seconds
            # Near the end only a finished round gives a useful bound.
            if not priced.finished and len(priced.rings.key) <= self._model.n:
                self._steps = min(8 * self._steps, 2**62)
            if self._node.bound >= self._goal.cutoff or self._extend(priced.rings):
                return True
            if priced.finished:
                return bool(
                    support and doubt(support.shares).max() > WHOLE and self._list_rings(duals, bound)
                )
        return False

    def _extend(self, columns: Columns, cuts: Rows | None = None) -> bool:
        master, rows = self.master, len(self.master.rows.kind)
        if cuts is not None:
            master.trim(2 * rows, self._separator.may_forget)
            master.add_rows(cuts)
        elif len(columns.key) and len(master.columns.key) > 6 * rows + 600:
            master.trim(3 * rows + 200, cuts=False)
        return master.add_columns(columns) or cuts is not None

    def _price(self, duals: Duals, depth: Depth) -> Priced:
        priced = self._pricer.best(duals.prices, self._scope, self._model.settled, -self._noise, depth, _KEEP)
        self._last_seconds = priced.seconds
        self._effort.spend(priced.seconds)
        return priced

    def _price_exactly(self, duals: Duals, steps: int) -> tuple[Priced, float]:
        """It also bounds the node, so that a long solve is given one now and then."""
        priced = self._price(duals, Depth(steps))
        self._prove(bound := duals.priced_bound(priced.least))
        self._bound_due = self._effort.spent + max(2.0, 10 * priced.seconds)
        return priced, bound

    def _list_rings(self, duals: Duals, bound: float) -> bool:
        def every(limit: float, most: int) -> Priced:
            priced = self._pricer.every(duals.prices, self._scope, self._model.settled, limit, most)
            self._effort.spend(priced.seconds)
            return priced

        node = self._node
        ring_cost = (self.value - node.shape.offset) / node.rings[0]
        if pool := self._lister.pool(every, bound, self._goal.cutoff - bound, ring_cost, self._exact_seconds):
            node.pool, self._separator = pool, Separator(self._model, node)
        return bool(pool) and node.pool.ceiling > node.bound
