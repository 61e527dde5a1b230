"""The search as the solvers use it: resumable, for a number of steps or until the time is up."""

import threading
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from hrnplatform.model.design import CandidateRing
from hrnplatform.model.distance import PLANAR
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.instance.distances import MATRIX_SITES, distances_of
from hrnplatform.solvers.instance.ducts import is_diverse
from hrnplatform.solvers.instance.neighbours import NearestSites
from hrnplatform.solvers.rings.instance import RingInstance
from hrnplatform.solvers.rings.plan import Plan, Ring, candidate_of, from_layout, to_layout
from hrnplatform.solvers.rings.search.annealer import SearchData
from hrnplatform.solvers.rings.search.budget import Budget, TimeBudget
from hrnplatform.solvers.rings.search.construction import routed_plan
from hrnplatform.solvers.rings.search.rounds import FEW_SITES, SearchRound, run_round
from hrnplatform.solvers.rings.search.routes.arcs import arcs_of
from hrnplatform.solvers.rings.search.shape_search import ShapeSearch
from hrnplatform.solvers.rings.search.shapes import Shape, shapes_of
from hrnplatform.solvers.rings.search.solution.records import pooled_rings
from hrnplatform.solvers.rings.search.solution.snapshot import plan_of
from hrnplatform.solvers.rings.search.starts import changed_sites, cold_plan, ring_counts, warm_plan
from hrnplatform.solvers.task import Task

_CACHED_SITES = 350
"""Above this a table of distances outgrows the processor's cache, and a square root is quicker."""

_STEPS_A_SECOND = 150_000
_LONGEST_ROUND = 8000
"""Steps for each site."""

_RESERVE = 8e-5
"""Seconds for each site, left at the end for checking the design."""

_SPARSE = 5
"""Ducts for each site. With more, rings seldom clash, and finding the short cycles takes long."""

_QUENCH = 8
"""Steps for each site that follow the first design at once."""


