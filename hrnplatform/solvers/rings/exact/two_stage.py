"""`two-stage`: first the local rings alone, then their hubs and backbone."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from hrnplatform.model.design import StageOne, Milestone
from hrnplatform.model.errors import InputError
from hrnplatform.solvers.rings.bound.plain import prove_plain_bound
from hrnplatform.solvers.rings.exact.columns import Columns
from hrnplatform.solvers.rings.exact.effort import Effort, Stopped
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.goal import Goal
from hrnplatform.solvers.rings.exact.making import Made
from hrnplatform.solvers.rings.exact.node import Pool
from hrnplatform.solvers.rings.exact.scout import Scout
from hrnplatform.solvers.rings.exact.single import single_ring
from hrnplatform.solvers.rings.exact.stage_two import StageTwo
from hrnplatform.solvers.rings.exact.tree import Tree
from hrnplatform.solvers.rings.plan import Plan, Ring, to_layout
from hrnplatform.solvers.task import Task


class Partitions(Goal):
    """Stage one. A partition counts once stage two has found it a backbone, and is cut off if it has none."""

    def __init__(self, task: Task, effort: Effort) -> None:
        super().__init__(Formulation(task.problem, stage_one=True), effort)
        self._task, self._joint = task, Formulation(task.problem)
        self._patient = Effort(task.tracker, lambda: not task.tracker.remaining())
        self._cost, self.bound = math.inf, -math.inf
        self._cut_off: set[frozenset[frozenset[int]]] = set()
        self._stage_two: StageTwo | None = None

    @property
    def cost(self) -> float:
        return self._cost

    def close_enough(self) -> bool:
        return self._cost - self.bound <= self._task.run.gap * abs(self._cost) < math.inf

    def prove(self, bound: float) -> None:
        if bound < self.model.ceiling or self._cost < math.inf:
            self.bound = max(self.bound, self._cost if bound >= self._cost else bound)
            self._report()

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
            self._report()

    def consider_one(self, ring: Ring) -> bool:
        self.consider([ring], thorough=self.model.n <= 12)
        return True

    def finish(self) -> None:
        """Solve stage two to the end for the best partition."""
        if second := self._stage_two:
            with suppress(Stopped):
                second.solve()
            if second.layout:
                self.tracker.offer(second.layout, force=True)

    def _built(self, ring: Ring, thorough: bool) -> Made:
        made = self.maker.quick(ring.sites, 0, 0.0)
        if thorough and self.model.has_choice_of_ducts:
            return min(made, self.maker.best(ring.sites, 0, 0.0), key=lambda x: x.cable)
        return made

    def _report(self) -> None:
        if self._cost < math.inf:
            bound = min(self.bound, self._cost) if math.isfinite(self.bound) else None
            self.tracker.stage_one = StageOne(self._cost, bound)


def solve_in_two_stages(task: Task) -> bool:
    """True if no design exists."""
    problem, tracker = task.problem, task.tracker
    _refuse_what_it_cannot_take(task)
    tracker.phase = "stage one"
    effort = Effort(tracker, lambda: not tracker.remaining() or goal.close_enough())
    goal = Partitions(task, effort)
    scout = Scout(task, True, lambda plan: goal.consider(plan[0]))
    scout.begin()
    prove_plain_bound(problem, tracker)
    effort.pause = scout.pause
    with suppress(Stopped):
        bound = _stage_one(goal, scout, effort)
        if bound >= goal.model.ceiling and tracker.layout is None:
            return True
        goal.prove(goal.cost if bound >= goal.cutoff else bound)
    scout.end()
    tracker.phase = "stage two"
    goal.finish()
    return False


def _refuse_what_it_cannot_take(task: Task) -> None:
    if task.problem.options.levels > 2:
        task.refuse("--method two-stage", "levels")
    if task.problem.change and task.problem.change.binds:
        raise InputError("--method two-stage does not take --change-cost, --freeze or --max-moves; use auto")


def _stage_one(goal: Partitions, scout: Scout, effort: Effort) -> float:
    model, tracker = goal.model, goal.tracker
    seeds = model.columns(scout.rings())
    roots = model.roots(Pool(seeds, np.arange(len(seeds.key))))
    traffic = model.rules.traffic_cost * model.rules.total_demand
    reserve = tracker.remaining() / 2 if roots else 0.0
    single = single_ring(
        model,
        goal.maker,
        goal.cost + 2 * traffic,
        lambda: max(tracker.remaining() - reserve, 0.0),
        goal.consider_one,
    )
    if not roots and math.isfinite(single.cable):
        tracker.prove(single.cable + traffic)
    for root in roots:
        root.bound = -2 * traffic
    return Tree(goal, roots, effort, single.cable - 2 * traffic).solve()
