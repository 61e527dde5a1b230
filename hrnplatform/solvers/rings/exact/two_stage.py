"""`two-stage`: first the local rings alone, then their hubs and backbone."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from hrnplatform.model.cost import stage_one_cost
from hrnplatform.model.design import StageOne
from hrnplatform.model.errors import InputError
from hrnplatform.solvers.rings.bound.plain import prove_plain_bound
from hrnplatform.solvers.rings.exact.columns import Columns
from hrnplatform.solvers.rings.exact.effort import Effort, Stopped
from hrnplatform.solvers.rings.exact.formulation import MOST_SITES, Formulation
from hrnplatform.solvers.rings.exact.goal import Goal
from hrnplatform.solvers.rings.exact.making import Made
from hrnplatform.solvers.rings.exact.proof import prove
from hrnplatform.solvers.rings.exact.scout import Scout
from hrnplatform.solvers.rings.exact.stage_two import StageTwo
from hrnplatform.solvers.rings.plan import Ring, to_layout
from hrnplatform.solvers.rings.search.driver import Search, complete
from hrnplatform.solvers.task import Task

_STAGE_ONE_SHARE = 0.8


class Partitions(Goal):
    """Stage one. A partition counts once stage two has found it a backbone, and is cut off if it has none."""

    def __init__(self, task: Task, effort: Effort) -> None:
        super().__init__(Formulation(task.problem, stage_one=True), effort)
        self._task, self._joint = task, Formulation(task.problem)
        self._patient = Effort(task.tracker, lambda: not task.tracker.remaining())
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

    def exhaust(self, rings: Columns, deep: bool) -> float:
        partition = frozenset(frozenset(rings.ring(c, 0).sites) for c in range(len(rings.key)))
        return math.inf if partition in self._cut_off else -math.inf

    def consider(self, rings: Sequence[Ring], thorough: bool = False) -> None:
        """If `thorough`, a partition for which no backbone is guessed gets an exact stage two."""
        partition = frozenset(frozenset(ring.sites) for ring in rings)
        local = [self._built(ring, thorough) for ring in rings]
        demand = self.model.space.traffic.demand
        inside = float(sum(demand[np.ix_(ring.sites, ring.sites)].sum() for ring in rings))
        cost = sum(made.cable for made in local) - self.model.rules.traffic_cost * inside
        if cost >= self._cost - self.tolerance / 8 or partition in self._cut_off:
            return
        if len(rings) == 1 and local[0].ring:
            layout, second = to_layout(self.model.problem, [[local[0].ring]]), None
        elif len(rings) * self.model.rules.hubs_per_ring > self.model.rules.max_backbone_size:
            return
        else:
            second = StageTwo(self._task, self._joint, self._patient, local)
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

    def _built(self, ring: Ring, thorough: bool) -> Made:
        made = self.maker.quick(ring.sites, 0, 0.0)
        if thorough and self.model.has_choice_of_ducts:
            return min(made, self.maker.best(ring.sites, 0, 0.0), key=lambda x: x.cable)
        return made

    def report(self) -> None:
        if self._cost < math.inf:
            bound = min(self.bound, self._cost) if math.isfinite(self.bound) else None
            self.tracker.stage_one = StageOne(self._cost, bound)


def solve_in_two_stages(task: Task) -> bool:
    """True if no design exists."""
    tracker = task.tracker
    _refuse_what_it_cannot_take(task)
    tracker.phase = "stage one"
    if len(task.problem.network.sites) > MOST_SITES:
        _by_search_alone(task)
        return False
    effort = Effort(tracker, lambda: not tracker.remaining() or goal.close_enough())
    goal = Partitions(task, effort)
    with suppress(Stopped):
        scout = Scout(task, lambda plan: goal.consider(plan[0]))
        try:
            if prove(goal, scout, effort, goal.consider_one):
                return True
            if not goal.close_enough():
                scout.finish(_STAGE_ONE_SHARE * tracker.remaining())
        finally:
            scout.leave_candidates()
    tracker.phase = "stage two"
    goal.finish()
    return False


def _refuse_what_it_cannot_take(task: Task) -> None:
    if task.problem.options.levels > 2:
        task.refuse("--method two-stage", "levels")
    if task.problem.change and task.problem.change.binds:
        raise InputError("--method two-stage does not take --change-cost, --freeze or --max-moves; use auto")


def _by_search_alone(task: Task) -> None:
    """A first design comes at once, so that an interruption finds one. Stage one gets no bound."""
    problem, tracker = task.problem, task.tracker
    tracker.note(f"Above {MOST_SITES} sites both stages are searched, not proven.")
    search = Search(task, stage_one=True)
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
            prove_plain_bound(problem, tracker)
    tracker.candidates = search.candidates()