class RingSearch:
    """A search that offers designs to the tracker, or with `stage_one` seeks local rings and offers none.

    `keeping` fixes the local rings, and leaves the hubs and the levels above them to choose.
    """

    def __init__(self, task: Task, *, stage_one: bool = False, keeping: Sequence[Ring] = ()) -> None:
        problem = task.problem
        self._task, self._stage_one, self._keeping = task, stage_one, list(keeping)
        self._n = len(problem.network.sites)
        self._instance, self._arcs = RingInstance.of(problem), arcs_of(problem)
        if problem.options.links == "any" and problem.network.geometry == PLANAR and self._n > _CACHED_SITES:
            self._links = distances_of(problem, table=False)
        else:
            self._links = self._instance.links
        self._nearest_sites = NearestSites(problem, self._links)
        self._searches: list[ShapeSearch] = []
        self._offering = threading.Lock()
        self._offered, self._next_offer = np.inf, 0.0
        self._rounds, self._by_clock = 0, False
        self._warm = warm_plan(task) if not keeping else []
        self._changed = changed_sites(task, self._warm) if self._warm else None
        self._start()

    @property
    def cost(self) -> float:
        """Of the best design found, or infinity. In stage one it is that stage's objective."""
        changes = self._instance.changes
        removed = 0.0 if self._stage_one else changes.cost * changes.links_before
        return min((search.best.cost for search in self._searches), default=np.inf) + removed

    @property
    def plan(self) -> Plan | None:
        if self.cost == np.inf:
            return None
        return plan_of(min((s.best for s in self._searches), key=lambda best: best.cost), self._n, self._arcs)

    def advance(self, steps: int, threads: int = 1) -> None:
        """Take about `steps` steps. On one thread, the same seed and calls give the same designs."""
        self._by_clock = False
        self._round(lambda share: Budget(steps * share, self._task.tracker), threads, steps)

    def finish(self, seconds: float = np.inf) -> None:
        """Search on all cores until the tracker is done, or for so many seconds.

        Rounds grow longer, so that a good design comes early and the last round ends with the time.
        """
        tracker, threads = self._task.tracker, self._task.run.threads
        end = tracker.clock.elapsed() + min(seconds, tracker.remaining() - _RESERVE * self._n)
        pace, self._by_clock = float(_STEPS_A_SECOND * threads), True
        length = 40 * self._n / pace * 3 ** min(self._rounds, 2)
        while self._open() and not tracker.done() and (left := end - tracker.clock.elapsed()) > 0:
            length = left if left < 4 * length else length
            pace = self._timed_round(length, threads, pace)
            length = min(4 * length, _LONGEST_ROUND * self._n / pace)

    def adopt(self, design: Layout) -> None:
        """Go on from a design that was found elsewhere, if it is better."""
        plan = from_layout(self._task.problem, design)
        for by_shape in self._searches:
            if len(by_shape.data.shape) == (min(2, len(plan[0])) if self._stage_one else len(plan)):
                by_shape.start(plan[:1] if self._stage_one else plan, 0)

    def pool(self, limit: int = 5000) -> list[Ring]:
        """Distinct local rings that keep the rules, those of the best designs first."""
        best = {frozenset(ring.sites): ring for ring in (self.plan or [[]])[0]}
        others = [ring for ring, _ in self._pooled(limit) if frozenset(ring.sites) not in best]
        return [*best.values(), *others][:limit]

    def candidates(self, limit: int = 2000) -> list[CandidateRing]:
        return [candidate_of(self._instance.network, *ring[:2], cost) for ring, cost in self._pooled(limit)]

    def _pooled(self, limit: int) -> list[tuple[Ring, float]]:
        return pooled_rings([a.state.pool for by_shape in self._searches for a in by_shape.annealers], limit)

    def _new_search(self, shape: Shape) -> ShapeSearch:
        near = self._nearest_sites.neighbours([self._n, *ring_counts(shape, self._n)[:-1]])
        halt, fixed = self._task.tracker.halt, bool(self._keeping)
        data = SearchData(self._instance, self._links, self._arcs, shape, near, self._stage_one, fixed, halt)
        return ShapeSearch(data, self._nearest_sites, self._task.run.seed, self._offer_if_due)

    def _start(self) -> None:
        """Make a first design of each shape, but go no deeper into a large network than seems to pay."""
        given = ([self._keeping] if self._keeping else self._warm)[: 1 if self._stage_one else None]
        slow = self._arcs.routed and self._n > MATRIX_SITES
        quench = (1 if slow else _QUENCH) * (len(self._keeping) or self._n)
        for shape in shapes_of(self._task.problem, self._stage_one, len(self._keeping) or None):
            by_shape, before = self._new_search(shape), self.cost
            self._searches.append(by_shape)
            plan = given or self._cold_plan(shape)
            by_shape.start(plan, 0 if self._keeping and len(shape) == 1 else quench)
            lagging = len(shape) > max(2, len(given)) and self.cost == before < np.inf
            if self._task.tracker.done() or (lagging and self._n > FEW_SITES):
                break
        self._offer()

    def _cold_plan(self, shape: Shape) -> Plan:
        if len(shape) > 1 and self._construction:
            local, (backbone,) = self._construction
            if len(shape) == 2:
                return self._construction
            if len(local) <= shape[0].most:
                return [local, *cold_plan(shape[1:], np.array(backbone.sites))]
        return cold_plan(shape, self._nearest_sites.order)

    @cached_property
    def _construction(self) -> Plan:
        problem = self._task.problem
        diverse = is_diverse(problem)
        sparse = len(problem.network.links) <= _SPARSE * self._n
        return routed_plan(problem) if diverse and sparse and self._n > FEW_SITES else []

    def _open(self) -> list[ShapeSearch]:
        """The searches that have something to choose."""
        return [search for search in self._searches if not self._keeping or len(search.data.shape) > 1]

    def _round(self, budget: Callable[[float], Budget], threads: int, steps: float) -> None:
        run_round(SearchRound(self._rounds, self._n, steps, threads, budget, self._changed), self._open())
        self._rounds += 1
        self._offer()

    def _timed_round(self, seconds: float, threads: int, pace: float) -> float:
        """Returns the steps a second, which differ tenfold between straight and routed links."""
        budgets: list[Budget] = []

        def budget(share: float) -> Budget:
            budgets.append(TimeBudget(seconds * share, self._task.tracker))
            return budgets[-1]

        self._round(budget, threads, seconds * pace)
        return sum(spent.taken for spent in budgets) / seconds or pace

    def _offer_if_due(self) -> None:
        """Checking a large design takes a while, so it gets at most a twentieth of the time."""
        due = self._by_clock and self._task.tracker.clock.elapsed() >= self._next_offer
        if (due or self._offered == np.inf) and not self._offering.locked():
            self._offer()

    def _offer(self) -> None:
        tracker = self._task.tracker
        with self._offering:
            began, cost = tracker.clock.elapsed(), self.cost
            if not self._stage_one and cost < self._offered and (plan := self.plan):
                tracker.offer(to_layout(self._task.problem, plan))
                self._offered, self._next_offer = cost, began + 20 * (tracker.clock.elapsed() - began)


def complete(task: Task, rings: Sequence[Ring]) -> Plan | None:
    """Stage two, by search: hubs and upper levels for a partition. The design is offered to the tracker."""
    search = RingSearch(task, keeping=rings)
    search.advance(2000 + 400 * len(rings))
    return search.plan
