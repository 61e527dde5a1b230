"""Rounds of annealing, each from the best design so far or from nothing."""

from collections import Counter

import numpy as np

from hrnplatform.model.layout import Layout
from hrnplatform.solvers.instance.instance import LinkOption
from hrnplatform.solvers.survivable.search.anneal import GroupAnnealing, anneal
from hrnplatform.solvers.survivable.search.columns import DEGREE, GROUP, HUB, LINKS
from hrnplatform.solvers.survivable.search.data import search_data
from hrnplatform.solvers.survivable.search.starts import all_hubs, state_of
from hrnplatform.solvers.survivable.search.state import SCRATCH_ROWS, LinkedGroups, empty_state
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import HEIGHTS, TwoLevelInstance
from hrnplatform.solvers.two_level.layouts import NOTHING, layout_of, partial_design
from hrnplatform.solvers.two_level.search import TwoLevelSearch

_HEATS = (0.5, 2.0, 1.0, 0.15, 5.0, 3.0)
_COLD = 0.01
_SLICE = 500
"""Steps at one temperature, between two looks at the best design."""


class SurvivableSearch(TwoLevelSearch):
    """The search for `2ec` designs. Heats are temperatures in units of a typical move's cost."""

    def __init__(self, instance: TwoLevelInstance, tracker: Tracker) -> None:
        super().__init__(instance, tracker)
        self.data, self.best = search_data(instance), state_of(instance, NOTHING)

    def adopt(self, layout: Layout) -> None:
        """Repair and improve a design from elsewhere, and go on from it if it is the best."""
        if partial := partial_design(self.instance, layout):
            self._cool(state_of(self.instance, partial), 1, _COLD)

    def construct(self) -> None:
        self._cool(None, 1, _COLD)
        limits = self.data.limits
        if not self.instance.straight and limits.most_groups == self.instance.n and not limits.is_ring[1]:
            self._cool(state_of(self.instance, all_hubs(self.instance)), 1, _COLD)

    def advance(self, steps: int) -> None:
        """One round. Rounds differ in heat, and every third starts afresh."""
        turn = self.rounds % len(_HEATS)
        self.rounds += 1
        self._cool(None if turn % 3 == 2 else self.best, steps, _HEATS[turn])

    def finish(self) -> None:
        steps = 50 * self.instance.n
        while not self.tracker.done():
            fitting = 1 + int(self.tracker.remaining() / max(self.seconds_per_step, 1e-6))
            if 2 * steps < fitting:
                self.advance(steps)
            else:
                self._cool(self.best, fitting, 0.3 if fitting > 50 * self.instance.n else 3 * _COLD)
            steps = min(steps * 3 // 2, 5_000 * self.instance.n)

    def _cool(self, start: LinkedGroups | None, steps: int, heat: float) -> None:
        annealing, began, done = self._annealing(start), self.tracker.clock.elapsed(), 0
        for temperature in np.geomspace(heat, _COLD, -(-steps // _SLICE)).tolist():
            count = min(_SLICE, steps - done)
            anneal(self.data, annealing, count, temperature, self.random, self.tracker.halt)
            done += count
            self._keep(annealing.best, float(annealing.costs[1]))
            if self.tracker.done():
                break
        if done >= _SLICE:
            self.seconds_per_step = (self.tracker.clock.elapsed() - began) / done

    def _annealing(self, start: LinkedGroups | None) -> GroupAnnealing:
        n, limits = self.instance.n, self.data.limits
        groups = limits.fewest_groups
        if start is None:
            start = state_of(self.instance, NOTHING)
            groups += int(self.rng.integers(2 + groups // 4))
        scratch = np.zeros((SCRATCH_ROWS, max(n, start.sites.shape[2])), np.int64)
        current, best = (empty_state(n, start.most_links) for _ in range(2))
        return GroupAnnealing(current, _copied(start), best, np.full(2, np.inf), groups, scratch)

    def _keep(self, state: LinkedGroups, cost: float) -> None:
        if cost < self.cost:
            self.best, self.cost = _copied(state), cost
            if cost < min(self.data.limits.big_m / 2, self.tracker.cost):
                self.tracker.offer(self._layout(state))

    def _layout(self, state: LinkedGroups) -> Layout:
        links: list[list[LinkOption]] = [[], []]
        for height in HEIGHTS:
            rows = enumerate(state.sites[height].tolist())
            pairs = Counter((a, b) for a, row in rows for b in row[LINKS : LINKS + row[DEGREE]] if a < b)
            for pair, count in pairs.items():
                choices = self.instance.choices(height, pair)
                links[height] += choices if self.instance.is_sealed(height, pair) else choices[:count]
        return layout_of(self.instance, state.groups[state.sites[0, :, GROUP], HUB].tolist(), links)


def _copied(state: LinkedGroups) -> LinkedGroups:
    return LinkedGroups(state.sites.copy(), state.groups.copy(), state.inside.copy())
