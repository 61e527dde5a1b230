"""The search as the solvers use it: resumable, for a number of steps or until the time is up."""

import math
import threading
from collections.abc import Callable, Sequence

import numpy as np

from hrnplatform.model.design import CandidateRing
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.rings.arrays import RingArrays
from hrnplatform.solvers.rings.plan import Plan, Ring, from_layout, to_layout
from hrnplatform.solvers.rings.search.annealer import Setting
from hrnplatform.solvers.rings.search.arcs import arcs_of
from hrnplatform.solvers.rings.search.budget import Budget, Seconds, Steps
from hrnplatform.solvers.rings.search.campaign import Campaign
from hrnplatform.solvers.rings.search.draft import plan_of
from hrnplatform.solvers.rings.search.pool import pooled_rings
from hrnplatform.solvers.rings.search.shapes import Shape, shapes_of
from hrnplatform.solvers.rings.search.starts import cold_plan, ring_counts, warm_plan
from hrnplatform.solvers.rings.search.surroundings import Surroundings
from hrnplatform.solvers.task import Task

_QUENCH = 8
"""Steps for each site before the first design is offered."""


class Search:
    """Offers its designs to the tracker. With `stage_one` it seeks local rings alone, and offers nothing.

    `keeping` fixes the local rings, and leaves the hubs and the levels above them to choose.
    """

    def __init__(self, task: Task, *, stage_one: bool = False, keeping: Sequence[Ring] = ()) -> None:
        problem = task.problem
        self._task, self._stage_one, self._keeping = task, stage_one, list(keeping)
        self._n = len(problem.network.sites)
        self._arrays, self._arcs = RingArrays.of(problem), arcs_of(problem)
        self._surroundings = Surroundings(problem, self._arrays)
        self._campaigns = list(map(self._campaign, shapes_of(problem, stage_one, len(keeping) or None)))
        self._contenders = self._campaigns
        self._offering = threading.Lock()
        self._offered, self._next_offer = math.inf, 0.0
        self._rounds, self._started, self._warm = 0, False, False

    @property
    def round_steps(self) -> int:
        """A sensible first budget for `advance`."""
        return 100 * self._n

    @property
    def cost(self) -> float:
        """Of the best design found, or infinity. In stage one it is that stage's objective."""
        changes = self._arrays.changes
        removed = 0.0 if self._stage_one else changes.cost * changes.links_before
        return min((c.best.cost for c in self._campaigns), default=math.inf) + removed

    @property
    def plan(self) -> Plan | None:
        if self.cost == math.inf:
            return None
        return plan_of(min((c.best for c in self._campaigns), key=lambda d: d.cost), self._n, self._arcs)

    def advance(self, steps: int) -> None:
        """Take about `steps` steps on one thread. The same seed and calls give the same designs."""
        self._start()
        self._round(lambda share: Steps(int(steps * share), self._task.tracker), 1, steps)

    def finish(self, seconds: float = math.inf) -> None:
        """Search on all cores until the tracker is done, or for so many seconds."""
        tracker = self._task.tracker
        end = tracker.clock.elapsed() + min(seconds, tracker.remaining())
        self._start()
        length = 4e-4 * self._n
        while self._campaigns and not tracker.done() and (left := end - tracker.clock.elapsed()) > 0:
            length = left if left < 3 * length else length
            self._round(lambda share, length=length: Seconds(length * share, tracker), self._task.run.threads, length * 1e5)
            length = min(3 * length, 0.05 * self._n)

    def adopt(self, design: Layout | Plan) -> None:
        """Go on from a design that was found elsewhere, if it is better."""
        plan = from_layout(self._task.problem, design) if isinstance(design, Layout) else design
        self._start()
        for campaign in self._campaigns:
            if len(campaign.setting.shape) == (min(2, len(plan[0])) if self._stage_one else len(plan)):
                campaign.start(plan[:1] if self._stage_one else plan, 0)
                self._contenders = [*(c for c in self._contenders if c is not campaign), campaign]

    def pool(self, limit: int = 5000) -> list[Ring]:
        """Distinct local rings that keep the rules, those of the best designs first."""
        best = {frozenset(ring.sites): ring for ring in (self.plan or [[]])[0]}
        others = [ring for ring, _ in self._pooled(limit) if frozenset(ring.sites) not in best]
        return [*best.values(), *others][:limit]

    def candidates(self, limit: int = 2000) -> list[CandidateRing]:
        ids = [site.id for site in self._task.problem.network.sites]
        return [
            CandidateRing(tuple(ids[site] for site in ring.sites), tuple(ids[hub] for hub in ring.hubs), cost)
            for ring, cost in self._pooled(limit)
        ]

    def _pooled(self, limit: int) -> list[tuple[Ring, float]]:
        return pooled_rings([a.state.pool for campaign in self._campaigns for a in campaign.annealers], limit)

    def _campaign(self, shape: Shape) -> Campaign:
        near = self._surroundings.neighbours([self._n, *ring_counts(shape, self._n)[:-1]])
        halt, fixed = self._task.tracker.halt, bool(self._keeping)
        setting = Setting(self._arrays, self._arcs, shape, near, self._stage_one, fixed, halt)
        return Campaign(setting, self._surroundings, self._task.run.seed, self._offer_if_due)

    def _start(self) -> None:
        if self._started:
            return
        self._started = True
        warm = [self._keeping] if self._keeping else warm_plan(self._task)
        self._warm = bool(warm) and not self._keeping
        for campaign in self._campaigns:
            shape = campaign.setting.shape
            plan = warm[: 1 if self._stage_one else None] or cold_plan(shape, self._surroundings.order)
            campaign.start(plan, 0 if self._keeping and len(shape) == 1 else _QUENCH * self._n)
        self._offer()

    def _round(self, budget: Callable[[float], Budget], threads: int, steps: float) -> None:
        for campaign in self._contenders:
            if self._keeping and len(campaign.setting.shape) == 1:
                continue
            share = 1 / len(self._contenders)
            campaign.cool(budget(share), threads)
        self._rounds += 1
        self._offer()

    def _offer_if_due(self) -> None:
        """Checking a large design takes a while, so the search spends at most a twentieth of its time on it."""
        if self._task.tracker.clock.elapsed() >= self._next_offer and not self._offering.locked():
            self._offer()

    def _offer(self) -> None:
        tracker = self._task.tracker
        with self._offering:
            began, cost = tracker.clock.elapsed(), self.cost
            if not self._stage_one and cost < self._offered and (plan := self.plan):
                tracker.offer(to_layout(self._task.problem, plan))
                self._offered, self._next_offer = cost, began + 20 * (tracker.clock.elapsed() - began)


def complete(task: Task, rings: Sequence[Ring], steps: int | None = None) -> Plan | None:
    """Stage two, by search: hubs and upper levels for a partition. The design is offered to the tracker."""
    search = Search(task, keeping=rings)
    search.advance(steps or 2000 + 400 * len(rings))
    return search.plan
