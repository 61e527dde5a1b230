"""Branch and bound, the lowest bound first."""

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from hrnplatform.solvers.rings.bpc.master.rows import FLOOR, rows_of, stacked
from hrnplatform.solvers.rings.bpc.master.support import INTEGRAL, Support, fractionality
from hrnplatform.solvers.rings.bpc.pricing.generation import ColumnGenerator
from hrnplatform.solvers.rings.bpc.pricing.pricer import Pricer
from hrnplatform.solvers.rings.bpc.tree.branching import (
    Children,
    StrongBranching,
    by_count,
    by_load,
    by_what_is_open,
)
from hrnplatform.solvers.rings.bpc.tree.hierarchy import MOST_HUBS
from hrnplatform.solvers.rings.bpc.tree.incumbent import Incumbent
from hrnplatform.solvers.rings.bpc.tree.node import Node
from hrnplatform.solvers.rings.bpc.tree.relaxation import NodeRelaxation
from hrnplatform.solvers.rings.bpc.work import WorkCounter
from hrnplatform.solvers.rings.evaluate import length_price
from hrnplatform.solvers.rings.roles import BARRED, REQUIRED
from hrnplatform.solvers.rings.routing.terms import RoutingWeights

_MOST_BYTES = 600e6
_REST_AFTER_DIVE = 8


