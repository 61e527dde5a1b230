"""Rounds of annealing, each from the best design so far or from a new one."""

import math
from copy import copy
from typing import Self

import numpy as np

from hrnplatform.model.layout import Layout
from hrnplatform.solvers.grouping.chance import chance_of
from hrnplatform.solvers.grouping.layouts import NOTHING, Sketch, sketch_of
from hrnplatform.solvers.grouping.reach import least_link
from hrnplatform.solvers.grouping.rules import Rules
from hrnplatform.solvers.mesh.routes import mesh_layout
from hrnplatform.solvers.mesh.search.anneal import Walk, anneal
from hrnplatform.solvers.mesh.search.routing import Desk, empty_desk
from hrnplatform.solvers.mesh.search.starts import completed
from hrnplatform.solvers.mesh.search.state import State
from hrnplatform.solvers.mesh.search.terms import terms_of
from hrnplatform.solvers.tracker import Tracker

_HEATS = (0.15, 0.3, 0.6)
_COLD = 0.005
_SLICE = 2_000
_OFFER_SHARE = 0.1
"""Writing out every route is slow, and gets at most this share of a round's time."""


def _site_cost(rules: Rules) -> float:
    """Roughly what it costs to link one site and carry its demand."""
    options, load = rules.problem.options, float(rules.demands.sum()) / rules.n
    rates = ((options.setup_cost[0], options.flow_cost[0]), (options.setup_cost[1] / 4, options.flow_cost[1]))
    nearest = (least_link(rules, setup, flow * load).min(axis=1) for setup, flow in rates)
    return 3 * max(float(each[np.isfinite(each)].sum()) for each in nearest) / rules.n


class Search:
    """The same seed and the same calls give the same designs, unless the time runs out.

    Heats are temperatures in units of the cost of one site.
    """

    def __init__(self, rules: Rules, tracker: Tracker) -> None:
        self.rules, self.tracker, self.terms = rules, tracker, terms_of(rules)
        self.chance, self.random = chance_of(tracker.run.seed), np.random.default_rng(tracker.run.seed)
        self.desk = empty_desk(rules.n)
        self.best: State | None = None
        self.cost = self.offered = math.inf
        self.rounds, self.seconds_per_step = 0, 0.0
        self.offer_seconds = self.offer_due = 0.0
        self.unit = _site_cost(rules)

    def adopt(self, layout: Layout) -> None:
        """Repair a design from elsewhere, and go on from it if it is the best."""
        if sketch := sketch_of(self.rules, layout):
            self._cool(self._start(sketch), 100 * self.rules.n, 4 * _COLD)

    def construct(self) -> None:
        self._cool(self._start(NOTHING), 50 * self.rules.n, _HEATS[0] / 2)

    def advance(self, steps: int) -> None:
        """One round. Rounds differ in heat, and the hottest starts afresh."""
        heat = _HEATS[self.rounds % len(_HEATS)]
        self.rounds += 1
        self._cool(self.best if self.best and heat < _HEATS[-1] else self._start(NOTHING), steps, heat)

    def fork(self, number: int) -> Self:
        other, seed = copy(self), self.tracker.run.seed
        other.chance, other.random = chance_of(seed, number), np.random.default_rng([seed, number])
        other.desk = empty_desk(self.rules.n)
        return other

    def finish(self) -> None:
        """Ever longer rounds until the solve ends, the last one cut to the time that is left."""
        steps = 200 * self.rules.n
        while not self.tracker.done() and (left := self._seconds_left()):
            fitting = 1 + int(left / max(self.seconds_per_step, 1e-7))
            if 3 * steps < fitting or self.best is None:
                self.advance(steps)
            else:
                self._cool(self.best, fitting, _HEATS[1] if fitting > steps else 4 * _COLD, left)
            steps = min(2 * steps, 100_000 * self.rules.n)

    def _seconds_left(self) -> float:
        """The last design must be written out within the limit."""
        return max(0.0, self.tracker.remaining() - max(0.0, 1.5 * self.offer_seconds - 0.5))

    def _start(self, sketch: Sketch) -> State:
        return completed(self.rules, self.terms, sketch, self.random)

    def _walk(self, start: State, desk: Desk) -> Walk:
        state, best = (start.renewed(self.terms.demand) for _ in range(2))
        costs, scratch = np.zeros(len(state.size) + 1), np.zeros(self.rules.n, np.int64)
        return Walk(state, desk, costs, costs.copy(), best, np.full(1, np.inf), scratch)

    def _cool(self, start: State, steps: int, heat: float, seconds: float = math.inf) -> None:
        """Cool over so many steps, or faster if the seconds would run out first."""
        walk, clock = self._walk(start, self.desk), self.tracker.clock
        began, done, progress = clock.elapsed(), 0, 0.0
        while progress < 1:
            count = min(_SLICE, steps // 20 + 1)
            temperature = self.unit * heat * (_COLD / heat) ** progress
            anneal(self.terms, walk, count * (self.rules.n > 1), temperature, self.chance, self.tracker.halt)
            done += count
            progress = max(done / steps, (clock.elapsed() - began) / seconds)
            if walk.least[0] < self.cost * (1 - 1e-9):
                self.best, self.cost = walk.best, float(walk.least[0])
                if clock.elapsed() >= self.offer_due:
                    self._offer()
            if self.tracker.done() or not self._seconds_left():
                break
        self.seconds_per_step = (clock.elapsed() - began) / done
        self._offer()

    def _offer(self) -> None:
        limit = min(self.offered, self.tracker.cost, self.terms.limits.fault / 2)
        if self.best is None or self.cost >= limit:
            return
        began, self.offered = self.tracker.clock.elapsed(), self.cost
        if layout := self._layout(self.best):
            self.tracker.offer(layout)
        self.offer_seconds = self.tracker.clock.elapsed() - began
        self.offer_due = began + self.offer_seconds / _OFFER_SHARE

    def _layout(self, state: State) -> Layout | None:
        """Route every demand once more, and write down the paths."""
        log = np.zeros(32 * len(self.rules.network.demands) + 2, np.int64)
        while True:
            walk = self._walk(state, self.desk._replace(log=log))
            anneal(self.terms, walk, 0, 0.0, self.chance.copy(), self.tracker.halt)
            if log[0] < len(log):
                break
            log = np.zeros(2 * log[0], np.int64)
        if walk.least[0] > self.terms.limits.fault / 2:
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
        return mesh_layout(self.rules, hub_of, pairs, lambda a, b, first, _: paths[a, b, first])
