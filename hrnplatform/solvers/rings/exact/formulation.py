"""One problem as a master: its root nodes, and what its columns cost."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.arrays import RingArrays
from hrnplatform.solvers.rings.exact.columns import Columns, blank_columns, distinct
from hrnplatform.solvers.rings.exact.costing import Roads, Settled, fill_costs
from hrnplatform.solvers.rings.exact.duct_cuts import DuctMap, duct_map
from hrnplatform.solvers.rings.exact.master import Warm
from hrnplatform.solvers.rings.exact.node import Node, Pool, Shape
from hrnplatform.solvers.rings.exact.rows import BULK, COVER, DEGREE, HUBS, MOVES, Rows, rows_of, stacked
from hrnplatform.solvers.rings.exact.space import closure, pair_costs, scaled, space_of, tolls
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.routing.router import Router
from hrnplatform.solvers.rings.rules import FREE, REQUIRED

MOST_SITES = 400


class Formulation:
    """The designs with two or more local rings, or in stage one those rings alone."""

    def __init__(self, problem: Problem, stage_one: bool = False) -> None:
        self.problem, self.arrays = problem, RingArrays.of(problem)
        self.space = space_of(problem, stage_one)
        self.rules, self.n = self.space.rules, len(problem.network.sites)
        self.settled = Settled(np.zeros(0, np.int64), np.zeros(0))
        self.diverse = problem.options.links == "routed" and problem.options.diversity != "none"
        self._triples = np.zeros((self.n * self.diverse,) * 3, np.float32)
        self._backbones: dict[Shape, Floats] = {}

    @cached_property
    def has_choice_of_ducts(self) -> bool:
        """False if the matrices of costs and lengths tell all about a link."""
        network, mode = self.problem.network, self.problem.options.links
        parallel = mode == "given" and len({frozenset((x.a, x.b)) for x in network.links}) < len(
            network.links
        )
        return mode == "routed" or parallel

    @cached_property
    def ducts(self) -> DuctMap:
        return duct_map(self.problem)

    @cached_property
    def is_metric(self) -> bool:
        """True if leaving a site out of a ring never makes it dearer or invalid."""
        cost = self.arrays.cost_matrix()
        straight = self.problem.options.links == "any"
        return (
            straight and not self.arrays.changes.binds and bool((cost <= self.shortest * (1 + 1e-12)).all())
        )

    @cached_property
    def shortest(self) -> Floats:
        return closure(self.arrays.cost_matrix())

    @cached_property
    def ceiling(self) -> float:
        """More than any design costs: a bound that reaches it proves that there is none."""
        rules, arrays, ducts = self.rules, self.arrays, self.problem.network.links
        if self.problem.options.links == "any":
            cost = length = float(arrays.cost_matrix().max())
        else:
            cost, length = sum(x.cost for x in ducts), sum(x.length for x in ducts)
        heights = len(arrays.roles.role)
        links = self.n * (cost * max(1.0, rules.backbone_factor) ** (heights - 1) + arrays.changes.cost)
        traffic = 2 * rules.total_demand * (rules.traffic_cost + rules.capacity_cost * self.n * length)
        level = links + traffic + float(arrays.roles.hub_cost.sum())
        return 1.01 * (heights * level + arrays.changes.cost * arrays.changes.links_before) or 1.0

    def roads(self) -> Roads | None:
        if self.problem.options.links == "any":
            return None
        three = np.zeros(3, np.int64)
        router = Router.of(self.problem)
        return Roads(
            router.ducts, router.memo(), self.has_choice_of_ducts, self.diverse, self._triples, three
        )

    def columns(self, rings: Iterable[Ring]) -> Columns:
        """Those of the rings that keep the rules."""
        rules, hubs = self.rules, self.space.hubs
        fit = [r for r in rings if rules.min_size <= len(r.sites) <= rules.max_size and len(r.hubs) >= hubs]
        columns = blank_columns(len(fit), rules.max_size)
        for c, (sites, named, _) in enumerate(fit):
            turn = sites.index(named[0]) if hubs else 0
            columns.sites[c, : len(sites)], columns.size[c] = sites[turn:] + sites[:turn], len(sites)
            columns.second[c] = named[1] if hubs == 2 else -1
        fill_costs(self.space, self.roads(), np.zeros(rules.max_size, np.int64), columns)
        return distinct(columns.take(np.isfinite(columns.cost)))

    def load_and_rest(self, ring: Ring) -> tuple[float, float]:
        """A ring's load, and all that its column costs but its cable."""
        traffic, sites, charge = self.space.traffic, list(ring.sites), self.rules.traffic_cost
        within = traffic.demand[np.ix_(sites, sites)].sum(1)
        leaving = traffic.total[sites] - within
        relief = sum(leaving[sites.index(hub)] for hub in ring.hubs)
        load = max(float(within.sum() / 2 + leaving.sum() - relief), 0.0)
        if not self.space.hubs:
            return load, charge * float(leaving.sum())
        return load, float(self.space.hub_cost[list(ring.hubs)].sum() + charge * (load + leaving.sum() / 2))

    def settle(self, key: int, cost: float) -> None:
        keys, costs = (values[self.settled.keys != key] for values in self.settled)
        at = np.searchsorted(keys, key)
        self.settled = Settled(np.insert(keys, at, key), np.insert(costs, at, cost))

    def surcharges(self, columns: Columns, which: np.ndarray) -> Floats:
        """How much dearer some columns have proved since they were priced."""
        keys, costs = self.settled
        if not len(keys):
            return np.zeros(len(which))
        at = np.searchsorted(keys, columns.key[which]).clip(max=len(keys) - 1)
        return np.where(keys[at] == columns.key[which], np.maximum(costs[at] - columns.cost[which], 0.0), 0.0)

    def link_costs(self, node: Node) -> Floats:
        """The least that each backbone link can cost in the node."""
        if node.shape not in self._backbones:
            self._backbones[node.shape] = self._backbone_costs(node.shape)
        per_length = 0.0 if node.shape.deep else self.rules.capacity_cost * node.load[0] * node.shape.strands
        costs = self._backbones[node.shape]
        return costs + per_length * self.arrays.length_matrix() if per_length else costs

    def roots(self, pool: Pool) -> list[Node]:
        """A node for each shape of backbone that the options allow."""
        rules, n, changes = self.rules, self.n, self.arrays.changes
        required = int((self.space.role == REQUIRED).sum())
        fewest = max(2, math.ceil(n / rules.max_size), math.ceil(required / rules.hubs_per_ring), rules.rings)
        most = min(n // max(rules.min_size, rules.hubs_per_ring), rules.rings or n)
        on_backbone = min(most, rules.max_backbone_size // rules.hubs_per_ring)
        removal = changes.cost * changes.links_before
        if self.problem.options.levels == 1:
            return []
        if not self.space.hubs:
            if rules.hubs_per_ring == 1 and np.isinf(pair_costs(self.problem)).all():
                fewest = max(fewest, 3)
            shapes = [(Shape(1, False, -2 * rules.traffic_cost * rules.total_demand), fewest, on_backbone)]
        elif (self.arrays.roles.role[1] == REQUIRED).any():
            shapes = []
        elif self.diverse and not changes.cost and not changes.frozen[1].any():
            shapes = [(Shape(1, False, 0.0, on_ducts=True), fewest, on_backbone)]
        elif self.space.hubs == 2:
            shapes = [(Shape(1, False, removal), fewest, on_backbone)]
        else:
            shapes = [(Shape(1, False, removal), max(fewest, 3), on_backbone)]
            shapes.append((Shape(2, False, removal), fewest, min(on_backbone, 2)))
        if self.space.hubs and self._depth_may_pay(most):
            deepest = rules.max_backbone_size ** (len(self.arrays.roles.role) - 1)
            shapes.append((Shape(1, True, self._deep_offset()), max(fewest, 4), min(most, deepest)))
        return [self._root(shape, (low, high), pool) for shape, low, high in shapes if low <= high]

    def count_row(self, low: int, high: int) -> Rows:
        each = max(self.space.hubs, 1)
        return rows_of(HUBS, self.n, side=True, low=each * low, high=each * high)

    def _depth_may_pay(self, most_rings: int) -> bool:
        """One backbone along the upper rings of a deep design is no dearer, unless a rule forbids it."""
        rules = self.rules
        if len(self.arrays.roles.role) <= 2:
            return False
        simple = (
            rules.backbone_factor >= 1 and not rules.capacity_cost and most_rings <= rules.max_backbone_size
        )
        return not (simple and self.is_metric)

    def _deep_offset(self) -> float:
        """Two more hubs at least, and the removal of the old local links, which the tolls take back."""
        change = self.problem.change
        local = sum(len(group.links) for group in change.before.local) if change else 0
        return self.arrays.changes.cost * local + float(np.sort(self.space.hub_cost)[:2].sum())

    def _backbone_costs(self, shape: Shape) -> Floats:
        factor = self.rules.backbone_factor
        if shape.deep:
            # The upper rings together make a closed walk through all the hubs.
            return scaled(self.shortest, min(factor, factor ** (len(self.arrays.roles.role) - 1)))
        if shape.on_ducts:
            return scaled(self.ducts.cost, factor)
        once, again = tolls(self.arrays.changes, 1)
        if shape.strands == 2:
            return scaled(pair_costs(self.problem), factor) + once + again
        return scaled(self.arrays.cost_matrix(), factor) + once

    def _root(self, shape: Shape, rings: tuple[int, int], pool: Pool) -> Node:
        n, space, sites = self.n, self.space, np.arange(self.n)[:, None]
        rows = [rows_of(COVER, n, sites, low=1, high=1), self.count_row(*rings)]
        rows += [rows_of(DEGREE, n, sites, low=0, high=np.inf if shape.on_ducts else 0)] if space.hubs else []
        rows += [rows_of(MOVES, n, high=space.max_moves)] if space.max_moves < n else []
        full, rest = divmod(n, self.rules.max_size)
        if rest > self.rules.min_size:
            # Beyond the first `rest` sites of each, `full` rings or fewer have at most this many, and so
            # have more rings, which share the n sites. Otherwise shares of large and small rings would mix.
            rows.append(rows_of(BULK, n, [(rest,)], high=full * (self.rules.max_size - rest)))
        kept = float(np.sort(space.traffic.demand)[:, n - self.rules.max_size + 1 :].sum()) / 2
        load = max(self.rules.total_demand - kept, 0.0), self.rules.total_demand
        role = space.role if space.hubs else np.full(n, FREE, np.int8)
        links = np.triu(np.isfinite(self._backbone_costs(shape)), 1) if space.hubs else np.zeros((0, 0), bool)
        warm = Warm(stacked(rows), blank_columns(0, self.rules.max_size))
        return Node(shape, rings, load, role, links, warm, pool)
