"""Rounds of annealing, each from the best design so far or from nothing."""

import math
import random
from collections import Counter
from copy import copy
from typing import Self

import numpy as np

from hrnplatform.model.layout import Layout
from hrnplatform.solvers.grouping.chance import chance_of
from hrnplatform.solvers.grouping.layouts import NOTHING, layout_of, sketch_of
from hrnplatform.solvers.grouping.rules import HEIGHTS, Choice, Rules
from hrnplatform.solvers.survivable.search.anneal import Walk, anneal
from hrnplatform.solvers.survivable.search.prices import prices_of
from hrnplatform.solvers.survivable.search.starts import all_hubs, state_of
from hrnplatform.solvers.survivable.search.state import (
    DEGREE,
    GROUP,
    HUB,
    LINKS,
    SCRATCH_ROWS,
    State,
    empty_state,
)
from hrnplatform.solvers.tracker import Tracker

_HEATS = (0.5, 2.0, 1.0, 0.15, 5.0, 3.0)
_COLD = 0.01
_SLICE = 500
"""Steps at one temperature, between two looks at the best design."""


class Search:
    """The same seed and the same calls give the same designs, unless the time runs out."""

    def __init__(self, rules: Rules, tracker: Tracker) -> None:
        self.rules, self.tracker = rules, tracker
        self.prices = prices_of(rules)
        self.chance, self.random = chance_of(tracker.run.seed), random.Random(tracker.run.seed)
        self.best, self.cost = state_of(rules, NOTHING), math.inf
        self.rounds = 0
        self.seconds_per_step = 0.0

    def adopt(self, layout: Layout) -> None:
        """Repair and polish a design from elsewhere, and go on from it if it is the best."""
        if sketch := sketch_of(self.rules, layout):
            self._cool(state_of(self.rules, sketch), 1, _COLD)

    def construct(self) -> None:
        self._cool(None, 1, _COLD)
        limits = self.prices.limits
        if not self.rules.straight and limits.most_groups == self.rules.n and not limits.is_ring[1]:
            self._cool(state_of(self.rules, all_hubs(self.rules)), 1, _COLD)

    def advance(self, steps: int) -> None:
        """One round. Rounds differ in heat, and every third starts afresh."""
        turn = self.rounds % len(_HEATS)
        self.rounds += 1
        self._cool(None if turn % 3 == 2 else self.best, steps, _HEATS[turn])

    def fork(self, number: int) -> Self:
        other, seed = copy(self), self.tracker.run.seed
        other.chance, other.random = chance_of(seed, number), random.Random(f"{seed}:{number}")
        return other

    def finish(self) -> None:
        """Ever longer rounds until the solve ends, the last one cut to the time that is left."""
        steps = 50 * self.rules.n
        while not self.tracker.done():
            fitting = 1 + int(self.tracker.remaining() / max(self.seconds_per_step, 1e-6))
            if 2 * steps < fitting:
                self.advance(steps)
            else:
                self._cool(self.best, fitting, 0.3 if fitting > 50 * self.rules.n else 3 * _COLD)
            steps = min(steps * 3 // 2, 5_000 * self.rules.n)

    def _cool(self, start: State | None, steps: int, heat: float) -> None:
        walk, began, done = self._walk(start), self.tracker.clock.elapsed(), 0
        for temperature in np.geomspace(heat, _COLD, -(-steps // _SLICE)).tolist():
            count = min(_SLICE, steps - done)
            anneal(self.prices, walk, count, temperature, self.chance, self.tracker.halt)
            done += count
            self._keep(walk.best, float(walk.costs[1]))
            if self.tracker.done():
                break
        if done >= _SLICE:
            self.seconds_per_step = (self.tracker.clock.elapsed() - began) / done

    def _walk(self, start: State | None) -> Walk:
        n, limits = self.rules.n, self.prices.limits
        groups = limits.fewest_groups
        if start is None:
            start = state_of(self.rules, NOTHING)
            groups += self.random.randint(0, 1 + groups // 4)
        scratch = np.zeros((SCRATCH_ROWS, max(n, start.sites.shape[2])), np.int64)
        current, best = (empty_state(n, start.most_links) for _ in range(2))
        return Walk(current, _copied(start), best, np.full(2, np.inf), groups, scratch)

    def _keep(self, state: State, cost: float) -> None:
        if cost < self.cost:
            self.best, self.cost = _copied(state), cost
            if cost < min(self.prices.limits.fault / 2, self.tracker.cost):
                self.tracker.offer(self._layout(state))

    def _layout(self, state: State) -> Layout:
        links: list[list[Choice]] = [[], []]
        for height in HEIGHTS:
            rows = enumerate(state.sites[height].tolist())
            pairs = Counter((a, b) for a, row in rows for b in row[LINKS : LINKS + row[DEGREE]] if a < b)
            for pair, count in pairs.items():
                choices = self.rules.choices(height, pair)
                links[height] += choices if self.rules.is_sealed(height, pair) else choices[:count]
        return layout_of(self.rules, state.groups[state.sites[0, :, GROUP], HUB].tolist(), links)


def _copied(state: State) -> State:
    return State(state.sites.copy(), state.groups.copy(), state.inside.copy())
