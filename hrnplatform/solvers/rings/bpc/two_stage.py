"""`two-stage`: first the local rings alone, then their hubs and backbone."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from hrnplatform.model.cost import stage_one_cost
from hrnplatform.model.design import StageOne
from hrnplatform.solvers.rings.bounds.lagrangian import prove_lagrangian_bound
from hrnplatform.solvers.rings.bpc.formulation import MOST_SITES, Formulation
from hrnplatform.solvers.rings.bpc.heuristics import PrimalHeuristics
from hrnplatform.solvers.rings.bpc.master.columns import Columns
from hrnplatform.solvers.rings.bpc.proof import prove
from hrnplatform.solvers.rings.bpc.stage_two import StageTwo
from hrnplatform.solvers.rings.bpc.tree.incumbent import Incumbent
from hrnplatform.solvers.rings.bpc.tree.ring_builder import BuiltRing
from hrnplatform.solvers.rings.bpc.work import WorkCounter
from hrnplatform.solvers.rings.evaluate import stage_one_ring_cost
from hrnplatform.solvers.rings.plan import Ring, to_layout
from hrnplatform.solvers.rings.search.driver import RingSearch, complete
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Stopped

_STAGE_ONE_SHARE = 0.8


class PartitionIncumbent(Incumbent):
    """The incumbent of stage one. A partition counts once it has a backbone, and is cut off with none."""

    def __init__(self, task: Task, counter: WorkCounter) -> None:
        super().__init__(Formulation(task.problem, stage_one=True), counter)
        self._task, self._joint = task, Formulation(task.problem)
        self._unhurried = WorkCounter(task.tracker, lambda: not task.tracker.remaining())
        self._cost = math.inf
        self._cut_off: set[frozenset[frozenset[int]]] = set()
        self._stage_two: StageTwo | None = None

    @property
    def cost(self) -> float:
        return self._cost

    def close_enough(self) -> bool:
        return self._cost < math.inf and self._cost - self.bound <= self._task.run.gap * abs(self._cost)

    def offer(self, rings: Columns, backbone: list[int] | None) -> None:
        self.consider([rings.ring(c, 0) for c in range(len(rings.key))], thorough=True)

    def solve_leaf(self, rings: Columns, deep: bool) -> float:
        partition = frozenset(frozenset(rings.ring(c, 0).sites) for c in range(len(rings.key)))
        return math.inf if partition in self._cut_off else -math.inf

    def consider(self, rings: Sequence[Ring], thorough: bool = False) -> None:
        """If `thorough`, a partition for which no backbone is found quickly gets an exact stage two."""
        partition = frozenset(frozenset(ring.sites) for ring in rings)
        local = [self._build(ring, thorough) for ring in rings]
        demand = self.model.instance.demand
        inside = float(sum(demand[np.ix_(ring.sites, ring.sites)].sum() for ring in rings)) / 2
        cost = stage_one_ring_cost(self.model.rules, sum(built.cable for built in local), inside)
        if cost >= self._cost - self.tolerance / 8 or partition in self._cut_off:
            return
        if len(rings) == 1 and local[0].ring:
            layout, second = to_layout(self.model.problem, [[local[0].ring]]), None
        elif len(rings) * self.model.rules.hubs_per_ring > self.model.rules.max_backbone_size:
            return
        else:
            second = StageTwo(self._task, self._joint, self._unhurried, local)
            second.guess()
            if second.layout is None and thorough and second.solve() and second.layout is None:
                self._cut_off.add(partition)
            if second.layout is None:
                return
            layout = second.layout
        with self.tracker.lock:
            self._cost, self._stage_two = cost, second
            self.tracker.offer(layout, force=True)
            self.report()

    def consider_one(self, ring: Ring) -> bool:
        self.consider([ring], thorough=self.model.n <= 12)
        return True

    def finish(self) -> None:
        """Solve stage two to the end for the best partition."""
        if second := self._stage_two:
            proven = False
            with suppress(Stopped):
                proven = second.solve()
            if not proven:
                self.tracker.note("Stage two did not finish: these rings may have cheaper hubs and backbone.")
            if second.layout:
                self.tracker.offer(second.layout, force=True)

    def _build(self, ring: Ring, thorough: bool) -> BuiltRing:
        built = self.builder.quick(ring.sites, 0, 0.0)
        if thorough and self.model.has_choice_of_ducts:
            return min(built, self.builder.best(ring.sites, 0, 0.0), key=lambda x: x.cable)
        return built

    def report(self) -> None:
        if self._cost < math.inf:
            bound = min(self.bound, self._cost) if math.isfinite(self.bound) else None
            self.tracker.stage_one = StageOne(self._cost, bound)


def solve_in_two_stages(task: Task) -> bool:
    """True if no design exists."""
    tracker = task.tracker
    tracker.phase = "stage one"
    if len(task.problem.network.sites) > MOST_SITES:
        _by_search_alone(task)
        return False
    counter = WorkCounter(tracker, lambda: not tracker.remaining() or incumbent.close_enough())
    incumbent = PartitionIncumbent(task, counter)
    with suppress(Stopped):
        heuristics = PrimalHeuristics(task, lambda plan: incumbent.consider(plan[0]))
        try:
            if prove(incumbent, heuristics, counter, incumbent.consider_one):
                return True
            if not incumbent.close_enough():
                heuristics.finish(_STAGE_ONE_SHARE * tracker.remaining())
        finally:
            heuristics.leave_candidates()
    tracker.phase = "stage two"
    incumbent.finish()
    return False


def _by_search_alone(task: Task) -> None:
    """A first design comes at once, so that an interruption finds one. Stage one gets no bound."""
    problem, tracker = task.problem, task.tracker
    tracker.note(f"Above {MOST_SITES} sites both stages are searched, not proven.")
    search = RingSearch(task, stage_one=True)
    for share in 0.0, _STAGE_ONE_SHARE:
        search.finish(share * tracker.remaining())
        if (plan := search.plan) and len(plan[0]) > 1:
            plan = complete(task, plan[0])
        if plan:
            layout = to_layout(problem, plan)
            with tracker.lock:
                tracker.offer(layout, force=True)
                tracker.stage_one = StageOne(stage_one_cost(problem, layout), None)
        if not share:
            prove_lagrangian_bound(problem, tracker)
    tracker.candidates = search.candidates()
