"""Stage two: the cheapest hubs and backbone for local rings that are settled."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from hrnplatform.model.layout import Layout
from hrnplatform.solvers.backbone.branch_and_cut import solve_backbone
from hrnplatform.solvers.backbone.search import search_backbone
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.master.columns import Columns
from hrnplatform.solvers.rings.bpc.pricing.data import scaled
from hrnplatform.solvers.rings.bpc.tree.branch_and_bound import BranchAndBound
from hrnplatform.solvers.rings.bpc.tree.incumbent import BuiltColumn, DesignIncumbent
from hrnplatform.solvers.rings.bpc.tree.node import ColumnPool
from hrnplatform.solvers.rings.bpc.tree.ring_builder import BuiltRing
from hrnplatform.solvers.rings.bpc.work import WorkCounter
from hrnplatform.solvers.rings.evaluate import RingFigures, excess, length_price, limits_load, load_price
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.roles import REQUIRED
from hrnplatform.solvers.rings.search.driver import complete
from hrnplatform.solvers.task import Task


class StageTwo(DesignIncumbent):
    """The incumbent of stage two, in `layout`. Its bounds hold for these rings only, and go unreported."""

    def __init__(
        self, task: Task, model: Formulation, counter: WorkCounter, local: Sequence[BuiltRing]
    ) -> None:
        super().__init__(model, counter)
        self.layout: Layout | None = None
        self._task, self._counter, self._cost = task, counter, np.inf
        self._rings = [built.ring for built in local if built.ring]
        self._built = {site: built for built in local if built.ring for site in built.ring.sites}
        self._load = model.backbone_load(self._rings)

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
        columns = model.columns(r._replace(hubs=hubs) for r in self._rings for hubs in self._choices(r))
        columns.cost[:] = [x.bound for x in self.local_rings(columns)]
        roots = model.roots(ColumnPool(columns, np.arange(len(columns.key)), np.inf))
        roots = [root for root in roots if root.rings[0] <= count <= root.rings[1]]
        for root in roots:
            root.rings, root.load = (count, count), (self._load, self._load)
            root.together = tuple((min(r.sites), s) for r in self._rings for s in sorted(r.sites)[1:])
        return BranchAndBound(self, roots, self._counter).solve() >= self.cutoff

    def report(self) -> None:
        pass

    def keep(self, layout: Layout) -> None:
        if (costs := self.tracker.price(layout)) and costs.total < self._cost:
            self.layout, self._cost = layout, costs.total

    def local_rings(self, rings: Columns) -> list[BuiltColumn]:
        return [self._as_settled(rings.ring(c, self.model.data.hubs)) for c in range(len(rings.key))]

    def _as_settled(self, column: Ring) -> BuiltColumn:
        built, (load, other_costs) = self._built[column.sites[0]], self.model.load_and_rest(column)
        cable = built.cable + length_price(self.model.rules, load) * built.length
        return BuiltColumn(built.ring and built.ring._replace(hubs=column.hubs), cable, cable + other_costs)

    def _choices(self, ring: Ring) -> list[tuple[int, ...]]:
        """The hubs with which the ring keeps its limits."""
        model, every = self.model, list(combinations(ring.sites, self.model.data.hubs))
        if not limits_load(model.rules):
            return every
        size, length = len(ring.sites), self._built[ring.sites[0]].length
        loads = {hubs: model.load_and_rest(ring._replace(hubs=hubs))[0] for hubs in every}
        return [hubs for hubs in every if not excess(model.rules, RingFigures(size, length, loads[hubs]))]

    def _step(self) -> BackboneStep:
        """A hub's reward is the traffic that it spares its ring: its own demand that leaves the ring."""
        model, rules = self.model, self.model.rules
        hub_cost, allowed, apart = model.data.hub_cost.copy(), [], []
        for ring in self._rings:
            sites, choices = list(ring.sites), set(self._choices(ring))
            hub_cost[sites] -= load_price(rules, self._built[sites[0]].length) * model.instance.leaving(sites)
            allowed.append(sorted({hub for hubs in choices for hub in hubs}))
            apart += [p for p in combinations(sites, 2) if rules.hubs_per_ring == 2 and p not in choices]
        capacity = scaled(model.instance.links.length, length_price(rules, self._load))
        both = scaled(model.instance.pair_cost, rules.backbone_factor) + 2 * capacity
        required = np.flatnonzero(model.data.role == REQUIRED).tolist()
        weights = self.builder.weights(1, self._load)
        return BackboneStep(allowed, weights, hub_cost, rules.hubs_per_ring, required, apart, both)

    def _take(self, backbone: Backbone) -> None:
        if backbone.hubs and (top := self.builder.quick(backbone.hubs, 1, self._load).ring):
            self.submit([self._with_hubs(set(backbone.hubs)), [top]])

    def _with_hubs(self, hubs: set[int]) -> list[Ring]:
        return [ring._replace(hubs=tuple(s for s in ring.sites if s in hubs)) for ring in self._rings]
