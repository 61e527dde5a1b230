"""The bound of one node: columns and cuts are generated until no more pay."""

import math
from collections.abc import Callable

import numpy as np

from hrnplatform.solvers.rings.exact.columns import Columns, joined
from hrnplatform.solvers.rings.exact.duals import Duals
from hrnplatform.solvers.rings.exact.effort import Effort
from hrnplatform.solvers.rings.exact.generation import Generator
from hrnplatform.solvers.rings.exact.goal import Goal
from hrnplatform.solvers.rings.exact.master import Master, Solution
from hrnplatform.solvers.rings.exact.node import Node, Pool
from hrnplatform.solvers.rings.exact.pricing import Market
from hrnplatform.solvers.rings.exact.rows import Rows
from hrnplatform.solvers.rings.exact.scope import admitted
from hrnplatform.solvers.rings.exact.separation import Separator
from hrnplatform.solvers.rings.exact.support import WHOLE, Support, doubt


class Relaxation:
    """`raised` hears whenever the node's bound rises. `value` is that of the master, with the offset."""

    def __init__(self, goal: Goal, generator: Generator, effort: Effort, raised: Callable[[], None]) -> None:
        self._goal, self._model, self._generator = goal, goal.model, generator
        self._effort, self._raised = effort, raised
        self.master, self.value = Master(goal.model.space.home, effort), math.inf

    def solve(self, node: Node, exact: bool = True) -> Support | None:
        """Raise the node's bound, and return its solution unless that is of no use.

        If not `exact`, as in a dive, the work is cut short and the bound means nothing.
        """
        if exact and node.pool.wider and node.pool.ceiling <= node.bound:
            node.pool = node.pool.wider(node.bound, self._goal.cutoff) or node.pool._replace(wider=None)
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
            self._hopeful = self.value < self._goal.cutoff and solution.stand_in < WHOLE
            again = self._extend_quickly(duals, support, listed, exact)
            if not (again or listed):
                again = self._extend_slowly(duals, support, exact)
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
        self._noise = self._generator.noise = goal.tolerance / (8 * node.rings[1])
        self._may_centre = True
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
        rings, live = node.pool[:2]
        node.pool, node.new_rows = node.pool._replace(live=live[admitted(self._scope, rings, live)]), None

    def _duals(self, solution: Solution, centred: bool) -> Duals:
        """Central duals are worth their time once the master stands still and pricing is the slower part."""
        if centred and self._may_centre and self._generator.last_seconds > 0.7 * self.master.centring_seconds:
            centre = self.master.centre()
            self._may_centre = centre is not None and abs(centre.promise - solution.value) < self._noise
            solution = centre if centre and self._may_centre else solution
        self._effort.spend(1e-3 + 6e-8 * len(self._node.pool.live))
        return Duals(self._model, self._node, self.master.rows, solution)

    def _prove(self, bound: float) -> None:
        if bound > self._node.bound:
            self._node.bound = bound
            self._raised()

    def _extend_quickly(self, duals: Duals, support: Support, listed: bool, exact: bool) -> bool:
        """Add columns from the pool or from a glance, and cuts as soon as the columns thin out."""
        n, node, cuts = self._model.n, self._node, None
        found = duals.best_columns(self._noise)
        if not listed and len(found.key) < n:
            found = joined((found, self._generator.glance(self._market(duals), support)))
        if not listed and exact and len(found.key) < n / 10 and self._generator.bound_is_due:
            priced = self._generator.briefly(self._market(duals))
            self._prove(duals.priced_bound(priced.least))
            found = joined((found, priced.rings))
        if self._hopeful and len(found.key) < (0.3 * n if self._separator.fruitful else 1):
            subsets = exact and (listed or node.depth > 0)
            cuts = self._separator.cuts(support, self.master.rows, self.value, self._goal.cutoff, subsets)
        return self._extend(found, cuts)

    def _extend_slowly(self, duals: Duals, support: Support, exact: bool) -> bool:
        """Price harder until a ring is found, or none is proven to be left. Then try to list the rings."""
        goal, node, generator, market = self._goal, self._node, self._generator, self._market(duals)
        if any(map(self._extend, generator.guesses(market, support, hurried=not exact))):
            return True
        ring_cost = (self.value - node.shape.offset) / node.rings[0]
        if exact and (catalogue := generator.catalogue(market, duals, goal.cutoff, ring_cost)):
            self._prove(catalogue.bound)
            return self._adopt(catalogue.pool) or self._extend(duals.negative(node.pool.rings, self._noise))
        while exact:
            priced = generator.exactly(market)
            self._prove(bound := duals.priced_bound(priced.least))
            if node.bound >= goal.cutoff or self._extend(priced.rings):
                return True
            if priced.finished:
                worth = self._hopeful and doubt(support.shares).max() > WHOLE
                return worth and self._adopt(generator.listed(market, bound, goal.cutoff - bound, ring_cost))
        return False

    def _market(self, duals: Duals) -> Market:
        return Market(duals.prices, self._scope, self._model.settled)

    def _adopt(self, pool: Pool | None) -> bool:
        """True if the pool can stand in for pricing."""
        if pool is None:
            return False
        self._node.pool, self._separator = pool, Separator(self._model, self._node)
        return pool.ceiling > self._node.bound

    def _extend(self, columns: Columns, cuts: Rows | None = None) -> bool:
        master, rows = self.master, len(self.master.rows.kind)
        if cuts is not None:
            master.trim(2 * rows, self._separator.may_forget)
            master.add_rows(cuts)
        elif len(columns.key) and len(master.columns.key) > 6 * rows + 600:
            master.trim(3 * rows + 200, cuts=False)
        return master.add_columns(columns) or cuts is not None
