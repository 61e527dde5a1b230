"""The bound of one node: columns and cuts are generated until no more pay."""

import math
import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hrnplatform.model.distance import Floats
from hrnplatform.solvers.rings.exact.backbone_cuts import crossing_cuts, neighbour_cuts
from hrnplatform.solvers.rings.exact.columns import Columns, joined, link_columns
from hrnplatform.solvers.rings.exact.duct_cuts import duct_cuts
from hrnplatform.solvers.rings.exact.effort import Effort
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.goal import Goal
from hrnplatform.solvers.rings.exact.master import Master, Solution
from hrnplatform.solvers.rings.exact.node import Node, Pool
from hrnplatform.solvers.rings.exact.prices import Prices, prices_of, reduced_costs
from hrnplatform.solvers.rings.exact.pricing import Depth, Priced, Pricer
from hrnplatform.solvers.rings.exact.rows import SUBSET, Rows, stacked
from hrnplatform.solvers.rings.exact.scope import admitted
from hrnplatform.solvers.rings.exact.subset_cuts import subset_cuts
from hrnplatform.solvers.rings.exact.support import WHOLE, Support, doubt

P = lambda k, d: type(d)(os.environ.get(k, d))
LOG = P("LOG", 0)

_GLANCES = (Depth(30, 0.3, 20), Depth(200, 0.5))
_FIRST_STEPS = 20_000
_KEEP = P("KEEP", 4)


class Duals(NamedTuple):
    """`bound` holds for the node if no ring has a negative reduced cost. The arrays are reduced costs."""

    prices: Prices
    bound: float
    links: Floats
    pool: Floats


