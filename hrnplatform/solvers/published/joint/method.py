"""Solves the joint model: a relaxation for each number of rings, then one integer program.

The relaxations give each column a *floor*, below which no design that uses it can cost. The
integer program takes the columns with the lowest floors, and more until the rest cannot matter.
"""

import math
from itertools import count

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.backbone.search import search_backbone
from hrnplatform.solvers.mip import cbc
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.joint.columns import JointColumn, JointColumns, JointDuals, lowest
from hrnplatform.solvers.published.joint.listing import TooManyRings
from hrnplatform.solvers.published.joint.model import JointCut, JointModel
from hrnplatform.solvers.published.stage_two import backbone_step, joined
from hrnplatform.solvers.published.starts import first_partitions, searched_partition
from hrnplatform.solvers.published.two_stage.method import TwoStage
from hrnplatform.solvers.rings.plan import candidate_of
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Stopped

_PRECISION = 1e-7
_COLUMNS_A_BATCH = 6
_CUT_ROUNDS = 15
_FIRST_COLUMNS = 500
_MOST_COLUMNS = 128_000


def solve_jointly(task: Task, instance: PublishedInstance) -> bool:
    """False if no design exists. Raises Stopped."""
    _offer_first_designs(task, instance)
    task.tracker.phase = "listing rings"
    try:
        columns = JointColumns(instance, task.tracker.remaining)
    except TooManyRings:
        task.tracker.note(
            "There are too many possible rings for the joint model on CBC, so this design and its bound come "
            "from the two-stage method. The default solver handles the joint model at this size."
        )
        return TwoStage(task, instance).solve()
    return _JointProof(task, instance, columns).solve()


def _offer_first_designs(task: Task, instance: PublishedInstance) -> None:
    for rings in first_partitions(instance, task.run.seed, task.tracker.remaining):
        if sum(len(ring.sites) for ring in rings) < instance.n:
            continue
        if len(rings) == 1:
            task.tracker.offer(instance.layout(rings))
        elif (backbone := search_backbone(backbone_step(instance, rings), task.tracker.remaining)).hubs:
            task.tracker.offer(joined(instance, rings, backbone))
    if task.tracker.layout is None:
        searched_partition(task, instance)


class _JointProof:
    def __init__(self, task: Task, instance: PublishedInstance, columns: JointColumns) -> None:
        self._task, self._tracker, self._instance, self._columns = task, task.tracker, instance, columns
        self._cuts: list[JointCut] = []
        self._active: dict[int, JointColumn] = {}
        self._floors = np.full(len(columns), np.inf)
        self._lone = {len(columns): columns.lone} if columns.lone else {}
        costs = columns.reduced(JointDuals(np.zeros((instance.n, instance.n)), 0.0))
        self._typical = float(np.median(costs[np.isfinite(costs)])) if np.isfinite(costs).any() else 0.0

    @property
    def _cutoff(self) -> float:
        return self._tracker.cost * (1 - max(_PRECISION, self._task.run.gap * (1 - _PRECISION)))

    def solve(self) -> bool:
        try:
            least = math.inf
            for column in self._lone.values():
                self._tracker.offer(self._instance.layout([column.ring]))
                least = column.cost
            self._tracker.phase = "relaxing"
            for rings in self._instance.counts:
                bound, floors = self._relax(range(rings, rings + 1))
                least, self._floors = min(least, bound), np.minimum(self._floors, floors)
            self._prove(least)
            self._tracker.phase = "branching"
            return self._close_gap()
        finally:
            self._hand_over()

    def _relax(self, counts: range) -> tuple[float, Floats]:
        """The bound for this number of rings, and the floors, by column generation from the list.

        A design that uses a column pays that column's reduced cost in place of the least, hence its floor.
        """
        penalty = min(self._tracker.cost, self._typical * counts[0]) or 1.0
        rounds = count()
        while True:
            model = self._model(self._active, counts, whole=False)
            model.add_slacks(penalty)
            outcome = cbc.solve(model.program, self._tracker.remaining, relax=True)
            if outcome.objective is None:
                raise Stopped
            reduced = self._columns.reduced(model.duals())
            # A design has this many rings, and none saves more than the least reduced cost.
            least = float(reduced.min(initial=0.0))
            bound = outcome.objective + counts[0] * least
            if bound >= self._cutoff:
                return bound, bound + reduced - least
            fresh = self._fresh(reduced, -_PRECISION * penalty / 10)
            few = len(fresh) < self._instance.n * 3
            cuts = model.violated_cuts() if few and next(rounds) < _CUT_ROUNDS else []
            if not fresh and not cuts:
                return bound, bound + reduced - least
            self._active |= fresh
            self._cuts += cuts

    def _fresh(self, reduced: Floats, below: float) -> dict[int, JointColumn]:
        chosen = self._columns.varied(reduced, _COLUMNS_A_BATCH)
        return {k: self._columns[k] for k in chosen if reduced[k] < below and k not in self._active}

    def _close_gap(self) -> bool:
        """False if no design exists."""
        size = _FIRST_COLUMNS
        while not self._tracker.done() and size <= _MOST_COLUMNS:
            chosen = lowest(self._floors, size + 1)
            left_out = float(self._floors[chosen[size]]) if len(chosen) > size else math.inf
            hopeful = [k for k in chosen[:size] if self._floors[k] < self._cutoff]
            bound = self._branch({k: self._columns[k] for k in hopeful})
            if math.isinf(bound) and math.isinf(left_out) and self._tracker.layout is None:
                return False
            self._prove(min(bound, left_out, self._cutoff))
            if left_out >= self._cutoff:
                break
            size *= 4
        return True

    def _branch(self, columns: dict[int, JointColumn]) -> float:
        """A bound on the designs made of these columns. The best is offered."""
        model, bound = self._model(columns, self._instance.counts, whole=True), -math.inf
        while True:
            outcome = cbc.solve(model.program, self._tracker.remaining, cutoff=self._cutoff)
            bound = max(bound, outcome.bound)
            if outcome.objective is None:
                return bound
            if not (cuts := model.violated_cuts()):
                self._tracker.offer(model.layout())
                return bound
            self._cuts += cuts
            for cut in cuts:
                model.add_cut(cut)

    def _prove(self, bound: float) -> None:
        if math.isfinite(bound):
            self._tracker.prove(bound)

    def _model(self, columns: dict[int, JointColumn], counts: range, whole: bool) -> JointModel:
        model = JointModel(self._instance, columns, counts, self._columns.least_climbing, whole)
        for cut in self._cuts:
            model.add_cut(cut)
        return model

    def _hand_over(self) -> None:
        """The columns that could be in a design as cheap as ours, or if time ran out early those at hand."""
        chosen = lowest(self._floors, _MOST_COLUMNS if self._task.on_model else _FIRST_COLUMNS)
        limit = self._tracker.cost * (1 + 10 * _PRECISION)
        chosen = chosen if self._tracker.remaining() else chosen[: 4 * _FIRST_COLUMNS]
        columns = {k: self._columns[k] for k in chosen if self._floors[k] <= limit} or self._active
        network, first = self._instance.network, list(columns.values())[:_FIRST_COLUMNS]
        self._tracker.candidates = [candidate_of(network, c.ring.sites, c.hubs, c.ring.cost) for c in first]
        if self._task.on_model:
            self._task.on_model(self._model(columns | self._lone, self._instance.counts, whole=True).program)
