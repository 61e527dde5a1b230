"""Rounds of annealing, each from the best design so far or from a new one."""

from typing import Self

import numpy as np

from hrnplatform.model.layout import Layout
from hrnplatform.solvers.mesh.links import mesh_layout
from hrnplatform.solvers.mesh.search.anneal import MeshAnnealing, anneal
from hrnplatform.solvers.mesh.search.data import search_data
from hrnplatform.solvers.mesh.search.routing import MeshMemory, new_memory
from hrnplatform.solvers.mesh.search.starts import completed
from hrnplatform.solvers.mesh.search.state import Mesh
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import TwoLevelInstance
from hrnplatform.solvers.two_level.layouts import NOTHING, PartialDesign, partial_design
from hrnplatform.solvers.two_level.search import TwoLevelSearch

_HEATS = (0.15, 0.3, 0.6)
_COLD = 0.005
_SLICE = 2_000
_OFFER_SHARE = 0.1
"""Writing out every route is slow, and gets at most this share of a round's time."""


def _site_cost(instance: TwoLevelInstance) -> float:
    """Roughly what it costs to link one site and carry its demand."""
    options, load = instance.options, float(instance.demand.sum()) / instance.n
    rates = ((options.setup_cost[0], options.flow_cost[0]), (options.setup_cost[1] / 4, options.flow_cost[1]))
    nearest = (instance.link_matrix(setup, flow * load).min(axis=1) for setup, flow in rates)
    return 3 * max(float(each[np.isfinite(each)].sum()) for each in nearest) / instance.n


class MeshSearch(TwoLevelSearch):
    """The search for mesh designs. Heats are temperatures in units of the cost of one site."""

    def __init__(self, instance: TwoLevelInstance, tracker: Tracker) -> None:
        super().__init__(instance, tracker)
        self.data, self.memory = search_data(instance), new_memory(instance.n)
        self.best: Mesh | None = None
        self.offered, self.offer_seconds, self.offer_due = np.inf, 0.0, 0.0
        self.unit = _site_cost(instance)

    def adopt(self, layout: Layout) -> None:
        """Repair a design from elsewhere, and go on from it if it is the best."""
        if partial := partial_design(self.instance, layout):
            self._cool(self._start(partial), 100 * self.instance.n, 4 * _COLD)

    def construct(self) -> None:
        self._cool(self._start(NOTHING), 50 * self.instance.n, _HEATS[0] / 2)

    def advance(self, steps: int) -> None:
        """One round. Rounds differ in heat, and the hottest starts afresh."""
        heat = _HEATS[self.rounds % len(_HEATS)]
        self.rounds += 1
        self._cool(self.best if self.best and heat < _HEATS[-1] else self._start(NOTHING), steps, heat)

    def fork(self, number: int) -> Self:
        other = super().fork(number)
        other.memory = new_memory(self.instance.n)
        return other

    def finish(self) -> None:
        steps = 200 * self.instance.n
        while not self.tracker.done() and (left := self._seconds_left()):
            fitting = 1 + int(left / max(self.seconds_per_step, 1e-7))
            if 3 * steps < fitting or self.best is None:
                self.advance(steps)
            else:
                self._cool(self.best, fitting, _HEATS[1] if fitting > steps else 4 * _COLD, left)
            steps = min(2 * steps, 100_000 * self.instance.n)

    def _seconds_left(self) -> float:
        """The last design must be written out within the limit."""
        return max(0.0, self.tracker.remaining() - max(0.0, 1.5 * self.offer_seconds - 0.5))

    def _start(self, partial: PartialDesign) -> Mesh:
        return completed(self.instance, self.data, partial, self.rng)

    def _annealing(self, start: Mesh, memory: MeshMemory) -> MeshAnnealing:
        state, best = (start.renewed(self.data.demand) for _ in range(2))
        costs, scratch = np.zeros(len(state.size) + 1), np.zeros(self.instance.n, np.int64)
        return MeshAnnealing(state, memory, costs, costs.copy(), best, np.full(1, np.inf), scratch)

    def _cool(self, start: Mesh, steps: int, heat: float, seconds: float = np.inf) -> None:
        """Cool over so many steps, or faster if the seconds would run out first."""
        annealing, clock = self._annealing(start, self.memory), self.tracker.clock
        began, done, progress = clock.elapsed(), 0, 0.0
        while progress < 1:
            count, halt = min(_SLICE, steps // 20 + 1), self.tracker.halt
            temperature = self.unit * heat * (_COLD / heat) ** progress
            anneal(self.data, annealing, count * (self.instance.n > 1), temperature, self.random, halt)
            done += count
            progress = max(done / steps, (clock.elapsed() - began) / seconds)
            if annealing.least[0] < self.cost * (1 - 1e-9):
                self.best, self.cost = annealing.best, float(annealing.least[0])
                if clock.elapsed() >= self.offer_due:
                    self._offer()
            if self.tracker.done() or not self._seconds_left():
                break
        self.seconds_per_step = (clock.elapsed() - began) / done
        self._offer()

    def _offer(self) -> None:
        limit = min(self.offered, self.tracker.cost, self.data.limits.big_m / 2)
        if self.best is None or self.cost >= limit:
            return
        began, self.offered = self.tracker.clock.elapsed(), self.cost
        if layout := self._layout(self.best):
            self.tracker.offer(layout)
        self.offer_seconds = self.tracker.clock.elapsed() - began
        self.offer_due = began + self.offer_seconds / _OFFER_SHARE

    def _layout(self, state: Mesh) -> Layout | None:
        """Route every demand once more, and write down the paths."""
        log = np.zeros(32 * len(self.instance.network.demands) + 2, np.int64)
        while True:
            annealing = self._annealing(state, self.memory._replace(log=log))
            anneal(self.data, annealing, 0, 0.0, self.random.copy(), self.tracker.halt)
            if log[0] < len(log):
                break
            log = np.zeros(2 * log[0], np.int64)
        if annealing.least[0] > self.data.limits.big_m / 2:
            return None
        paths, entries, at = {}, log[: log[0] + 1].tolist(), 1
        while at < len(entries):
            a, b, count = entries[at : at + 3]
            path, at = entries[at + 3 : at + 3 + count], at + 3 + count
            if a > b:
                a, b, path = b, a, path[::-1]
            paths[a, b, path[0]] = path
        pairs = [[(a, b) for a, b in np.argwhere(np.triu(level)).tolist()] for level in state.linked]
        hub_of = state.hubs[state.home].tolist()
        return mesh_layout(self.instance, hub_of, pairs, lambda a, b, first, _: paths[a, b, first])
