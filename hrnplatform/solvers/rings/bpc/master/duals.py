"""Reduced costs and Lagrangian bounds of a node, from one set of duals."""

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.master.columns import Columns, joined, link_columns
from hrnplatform.solvers.rings.bpc.master.dual_prices import prices_of, reduced_costs
from hrnplatform.solvers.rings.bpc.master.linear_program import MasterSolution
from hrnplatform.solvers.rings.bpc.master.rows import Rows
from hrnplatform.solvers.rings.bpc.tree.node import Node


class Duals:
    """A design costs the dual objective or more, plus the reduced costs of its columns.

    `objective` is the former, with the least that the links can add.
    That holds for any duals of the right signs, so no bound here depends on HiGHS's tolerances.
    """

    def __init__(self, model: Formulation, node: Node, rows: Rows, solution: MasterSolution) -> None:
        self._model, self._node, self._pool, hubs = model, node, node.pool, model.data.hubs
        self.prices, paid = prices_of(rows, solution.duals, hubs, node.backbone.copies)
        self.objective = solution.dual_objective + node.backbone.offset
        self._links = np.full(node.open_links.shape, np.inf)
        if hubs:
            self._link_costs, is_open = model.link_costs(node), node.open_links
            self._links[is_open] = paid.share * self._link_costs[is_open] - paid.collected[is_open]
            # No backbone needs a duct more than twice, or has more links than hubs.
            gains = np.minimum(self._links, 0.0)
            on_ducts = node.backbone.on_ducts
            self.objective += 2 * gains.sum() if on_ducts else hubs * node.rings[1] * gains.min()
        rings, live = node.pool[:2]
        self._pooled = reduced_costs(self.prices, model.data.home, rings, live)
        self._pooled += model.surcharges(rings, live)

    @property
    def pool_bound(self) -> float:
        """On the designs that are made of pooled rings."""
        return float(self.objective + self._node.rings[1] * self._pooled.min(initial=0.0))

    def priced_bound(self, least: Floats) -> float:
        """On all designs, given the least reduced cost by start and size. A site starts one ring at most."""
        least = np.minimum(least[:, 1:], 0.0)
        by_start = np.sort(least.min(1))[: self._node.rings[1]].sum()
        by_site = len(least) * (least.min(0) / np.arange(1, least.shape[1] + 1)).min()
        return float(self.objective + max(by_start, by_site))

    def best_columns(self, noise: float) -> Columns:
        """The pooled rings and the links whose reduced costs are lowest, and below minus the noise."""
        model, (rings, live) = self._model, self._pool[:2]
        best = live[_most_negative(self._pooled, noise, max(2 * model.n, 100))]
        found = rings.take(best)
        found.cost[:] += model.surcharges(rings, best)
        if not model.data.hubs:
            return found
        a, b = np.divmod(_most_negative(self._links.ravel(), noise, 2 * model.n), model.n)
        return joined((found, link_columns(a, b, self._link_costs, model.rules.max_size)))

    def negative(self, rings: Columns, noise: float) -> Columns:
        """Likewise, of rings that have just been priced."""
        reduced = reduced_costs(self.prices, self._model.data.home, rings, np.arange(len(rings.key)))
        return rings.take(_most_negative(reduced, noise, 2 * self._model.n))

    def thin_pool(self, cutoff: float) -> None:
        """Drop the rings that no design of pooled rings below the cutoff can use."""
        rings, live = self._pool[:2]
        live = live[self._pooled < cutoff - self.pool_bound]
        if 3 * len(live) < len(rings.key):
            rings, live = rings.take(live), np.arange(len(live))
        self._node.pool = self._pool._replace(rings=rings, live=live)

    def close_links(self, cutoff: float) -> None:
        """Likewise for links, if the pool has all the rings that matter."""
        if self._pool.ceiling >= cutoff:
            self._node.open_links = self._links < cutoff - self.pool_bound


def _most_negative(reduced: Floats, noise: float, most: int) -> Ints:
    (negative,) = (reduced < -noise).nonzero()
    return negative[reduced[negative].argsort(kind="stable")[:most]]
