"""Stage two: the cheapest hubs and backbone for local rings that are settled."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from hrnplatform.model.cost import evaluate
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.backbone.search import search_backbone
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep
from hrnplatform.solvers.backbone.tuned import solve_backbone
from hrnplatform.solvers.rings.exact.columns import Columns
from hrnplatform.solvers.rings.exact.effort import Effort
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.goal import Local
from hrnplatform.solvers.rings.exact.joint import Joint
from hrnplatform.solvers.rings.exact.making import Made
from hrnplatform.solvers.rings.exact.node import Pool
from hrnplatform.solvers.rings.exact.space import pair_costs, scaled
from hrnplatform.solvers.rings.exact.tree import Tree
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.rules import REQUIRED, excess
from hrnplatform.solvers.rings.search.driver import complete
from hrnplatform.solvers.task import Task


class StageTwo(Joint):
    """`layout` is the best design found so far. Its bounds hold for these rings only, so none is reported."""

    def __init__(self, task: Task, model: Formulation, effort: Effort, local: Sequence[Made]) -> None:
        super().__init__(model, effort)
        self.layout: Layout | None = None
        self._task, self._effort, self._cost = task, effort, math.inf
        self._rings = [made.ring for made in local if made.ring]
        self._made = {site: made for made in local if made.ring for site in made.ring.sites}
        inside = sum(model.space.traffic.demand[np.ix_(r.sites, r.sites)].sum() / 2 for r in self._rings)
        self._load = max(model.rules.total_demand - float(inside), 0.0)

    @property
    def cost(self) -> float:
        return self._cost

    def guess(self) -> None:
        """Look for a design quickly."""
        search = partial(search_backbone, self._step(), self.tracker.remaining, self._task.run.seed)
        backbone = search(hurried=True)
        self._take(backbone if backbone.hubs else search())
        if self.model.has_choice_of_ducts and (plan := complete(self._task, self._rings)):
            hubs = {hub for ring in plan[0] for hub in ring.hubs}
            self.submit([self._with_hubs(hubs), *plan[1:]])

    def solve(self) -> bool:
        """True if the design is proven the best for these rings, or none to exist. Raises Stopped."""
        model, count = self.model, len(self._rings)
        if not model.has_choice_of_ducts:
            step, seed = self._step(), self._task.run.seed
            return solve_backbone(step, self.tracker.remaining, seed, on_found=self._take).proven
        columns = model.columns(
            ring._replace(hubs=hubs) for ring in self._rings for hubs in self._choices(ring)
        )
        columns.cost[:] = [x.bound for x in self.local_rings(columns)]
        roots = model.roots(Pool(columns, np.arange(len(columns.key)), math.inf))
        roots = [root for root in roots if root.rings[0] <= count <= root.rings[1]]
        for root in roots:
            root.rings, root.load = (count, count), (self._load, self._load)
            root.together = tuple(
                (min(r.sites), s) for r in self._rings for s in r.sites if s != min(r.sites)
            )
        return Tree(self, roots, self._effort).solve() >= self.cutoff

    def report(self) -> None:
        pass

    def keep(self, layout: Layout) -> None:
        if (cost := evaluate(self.model.problem, layout).costs.total) < self._cost:
            self.layout, self._cost = layout, cost

    def local_rings(self, rings: Columns) -> list[Local]:
        return [self._as_settled(rings.ring(c, self.model.space.hubs)) for c in range(len(rings.key))]

    def _as_settled(self, column: Ring) -> Local:
        made, (load, uncabled) = self._made[column.sites[0]], self.model.load_and_rest(column)
        cable = made.cable + self.model.rules.capacity_cost * load * made.length
        return Local(made.ring and made.ring._replace(hubs=column.hubs), cable, cable + uncabled)

    def _choices(self, ring: Ring) -> list[tuple[int, ...]]:
        """The hubs with which the ring keeps its capacity."""
        model, every = self.model, list(combinations(ring.sites, self.model.space.hubs))
        if model.rules.ring_capacity == math.inf:
            return every
        return [
            h for h in every if not excess(model.rules, 0.0, model.load_and_rest(ring._replace(hubs=h))[0])
        ]

    def _step(self) -> BackboneStep:
        """A hub's reward is the traffic that it spares its ring: its own demand that leaves the ring."""
        model, rules, traffic = self.model, self.model.rules, self.model.space.traffic
        hub_cost, allowed, apart = model.space.hub_cost.copy(), [], []
        for ring in self._rings:
            sites, choices = list(ring.sites), set(self._choices(ring))
            leaving = traffic.total[sites] - traffic.demand[np.ix_(sites, sites)].sum(1)
            hub_cost[sites] -= (
                rules.traffic_cost + rules.capacity_cost * self._made[sites[0]].length
            ) * leaving
            allowed.append(sorted({hub for hubs in choices for hub in hubs}))
            apart += [
                pair for pair in combinations(sites, 2) if rules.hubs_per_ring == 2 and pair not in choices
            ]
        capacity = scaled(model.arrays.length_matrix(), rules.capacity_cost * self._load)
        both = scaled(pair_costs(model.problem), rules.backbone_factor) + 2 * capacity
        required = np.flatnonzero(model.space.role == REQUIRED).tolist()
        weights = self.maker.weights(1, self._load)
        return BackboneStep(allowed, weights, hub_cost, rules.hubs_per_ring, required, apart, both)

    def _take(self, backbone: Backbone) -> None:
        if backbone.hubs and (top := self.maker.quick(backbone.hubs, 1, self._load).ring):
            self.submit([self._with_hubs(set(backbone.hubs)), [top]])

    def _with_hubs(self, hubs: set[int]) -> list[Ring]:
        return [ring._replace(hubs=tuple(s for s in ring.sites if s in hubs)) for ring in self._rings]