class BranchAndBound:
    """The tree. `floor` bounds the designs that branching cannot tell apart, or that lie elsewhere."""

    def __init__(
        self, incumbent: Incumbent, roots: list[Node], counter: WorkCounter, floor: float = np.inf
    ) -> None:
        self._incumbent, self._model, self._counter, self._floor = incumbent, incumbent.model, counter, floor
        self._open: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._order, self._bytes = count(), 0
        self._next_dive = 0.0
        for root in roots:
            self._push(root)

    def solve(self) -> float:
        """Return the bound, which is the cutoff or more if the proof is complete. Raises Stopped."""
        model, tracker = self._model, self._counter.tracker
        pricer = Pricer(model.data, model.routing_data, tracker.run.threads, tracker.halt)
        self._generator = ColumnGenerator(model, pricer, self._counter)
        self._relaxation = NodeRelaxation(self._incumbent, self._generator, self._counter, self._report)
        self._branching = StrongBranching(model, self._relaxation.master)
        try:
            while node := self._pop():
                self._current = node
                self._report()
                self._visit(node)
        finally:
            pricer.close()
        return self._floor

    def _push(self, node: Node) -> None:
        """Once the open nodes fill the memory that they may, new ones are taken depth first."""
        if node.bound >= self._incumbent.cutoff:
            return
        if self._bytes > _MOST_BYTES:
            self._stack.append(node)
        else:
            heapq.heappush(self._open, (node.bound, -next(self._order), node))
            self._bytes += _size(node)

    def _pop(self) -> Node | None:
        enough = min(self._incumbent.cutoff, self._floor)
        while self._stack:
            if (node := self._stack.pop()).bound < enough:
                return node
        if not self._open or self._open[0][0] >= enough:
            return None
        node = heapq.heappop(self._open)[2]
        self._bytes -= _size(node)
        return node

    def _report(self) -> None:
        waiting = [node.bound for node in self._stack] + [entry[0] for entry in self._open[:1]]
        self._incumbent.prove(min(self._current.bound, self._floor, self._incumbent.cutoff, *waiting))

    def _visit(self, node: Node) -> None:
        incumbent, master = self._incumbent, self._relaxation.master
        self._add_floor(node)
        if self._generator.long_rings and not node.depth and node.pool.ceiling == -np.inf:
            self._dive_first(node)
        bound, cost = node.bound, incumbent.cost
        support = self._relaxation.solve(node) if bound < incumbent.cutoff else None
        if node.bound >= incumbent.cutoff:
            return
        if support is None and not bound < node.pool.ceiling <= node.bound:
            self._floor = min(self._floor, node.bound)
            return
        master.trim(2 * len(master.rows.kind), True)
        node.warm = master.warm()
        if support is None or self._take(node, support) or _much_better(incumbent.cost, cost):
            self._push(node)
        elif node.bound < incumbent.cutoff:
            value = self._relaxation.value
            children = self._split(node, support, value)
            for child in children or ():
                child.depth += 1
                self._push(child)
            if children and self._counter.spent >= self._next_dive:
                began = self._counter.spent
                self._dive(node, support)
                self._next_dive = self._counter.spent + _REST_AFTER_DIVE * (self._counter.spent - began)

    def _dive_first(self, root: Node) -> None:
        """Dive before any exact pricing. That is slow for long rings, and slower the wider the gap."""
        if root.bound < self._incumbent.cutoff and (support := self._relaxation.solve(root, exact=False)):
            root.warm = self._relaxation.master.warm()
            self._dive(root, support)

    def _take(self, node: Node, support: Support) -> bool:
        """Offer a whole solution. True if the master must be solved again, since it had a ring too cheap."""
        if fractionality(support.shares).max() > INTEGRAL:
            return False
        rings = support.rings.take(support.shares > 0.5)
        again = self._incumbent.correct_costs(rings)
        has_order = self._model.data.hubs and not node.backbone.on_ducts
        self._incumbent.offer(rings, support.backbone() if has_order else None)
        return again

    def _split(self, node: Node, support: Support, value: float) -> Children | None:
        model, incumbent = self._model, self._incumbent
        gap = min(incumbent.cutoff - node.bound, abs(value - node.backbone.offset) or np.inf)
        rings = support.shares.sum()
        if fractionality(rings) > 1e-4:
            return by_count(model, node, int(rings))
        asks_links = not model.diverse or node.backbone.deep or node.backbone.on_ducts
        children = by_load(model, node, support, max(0.2 * gap, incumbent.tolerance / 4))
        value -= node.backbone.offset
        children = children or self._branching.split(node, support, value, gap, asks_links)
        if children:
            return children
        if not (node.backbone.deep and rings > MOST_HUBS + 0.5):
            if children := by_what_is_open(model, node, support):
                return children
            whole = support.rings.take(support.shares > 0.5)
            node.bound = max(node.bound, incumbent.solve_leaf(whole, node.backbone.deep))
        self._floor = min(self._floor, node.bound)
        return None

    def _dive(self, node: Node, support: Support | None) -> None:
        """Look for a design by fixing the rings with the largest shares, one after another."""
        node, master = replace(node, depth=node.depth + 1), self._relaxation.master
        while support and fractionality(support.shares).max() > INTEGRAL:
            shares = np.where(support.shares < 1 - INTEGRAL, support.shares, 0.0)
            fresh = [c for c in np.argsort(-shares, kind="stable").tolist() if shares[c] > INTEGRAL]
            if not fresh:
                return
            ring = support.rings.ring(fresh[0], self._model.data.hubs)
            node.together += tuple((ring.sites[0], site) for site in ring.sites[1:])
            outside = np.flatnonzero((support.together[ring.sites[0]] > 0) & ~support.holds[fresh[0]])
            node.apart += tuple((ring.sites[0], site) for site in outside.tolist())
            if ring.hubs:
                node.role = node.role.copy()
                node.role[list(ring.sites)], node.role[list(ring.hubs)] = BARRED, REQUIRED
            node.pool = node.pool._replace(ceiling=np.inf if node.pool.ceiling > node.bound else -np.inf)
            support = self._relaxation.solve(node, exact=False)
            if self._relaxation.value >= self._incumbent.cutoff:
                return
            node.warm = master.warm()
        if support:
            self._take(node, support)

    def _add_floor(self, node: Node) -> None:
        """A routed backbone costs at least as much as the best routing through the hubs that are certain."""
        model, hubs = self._model, np.flatnonzero(node.role == REQUIRED).tolist()
        if not model.diverse or node.backbone.deep or len(hubs) < 2:
            return
        terms = RoutingWeights(model.rules.backbone_factor, length_price(model.rules, node.load[0]))
        bound = self._incumbent.builder.quick_bound(hubs, terms)
        least = bound - model.instance.changes.cost * model.data.hubs * node.rings[1]
        rows = node.warm.rows
        if least == np.inf:
            node.bound = np.inf
        elif least > rows.unit[rows.kind == FLOOR].max(initial=self._incumbent.tolerance):
            floor = rows_of(FLOOR, model.n, low=1, unit=least)
            node.new_rows = floor if node.new_rows is None else stacked((node.new_rows, floor))


def _much_better(cost: float, before: float) -> bool:
    """The precision of a node's bound follows the best cost, so such a node is solved again."""
    return cost < before and abs(before) > 2 * abs(cost)


def _size(node: Node) -> int:
    """The bytes that a node holds, of which its sibling shares most."""
    arrays = (*node.warm.rows, *node.warm.columns, node.open_links)
    return 2000 + (sum(values.nbytes for values in arrays) + 100 * len(node.pool.live)) // 2
