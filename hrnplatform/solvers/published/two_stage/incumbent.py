"""The best partition so far, which always has a backbone, and what is proven about it."""

import math
from collections.abc import Sequence

import numpy as np

from hrnplatform.model.cost import stage_one_cost
from hrnplatform.model.design import StageOne
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.backbone.on_cbc import solve_backbone_on_cbc
from hrnplatform.solvers.backbone.search import search_backbone
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.links import LinkedRing
from hrnplatform.solvers.published.stage_two import backbone_step, joined
from hrnplatform.solvers.rings.evaluate import least_traffic_cost, load_price
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Stopped

_PRECISION = 1e-7


class StageOneIncumbent:
    """The best partition. With `two_stage` the design follows it, even to a dearer whole."""

    def __init__(self, task: Task, instance: PublishedInstance) -> None:
        self._task, self._tracker, self._instance = task, task.tracker, instance
        self._two_stage = task.run.method == "two-stage"
        self.rings: Sequence[LinkedRing] = ()
        self.cost, self.tolerance, self._bound = math.inf, 0.0, -math.inf
        self.cut_off: set[frozenset[frozenset[int]]] = set()
        self._rest = _least_rest(instance)
        # No partition costs this much, so a branch with such a bound is empty.
        self._ceiling = 2 * instance.n * max((span.cost for span in instance.links.spans), default=0.0) or 1.0
        self._report()

    @property
    def enough(self) -> float:
        """A branch whose bound reaches this holds nothing worth finding."""
        if not self.rings:
            return self._ceiling
        return self.cost - max(self.tolerance, self._task.run.gap * abs(self.cost))

    def consider(self, rings: Sequence[LinkedRing]) -> bool:
        """Take a cheaper partition, if it has a backbone. Returns False if it is known to have none."""
        instance, remaining = self._instance, self._tracker.remaining
        cost, key = sum(map(instance.stage_one_cost, rings)), frozenset(frozenset(r.sites) for r in rings)
        if key in self.cut_off or cost >= self.cost - self.tolerance / 2:
            return key not in self.cut_off
        if len(rings) == 1:
            layout = instance.layout(rings)
        else:
            step = backbone_step(instance, rings)
            backbone = search_backbone(step, remaining, self._task.run.seed)
            if not backbone.hubs and not (backbone := solve_backbone_on_cbc(step, remaining)).hubs:
                if not backbone.proven:
                    raise Stopped
                self.cut_off.add(key)
                return False
            layout = joined(instance, rings, backbone)
        self.rings, self.cost = rings, cost
        self.tolerance = _PRECISION * (2 * sum(ring.cost for ring in rings) - cost or 1e-3)
        self._offer(layout, self._two_stage)
        return True

    def finish(self) -> None:
        """Stage two on CBC. Until now each partition had the backbone that a quick search found."""
        if len(self.rings) > 1:
            self._tracker.phase = "stage two"
            step = backbone_step(self._instance, self.rings)
            backbone = solve_backbone_on_cbc(step, self._tracker.remaining)
            if backbone.hubs:
                self._offer(joined(self._instance, self.rings, backbone), False)
            if not backbone.proven:
                self._tracker.note(
                    "Time ran out in stage two, so a cheaper backbone may exist for these rings."
                )

    def prove(self, lone: float, joined: float) -> None:
        """Record bounds on stage one: that of a lone ring, and that of local rings under a backbone.

        A demand crosses three groups, less two if its ends share a ring, which stage one counts, and
        otherwise less one for each end that is a hub, which `_least_rest` does.
        """
        self._bound = max(self._bound, min(lone, joined))
        traffic = 3 * least_traffic_cost(self._instance.rules)
        rest = self._rest if math.isfinite(self._rest) else 0.0
        if math.isfinite(whole := traffic + min(lone, joined + rest)):
            self._tracker.prove(whole)
        self._report()

    def _offer(self, layout: Layout, force: bool) -> None:
        with self._tracker.lock:
            self._tracker.offer(layout, force=force)
            self._report()

    def _report(self) -> None:
        if self._two_stage and self._tracker.layout is not None:
            objective = stage_one_cost(self._instance.problem, self._tracker.layout)
            bound = objective if self._bound >= objective - 2 * self.tolerance else self._bound
            self._tracker.stage_one = StageOne(objective, bound if math.isfinite(bound) else None)


def _least_rest(instance: PublishedInstance) -> float:
    """A bound on what hubs and backbone add to stage one plus the paper's constant K.

    A hub costs its price and half of two backbone links, and saves at most its own traffic.
    """
    if not instance.counts:
        return math.inf
    nearest = instance.link_matrix(instance.options.backbone_factor).min(axis=1)
    each = np.sort(instance.hub_costs + nearest - load_price(instance.rules, 0.0) * instance.demands.total)
    return min(float(each[: count * instance.rules.hubs_per_ring].sum()) for count in instance.counts)
