"""One problem as a master: its root nodes, and what its columns cost."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.graph.shortest_paths import all_shortest_paths
from hrnplatform.solvers.instance.changes import change_costs
from hrnplatform.solvers.instance.ducts import is_diverse
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.rings import evaluate
from hrnplatform.solvers.rings.bpc.cuts.ducts import DuctLimits, duct_limits
from hrnplatform.solvers.rings.bpc.master.columns import Columns, blank_columns, distinct
from hrnplatform.solvers.rings.bpc.master.linear_program import WarmStart
from hrnplatform.solvers.rings.bpc.master.rows import BULK, COVER, DEGREE, HUBS, MOVES, Rows, rows_of, stacked
from hrnplatform.solvers.rings.bpc.pricing.column_cost import (
    CostCorrections,
    Routed,
    RoutingData,
    cost_without_cable,
    fill_costs,
)
from hrnplatform.solvers.rings.bpc.pricing.data import pricing_data, scaled
from hrnplatform.solvers.rings.bpc.tree.node import BackboneKind, ColumnPool, Node
from hrnplatform.solvers.rings.instance import RingInstance
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.roles import FREE, REQUIRED, most_levels
from hrnplatform.solvers.rings.routing.router import Router

MOST_SITES = 400


class Formulation:
    """The designs with a backbone, or in stage one their local rings alone."""

    def __init__(self, problem: Problem, stage_one: bool = False) -> None:
        self.problem, self.instance = problem, RingInstance.of(problem)
        self.data = pricing_data(problem, stage_one)
        self.rules, self.n = self.data.rules, len(problem.network.sites)
        self.corrections = CostCorrections(np.zeros(0, np.int64), np.zeros(0))
        self.diverse = is_diverse(problem)
        self._triples = np.zeros((self.n * self.diverse,) * 3, np.float32)
        self._backbones: dict[BackboneKind, Floats] = {}

    @cached_property
    def has_choice_of_ducts(self) -> bool:
        """False if the matrices of costs and lengths tell all about a link."""
        mode, pairs = self.problem.options.links, self.instance.listed.values()
        return mode == "routed" or (mode == "given" and any(len(links) > 1 for links in pairs))

    @cached_property
    def ducts(self) -> DuctLimits:
        return duct_limits(self.problem)

    @cached_property
    def is_metric(self) -> bool:
        """True if leaving a site out of a ring never makes it dearer or invalid."""
        cost = self.instance.links.cost
        straight = self.problem.options.links == "any"
        return (
            straight
            and not self.instance.changes.binds
            and np.all(cost <= self.shortest * (1 + 1e-12)).item()
        )

    @cached_property
    def shortest(self) -> Floats:
        return all_shortest_paths(self.instance.links.cost)

    @cached_property
    def ceiling(self) -> float:
        """More than any design costs: a bound that reaches it proves that there is none."""
        rules, instance, ducts = self.rules, self.instance, self.problem.network.links
        if self.problem.options.links == "any":
            cost = length = float(instance.links.cost.max())
        else:
            cost, length = sum(x.cost for x in ducts), sum(x.length for x in ducts)
        heights = len(instance.roles.role)
        links = self.n * (cost * max(1.0, rules.backbone_factor) ** (heights - 1) + instance.changes.cost)
        traffic = 2 * rules.total_demand * evaluate.load_price(rules, self.n * length)
        level = links + traffic + float(instance.roles.hub_cost.sum())
        return 1.01 * (heights * level + instance.changes.cost * instance.changes.links_before) or 1.0

    def routing_data(self) -> Routed:
        if self.problem.options.links == "any":
            return None
        three = np.zeros(3, np.int64)
        router = Router.of(self.problem)
        choice = self.has_choice_of_ducts
        return RoutingData(router.ducts, router.cache(), choice, self.diverse, self._triples, three)

    def columns(self, rings: Iterable[Ring]) -> Columns:
        """Those of the rings that keep the rules."""
        rules, hubs = self.rules, self.data.hubs
        fit = [r for r in rings if rules.min_size <= len(r.sites) <= rules.max_size and len(r.hubs) >= hubs]
        columns = blank_columns(len(fit), rules.max_size)
        for c, (sites, named, _) in enumerate(fit):
            turn = sites.index(named[0]) if hubs else 0
            columns.sites[c, : len(sites)], columns.size[c] = sites[turn:] + sites[:turn], len(sites)
            columns.second[c] = named[1] if hubs == 2 else -1
        fill_costs(self.data, self.routing_data(), np.zeros(rules.max_size, np.int64), columns)
        return distinct(columns.take(np.isfinite(columns.cost)))

    def load_and_rest(self, ring: Ring) -> tuple[float, float]:
        """A ring's load, and all that its column costs but its cable. With no hubs, 0 bounds the load."""
        hubs = evaluate.attachment_of(ring.hubs)
        load, _, leaving = evaluate.ring_traffic(self.data.demands, ring.sites, hubs)
        return float(load) if ring.hubs else 0.0, float(cost_without_cable(self.data, hubs, load, leaving))

    def backbone_load(self, rings: Iterable[Ring]) -> float:
        """The volume between the local rings of a design."""
        return sum(float(self.instance.leaving(ring.sites).sum()) for ring in rings) / 2

    def correct_costs(self, key: int, cost: float) -> None:
        keys, costs = (values[self.corrections.keys != key] for values in self.corrections)
        at = np.searchsorted(keys, key)
        self.corrections = CostCorrections(np.insert(keys, at, key), np.insert(costs, at, cost))

    def surcharges(self, columns: Columns, which: np.ndarray) -> Floats:
        """How much dearer some columns have proved since they were priced."""
        keys, costs = self.corrections
        if not len(keys):
            return np.zeros(len(which))
        at = np.searchsorted(keys, columns.key[which]).clip(max=len(keys) - 1)
        return np.where(keys[at] == columns.key[which], np.maximum(costs[at] - columns.cost[which], 0.0), 0.0)

    def link_costs(self, node: Node) -> Floats:
        """The least that each backbone link can cost in the node."""
        if node.backbone not in self._backbones:
            self._backbones[node.backbone] = self._backbone_costs(node.backbone)
        load = 0.0 if node.backbone.deep else node.load[0]
        per_length = evaluate.length_price(self.rules, load) * node.backbone.copies
        costs = self._backbones[node.backbone]
        return costs + per_length * self.instance.links.length if per_length else costs

    def roots(self, pool: ColumnPool) -> list[Node]:
        """A node for each kind of backbone that the options allow."""
        rules, changes = self.rules, self.instance.changes
        required = int((self.data.role == REQUIRED).sum())
        splits = Sizes.of(self.problem).splits
        fewest, most = max(splits.start, math.ceil(required / rules.hubs_per_ring)), splits.stop - 1
        on_backbone = min(most, rules.max_backbone_size // rules.hubs_per_ring)
        removal = changes.cost * changes.links_before
        if most_levels(self.problem) == 1:
            return []
        if not self.data.hubs:
            if rules.hubs_per_ring == 1 and np.isinf(self.instance.pair_cost).all():
                fewest = max(fewest, 3)
            shapes = [(BackboneKind(1, False, -2 * evaluate.least_traffic_cost(rules)), fewest, on_backbone)]
        elif (self.instance.roles.role[1] == REQUIRED).any():
            shapes = []
        elif self.diverse and not changes.cost and not changes.frozen[1].any():
            shapes = [(BackboneKind(1, False, 0.0, on_ducts=True), fewest, on_backbone)]
        else:
            with_two_hubs = 2 // self.data.hubs
            shapes = [(BackboneKind(1, False, removal), max(fewest, with_two_hubs + 1), on_backbone)]
            shapes.append((BackboneKind(2, False, removal), fewest, min(on_backbone, with_two_hubs)))
        if self.data.hubs and self._depth_may_pay(most):
            deepest = rules.max_backbone_size ** (len(self.instance.roles.role) - 1)
            shapes.append((BackboneKind(1, True, self._deep_offset()), max(fewest, 4), min(most, deepest)))
        return [self._root(backbone, (low, high), pool) for backbone, low, high in shapes if low <= high]

    def count_row(self, low: int, high: int) -> Rows:
        each = max(self.data.hubs, 1)
        return rows_of(HUBS, self.n, side=True, low=each * low, high=each * high)

    def _depth_may_pay(self, most_rings: int) -> bool:
        """One backbone along the upper rings of a deep design is no dearer, unless a rule forbids it."""
        rules = self.rules
        if len(self.instance.roles.role) <= 2:
            return False
        simple = rules.backbone_factor >= 1 and not evaluate.prices_length(rules)
        simple &= most_rings <= rules.max_backbone_size
        return not (simple and self.is_metric)

    def _deep_offset(self) -> float:
        """Two more hubs at least, and the removal of the old local links, which kept links take back."""
        change = self.problem.change
        local = sum(len(group.links) for group in change.before.local) if change else 0
        return self.instance.changes.cost * local + float(np.sort(self.data.hub_cost)[:2].sum())

    def _backbone_costs(self, backbone: BackboneKind) -> Floats:
        factor = self.rules.backbone_factor
        if backbone.deep:
            # The upper rings together make a closed walk through all the hubs.
            return scaled(self.shortest, min(factor, factor ** (len(self.instance.roles.role) - 1)))
        if backbone.on_ducts:
            return scaled(self.instance.link_matrix(), factor)
        once, again = change_costs(self.instance.changes, 1)
        if backbone.copies == 2:
            return scaled(self.instance.pair_cost, factor) + once + again
        return scaled(self.instance.links.cost, factor) + once

    def _root(self, backbone: BackboneKind, rings: tuple[int, int], pool: ColumnPool) -> Node:
        n, data, sites = self.n, self.data, np.arange(self.n)[:, None]
        rows = [rows_of(COVER, n, sites, low=1, high=1), self.count_row(*rings)]
        if data.hubs:
            rows.append(rows_of(DEGREE, n, sites, low=0, high=np.inf if backbone.on_ducts else 0))
        rows += [rows_of(MOVES, n, high=data.max_moves)] if data.max_moves < n else []
        full, rest = divmod(n, self.rules.max_size)
        if rest > self.rules.min_size:
            # Beyond the first `rest` sites of each, `full` rings or fewer have at most this many, and so
            # have more rings, which share the n sites. Otherwise shares of large and small rings would mix.
            rows.append(rows_of(BULK, n, [(rest,)], high=full * (self.rules.max_size - rest)))
        # At best, each site keeps its largest demands inside its ring.
        least = float(np.sort(self.instance.demand)[:, : n - self.rules.max_size + 1].sum()) / 2
        role = data.role if data.hubs else np.full(n, FREE, np.int8)
        links = np.triu(np.isfinite(self._backbone_costs(backbone) if data.hubs else np.zeros((0, 0))), 1)
        warm = WarmStart(stacked(rows), blank_columns(0, self.rules.max_size))
        return Node(backbone, rings, (least, self.rules.total_demand), role, links, warm, pool)