class Relaxation:
    """`raised` hears whenever the node's bound rises."""

    def __init__(self, model: Formulation, goal: Goal, pricer: Pricer, effort: Effort, raised: Callable[[], None]):
        self.master = Master(model.space.home, effort)
        self._model, self._goal, self._pricer, self._effort, self._raised = model, goal, pricer, effort, raised
        self._reach = math.inf
        self._exact_seconds = 1.0
        self.value = 0.0

    def solve(self, node: Node, exact: bool = True) -> Support | None:
        """Raise the node's bound, and return its solution unless the bound makes that pointless.

        If not `exact`, only quick pricing is done, and the master's value passes for the bound.
        """
        self._load(node)
        history: list[float] = []
        self._cutting = True
        while solution := self.master.solve():
            duals = self._duals(solution)
            self.value = value = solution.value + node.shape.offset
            if LOG > 1: print(f"  {self._effort.tracker.clock.elapsed():.3f} v {value:.3f} b {node.bound:.3f} rows {len(self.master.rows.kind)} cols {len(self.master.columns.key)} pool {len(node.pool.live)} art {solution.stand_in:.2g} it {self.master._highs.getInfoValue('simplex_iteration_count')[1]}")
            if listed := node.pool.ceiling > node.bound:
                self._inspected(duals)
                if node.bound >= min(self._goal.cutoff, node.pool.ceiling):
                    return None
            support = Support(self.master.columns, solution.shares, self._model.n)
            hopeful = value < self._goal.cutoff and solution.stand_in < WHOLE
            found = self._from_pool(duals)
            if not listed and len(found.key) < P("FEW", 0.5) * self._model.n:
                found = joined((found, self._price(duals, _GLANCES[0]).rings))
            cuts = None
            if hopeful and len(found.key) < P("CUTAT", 0.3) * self._model.n and (not len(found.key) or self._cutting):
                history.append(value)
                cuts = self._cuts(support, history, exact and (listed or node.depth > 0), not len(found.key))
                self._cutting = cuts is not None
            if self._extend(found, cuts, history):
                continue
            if not listed and (not exact or self._exact_seconds > 0.02) and self._extend(self._price(duals, _GLANCES[1]).rings):
                continue
            if exact and not listed:
                if self._price_exactly(duals) and node.bound < self._goal.cutoff:
                    continue
                if node.bound >= self._goal.cutoff:
                    return None
                if hopeful and doubt(support.shares).max() > WHOLE and self._list_rings(duals):
                    history.clear()
                    continue
            if solution.stand_in < WHOLE:
                self._close_links(duals)
                return support
            if not (exact and self.master.insist()):
                break
        return None

    def _load(self, node: Node) -> None:
        model, goal, columns = self._model, self._goal, node.warm.columns
        self._node, self._scope = node, node.scope(model.rules)
        costs = columns.cost + model.surcharges(columns, np.arange(len(columns.cost)))
        if model.space.hubs:
            self._link_costs, links = model.link_costs(node), columns.size == 0
            costs[links] = self._link_costs[columns.sites[links, 0], columns.sites[links, 1]]
        usable = node.usable(self._scope, columns) & np.isfinite(costs)
        size = max(abs(goal.cutoff), abs(goal.cutoff - node.shape.offset)) or model.ceiling
        self._noise = goal.tolerance / (8 * node.rings[1])
        self.master.load(node.warm._replace(columns=columns._replace(cost=costs)), usable, node.shape.strands, size)
        if node.new_rows is not None:
            self.master.add_rows(node.new_rows)
        rings, live, ceiling = node.pool
        node.pool, node.new_rows = Pool(rings, live[admitted(self._scope, rings, live)], ceiling), None

    def _duals(self, solution: Solution) -> Duals:
        model, node = self._model, self._node
        prices, paid = prices_of(self.master.rows, solution.duals, model.space.hubs, node.shape.strands)
        bound, links = solution.promise + node.shape.offset, np.full(node.open_links.shape, np.inf)
        if model.space.hubs:
            links[node.open_links] = paid.share * self._link_costs[node.open_links] - paid.earned[node.open_links]
            # No backbone needs a duct more than twice, or has more links than hubs.
            gains = np.minimum(links, 0.0)
            bound += 2 * gains.sum() if node.shape.on_ducts else model.space.hubs * node.rings[1] * gains.min()
        rings, live, _ = node.pool
        pool = reduced_costs(prices, model.space.home, rings, live) + model.surcharges(rings, live)
        self._effort.spend(4e-8 * len(live))
        return Duals(prices, bound, links, pool)

    def _prove(self, bound: float) -> None:
        if bound > self._node.bound:
            self._node.bound = bound
            self._raised()

    def _inspected(self, duals: Duals) -> None:
        """Bound the node from its pool, and drop the rings that no better design can use."""
        node, (rings, live, ceiling) = self._node, self._node.pool
        bound = duals.bound + node.rings[1] * duals.pool.min(initial=0.0)
        self._prove(min(bound, ceiling))
        self._promising = duals.pool < self._goal.cutoff - bound

    def _from_pool(self, duals: Duals) -> Columns:
        model, (rings, live, ceiling) = self._model, self._node.pool
        best = _most_negative(duals.pool, self._noise, max(2 * model.n, 100))
        found = rings.take(live[best])
        found.cost[:] += model.surcharges(rings, live[best])
        if ceiling > self._node.bound:
            self._node.pool = Pool(rings, live[self._promising], ceiling)
        if not model.space.hubs:
            return found
        a, b = np.divmod(_most_negative(duals.links.ravel(), self._noise, 2 * model.n), model.n)
        return joined((found, link_columns(a, b, self._link_costs, model.rules.max_size)))

    def _extend(self, columns: Columns, cuts: Rows | None = None, history: Sequence[float] = ()) -> bool:
        master = self.master
        if cuts is not None:
            master.trim(P("TRIM", 2) * len(master.rows.kind), len(history) < 40)
            master.add_rows(cuts)
        elif len(columns.key) and len(master.columns.key) > P("BIG", 6) * len(master.rows.kind) + 300:
            master.trim(3 * len(master.rows.kind), False)
        return (bool(len(columns.key)) and master.add_columns(columns)) or cuts is not None

    def _price(self, duals: Duals, depth: Depth) -> Priced:
        priced = self._pricer.best(duals.prices, self._scope, self._model.settled, -self._noise, depth, _KEEP)
        if LOG > 1: print("     price", depth, len(priced.rings.key), priced.finished, f"{priced.seconds:.4f} cpu {self._pricer.cpu:.4f}")
        self._effort.spend(priced.seconds)
        return priced

    def _price_exactly(self, duals: Duals) -> bool:
        """False once the master has every ring with a negative reduced cost."""
        steps = _FIRST_STEPS
        while True:
            priced = self._price(duals, Depth(steps))
            least = np.minimum(priced.least[:, 1:], 0.0)
            by_start = np.sort(least.min(1))[: self._node.rings[1]].sum()
            by_site = len(least) * (least.min(0) / np.arange(1, least.shape[1] + 1)).min()
            self._proven = duals.bound + max(by_start, by_site)
            self._prove(self._proven)
            self._exact_seconds = priced.seconds
            if (found := self._extend(priced.rings)) or priced.finished:
                return found
            steps *= 6

    def _list_rings(self, duals: Duals) -> bool:
        """Pool the rings with the least reduced costs: all within the gap, if they are few enough."""
        node, gap = self._node, self._goal.cutoff - self._proven
        most = int(min(P("POOL", 30_000) + 2e5 * self._exact_seconds, 1_000_000))
        slow = self._exact_seconds > 0.2
        if node.depth and not slow and gap > 1.3 * self._reach:
            return False
        limit = min(gap, 1.3 * self._reach if node.depth else 0.02 * (self.value - node.shape.offset) / node.rings[0])
        rings, reach, known = None, 0.0, 0
        for _ in range(6):
            priced = self._pricer.every(duals.prices, self._scope, self._model.settled, limit, Depth(2**62), most)
            self._effort.spend(priced.seconds)
            count = len(priced.rings.key)
            if LOG: print(f"     list {limit:.3f} of {gap:.3f}", count, priced.finished, f"{priced.seconds:.3f}")
            if not priced.finished:
                if rings is not None or node.depth:
                    self._reach = reach or limit / 1.6
                    break
                limit /= 3
                continue
            rings, reach = priced.rings, limit
            self._reach = reach if limit < gap or count > most / 2 else max(reach, min(self._reach, 1.3 * reach))
            if limit >= gap or count > most / 3:
                break
            limit = min(gap, limit * min((most / max(count, 1)) ** 0.25, 3.0))
        if rings is None:
            return False
        node.pool = Pool(rings, np.arange(len(rings.key)), math.inf if reach >= gap else self._proven + reach)
        return node.pool.ceiling > node.bound

    def _cuts(self, support: Support, history: list[float], subsets: bool, settled: bool) -> Rows | None:
        """Add cuts while they pay. A whole solution gets those that it needs in any case."""
        model, master, node = self._model, self.master, self._node
        whole = max(doubt(support.shares).max(), doubt(support.links).max()) <= WHOLE
        gap = min(self._goal.cutoff - history[-1], 0.02 * (history[-1] - node.shape.offset))
        patience = P("PAT", 2) if node.depth else 3
        progress = history[-1] - history[-1 - patience] if len(history) > patience else math.inf
        if not whole and progress < gap * (P("TAIL", 0.1) if node.depth else P("TAIL0", 0.03)):
            return None
        cuts, hubs = [], model.space.hubs
        if hubs:
            cuts.append(crossing_cuts(support, hubs, node.shape.strands, model.shortest))
            cuts.append(duct_cuts(model.ducts, support.links) if node.shape.on_ducts else neighbour_cuts(support, hubs))
        room = P("SR", 2.0) * model.n - (master.rows.kind == SUBSET).sum()
        if subsets and not whole and room > 0:
            cuts.append(subset_cuts(support, max(model.n // 2, 10)))
        return stacked(cuts) if sum(len(rows.kind) for rows in cuts) and len(history) < 1000 else None

    def _close_links(self, duals: Duals) -> None:
        """Close the links that no better design can use, as the reduced costs that gave the bound show."""
        node = self._node
        if len(node.open_links) and node.pool.ceiling >= self._goal.cutoff:
            bound = duals.bound + node.rings[1] * duals.pool.min(initial=0.0)
            node.open_links = duals.links < self._goal.cutoff - bound


def _most_negative(reduced: Floats, noise: float, most: int) -> np.ndarray:
    negative = np.flatnonzero(reduced < -noise)
    return negative[np.argsort(reduced[negative], kind="stable")[:most]]
