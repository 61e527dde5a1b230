"""The incumbent when the objective is the cost of the whole design."""

import math

from hrnplatform.model.errors import InvalidDesignError
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.rings.bpc.master.columns import Columns
from hrnplatform.solvers.rings.bpc.tree.hierarchy import between, stacked_rings, top_ring
from hrnplatform.solvers.rings.bpc.tree.incumbent import Incumbent
from hrnplatform.solvers.rings.evaluate import load_price
from hrnplatform.solvers.rings.plan import Plan, to_layout


class DesignIncumbent(Incumbent):
    """Designs and bounds go to the tracker."""

    @property
    def cost(self) -> float:
        return self.tracker.cost

    def report(self) -> None:
        self.tracker.prove(self.bound)

    def offer(self, rings: Columns, backbone: list[int] | None) -> None:
        local, hubs = self.local_rings(rings), _hubs(rings)
        if len(hubs) > self.model.rules.max_backbone_size or not all(x.ring for x in local):
            return
        if top := self.builder.quick(backbone or hubs, 1, self._backbone_load(rings)).ring:
            self.submit([[x.ring for x in local if x.ring], [top]])

    def solve_leaf(self, rings: Columns, deep: bool) -> float:
        model, local, load = self.model, self.local_rings(rings), self._backbone_load(rings)
        if deep:
            parts = [list(rings.ring(c, 1).sites) for c in range(len(local))]
            upper = stacked_rings(model, self.builder, _hubs(rings), between(model.instance.demand, parts), 1)
        else:
            upper = top_ring(model, self.builder, _hubs(rings), load, 1)
        built = [x.ring for x in local if x.ring]
        if len(built) == len(local) and upper.plan and not self.submit([built, *upper.plan]):
            return math.inf
        removal = model.instance.changes.cost * model.instance.changes.links_before
        # The columns bear the backbone's traffic cost already.
        return removal + sum(x.bound for x in local) + upper.bound - load_price(model.rules, 0.0) * load

    def submit(self, plan: Plan) -> bool:
        """False if the local rings break the terms of a re-optimisation, which no routing can repair."""
        try:
            self.keep(to_layout(self.model.problem, plan))
        except InvalidDesignError:
            if not self.model.instance.changes.binds:
                raise
            return False
        return True

    def keep(self, layout: Layout) -> None:
        self.tracker.offer(layout)

    def _backbone_load(self, rings: Columns) -> float:
        return self.model.backbone_load(rings.ring(c, 0) for c in range(len(rings.key)))


def _hubs(rings: Columns) -> list[int]:
    return [*rings.sites[:, 0].tolist(), *rings.second[rings.second >= 0].tolist()]
