"""The bound of one node: columns and cuts are generated until no more pay."""

from collections.abc import Callable

import numpy as np

from hrnplatform.solvers.rings.bpc.cuts.separation import Separator
from hrnplatform.solvers.rings.bpc.master.columns import Columns, joined
from hrnplatform.solvers.rings.bpc.master.duals import Duals
from hrnplatform.solvers.rings.bpc.master.linear_program import Master, MasterSolution
from hrnplatform.solvers.rings.bpc.master.rows import Rows
from hrnplatform.solvers.rings.bpc.master.support import INTEGRAL, Support, fractionality
from hrnplatform.solvers.rings.bpc.pricing.generation import ColumnGenerator
from hrnplatform.solvers.rings.bpc.pricing.pricer import PricingProblem
from hrnplatform.solvers.rings.bpc.pricing.restrictions import admitted
from hrnplatform.solvers.rings.bpc.tree.incumbent import Incumbent
from hrnplatform.solvers.rings.bpc.tree.node import ColumnPool, Node
from hrnplatform.solvers.rings.bpc.work import WorkCounter


class NodeRelaxation:
    """Column and cut generation. `raised` hears of a higher bound; `value` includes the node's offset."""

    def __init__(
        self,
        incumbent: Incumbent,
        generator: ColumnGenerator,
        counter: WorkCounter,
        raised: Callable[[], None],
    ) -> None:
        self._incumbent, self._model, self._generator = incumbent, incumbent.model, generator
        self._counter, self._raised = counter, raised
        self.master, self.value = Master(incumbent.model.data.home, counter), np.inf

    def solve(self, node: Node, exact: bool = True) -> Support | None:
        """Raise the node's bound, and return its solution unless that is of no use.

        If not `exact`, as in a dive, the work is cut short and the bound means nothing.
        """
        if exact and node.pool.wider and node.pool.ceiling <= node.bound:
            node.pool = node.pool.wider(node.bound, self._incumbent.cutoff) or node.pool._replace(wider=None)
        self._load(node)
        while solution := self.master.solve():
            stalled = abs(solution.value + node.backbone.offset - self.value) < self._noise
            self.value, listed = solution.value + node.backbone.offset, node.pool.ceiling > node.bound
            duals = self._duals(solution, centred=stalled and not listed)
            if listed:
                self._prove(min(duals.pool_bound, node.pool.ceiling))
                if node.bound >= min(self._incumbent.cutoff, node.pool.ceiling):
                    return None
                duals.thin_pool(self._incumbent.cutoff)
            support = Support(self.master.columns, solution.shares, self._model.n)
            self._below_cutoff = self.value < self._incumbent.cutoff and solution.artificial < INTEGRAL
            again = self._extend_quickly(duals, support, listed, exact)
            if not (again or listed):
                again = self._extend_slowly(duals, support, exact)
            if node.bound >= self._incumbent.cutoff:
                return None
            if not again and solution.artificial < INTEGRAL:
                duals.close_links(self._incumbent.cutoff)
                return support
            if not (again or (exact and self.master.raise_penalty())):
                break
        return None

    def _load(self, node: Node) -> None:
        model, incumbent, columns = self._model, self._incumbent, node.warm.columns
        self._node, self._restrictions = node, node.restrictions(model.rules)
        self._separator = Separator(model, node)
        self._noise = self._generator.noise = incumbent.tolerance / (8 * node.rings[1])
        self._may_centre = True
        costs = columns.cost + model.surcharges(columns, np.arange(len(columns.cost)))
        if len(links := np.flatnonzero(columns.size == 0)):
            costs[links] = model.link_costs(node)[columns.sites[links, 0], columns.sites[links, 1]]
        usable = node.usable(self._restrictions, columns) & np.isfinite(costs)
        size = max(abs(incumbent.cutoff), abs(incumbent.cutoff - node.backbone.offset)) or model.ceiling
        warm = node.warm._replace(columns=columns._replace(cost=costs))
        self.master.load(warm, usable, node.backbone.copies, size)
        if node.new_rows is not None:
            self.master.add_rows(node.new_rows)
        rings, live = node.pool[:2]
        node.pool = node.pool._replace(live=live[admitted(self._restrictions, rings, live)])
        node.new_rows = None

    def _duals(self, solution: MasterSolution, centred: bool) -> Duals:
        """Central duals are worth their time once the master stands still and pricing is the slower part."""
        if centred and self._may_centre and self._generator.last_seconds > 0.7 * self.master.centring_seconds:
            centre = self.master.centre()
            self._may_centre = abs(centre.dual_objective - solution.value) < self._noise if centre else False
            solution = centre if centre and self._may_centre else solution
        self._counter.spend(1e-3 + 6e-8 * len(self._node.pool.live))
        return Duals(self._model, self._node, self.master.rows, solution)

    def _prove(self, bound: float) -> None:
        if bound > self._node.bound:
            self._node.bound = bound
            self._raised()

    def _extend_quickly(self, duals: Duals, support: Support, listed: bool, exact: bool) -> bool:
        """Add columns from the pool or from quick pricing, and cuts as soon as the columns thin out."""
        n, node, cuts = self._model.n, self._node, None
        found = duals.best_columns(self._noise)
        if not listed and len(found.key) < n:
            found = joined((found, self._generator.quick_columns(self._pricing(duals), support)))
        if not listed and exact and len(found.key) < n / 10 and self._generator.bound_is_due:
            priced = self._generator.briefly(self._pricing(duals))
            self._prove(duals.priced_bound(priced.least))
            found = joined((found, priced.rings))
        if self._below_cutoff and len(found.key) < (0.3 * n if self._separator.found_cuts else 1):
            subsets = exact and (listed or node.depth > 0)
            cutoff = self._incumbent.cutoff
            cuts = self._separator.cuts(support, self.master.rows, self.value, cutoff, subsets)
        return self._extend(found, cuts)

    def _extend_slowly(self, duals: Duals, support: Support, exact: bool) -> bool:
        """Price harder until a ring is found, or none is proven to be left. Then try to list the rings."""
        incumbent, node, generator = self._incumbent, self._node, self._generator
        pricing = self._pricing(duals)
        if any(map(self._extend, generator.heuristic_columns(pricing, support, hurried=not exact))):
            return True
        ring_cost = (self.value - node.backbone.offset) / node.rings[0]
        if exact and (growing_pool := generator.growing_pool(pricing, duals, incumbent.cutoff, ring_cost)):
            self._prove(growing_pool.bound)
            adopted = self._adopt(growing_pool.pool)
            return adopted or self._extend(duals.negative(node.pool.rings, self._noise))
        while exact:
            priced = generator.exactly(pricing)
            self._prove(bound := duals.priced_bound(priced.least))
            if node.bound >= incumbent.cutoff or self._extend(priced.rings):
                return True
            if priced.finished:
                worth = self._below_cutoff and fractionality(support.shares).max() > INTEGRAL
                gap = incumbent.cutoff - bound
                return worth and self._adopt(generator.listed(pricing, bound, gap, ring_cost))
        return False

    def _pricing(self, duals: Duals) -> PricingProblem:
        return PricingProblem(duals.prices, self._restrictions, self._model.corrections)

    def _adopt(self, pool: ColumnPool | None) -> bool:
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
