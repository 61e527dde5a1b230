"""The search for the best design of one shape: coolings of the whole, and reheats of one area at a time."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hrnplatform.solvers.rings.links import Ints
from hrnplatform.solvers.rings.plan import Plan
from hrnplatform.solvers.rings.search.annealer import Annealer, Cooling, Setting
from hrnplatform.solvers.rings.search.budget import Budget
from hrnplatform.solvers.rings.search.draft import Draft, draft_of
from hrnplatform.solvers.rings.search.regions import divide, merge, rationed
from hrnplatform.solvers.rings.search.surroundings import Surroundings

HOT, COLD = 0.3, 0.01
"""Temperatures, in units of what a site costs."""

AREA = 40
AREA_STEPS = 150
_SHARED_SITES = 300
_SLICE = 2000


class Campaign:
    def __init__(self, setting: Setting, surroundings: Surroundings, seed: int, improved: Callable[[], None]) -> None:
        """`improved` is called, from any thread, whenever `best` has changed."""
        self.setting, self._surroundings, self._improved = setting, surroundings, improved
        self.annealers = [Annealer(setting)]
        self._rng = np.random.default_rng([seed, len(setting.shape)])
        self._lock = threading.Lock()
        self._sites = np.arange(self.annealers[0].state.n)
        self._unit = 1.0
        self.best = draft_of(self.annealers[0].state, [])
        self._failures = 0

    def start(self, plan: Plan, quench: int) -> None:
        """Complete a plan, and improve it by `quench` steps that never go uphill."""
        annealer = self.annealers[0]
        annealer.load(draft_of(annealer.state, plan))
        self._unit = self._surroundings.spacing
        for steps in (0, quench):
            self._run(annealer, self._sites, steps, COLD / 10, COLD / 10)
            self._unit = annealer.cost_per_site() or self._unit
            annealer.tally["penalty"] = 0.0
        self._keep_unfinished(annealer)

    def cool(self, budget: Budget, threads: int, heat: float = 1.0) -> None:
        """Anneal the whole design. Threads share a large one, and each anneal a small one for themselves."""
        # A search that has found nothing valid may be stuck, so it tries hotter.
        hot = HOT * heat * 3 ** (self._failures % 5)
        state = self.annealers[0].state
        shareable = state.depth > 1 and not (state.arcs.used or state.changes.binds)
        if threads > 1 and shareable and state.n >= _SHARED_SITES:
            self._cool_together(budget, threads, hot)
        else:
            self._on_each(threads, lambda annealer: self._cool_alone(annealer, budget, hot))
        self._failures = self._failures + 1 if self.best.cost == math.inf else 0
        self._keep_unfinished(self.annealers[0])

    def reheat(self, budget: Budget, threads: int, centres: Ints | None = None, effort: float = 1.0) -> None:
        """Anneal one area after another, and keep each only if it gains. Lucky areas thus add up."""

        def work(annealer: Annealer) -> None:
            while budget.spent() < 1:
                with self._lock:
                    centre = self._rng.choice(self._sites if centres is None else centres)
                    size, heat = int(AREA * self._rng.uniform(0.4, 1.6)), self._rng.uniform(0.4, 1.2)
                area = self._surroundings.around(centre, size)
                steps = budget.left(int(effort * AREA_STEPS * len(area)))
                annealer.load(self.best)
                self._run(annealer, area, steps, HOT * heat, COLD)
                budget.spend(steps)

        self._on_each(threads, work)

    def _cool_alone(self, annealer: Annealer, budget: Budget, hot: float) -> None:
        annealer.load(self.best)
        while (spent := budget.spent()) < 1:
            steps = budget.left(max(_SLICE, 2 * len(self._sites)))
            budget.spend(steps)
            heats = (hot * (COLD / hot) ** min(share, 1.0) for share in (spent, budget.spent()))
            self._run(annealer, self._sites, steps, *heats)

    def _cool_together(self, budget: Budget, threads: int, hot: float) -> None:
        """Rounds on separate regions take turns with a few steps on the whole, for the long links."""
        first, n = self.annealers[0], len(self._sites)
        first.load(self.best)
        while (spent := budget.spent()) < 1:
            heat, whole = hot * (COLD / hot) ** spent, first.current()
            steps = budget.left(max(_SLICE, 4 * n))
            owners = divide(whole.nodes, self._surroundings.points, threads, self._rng)
            if owners is not None:
                self._share(whole, owners, threads, steps // threads, heat)
            self._run(first, self._sites, steps if owners is None else steps // 40, heat, heat)
            budget.spend(steps)

    def _share(self, whole: Draft, owners: Ints, lanes: int, steps: int, heat: float) -> None:
        penalty, turn = self.annealers[0].tally["penalty"], int(self._rng.integers(lanes))

        def work(annealer: Annealer) -> None:
            lane = self.annealers.index(annealer)
            annealer.load(whole)
            annealer.tally["penalty"] = penalty
            annealer.state.pinned[:] = owners != lane
            annealer.limit(rationed(self.setting.shape, whole.nodes, (lane + turn) % lanes, lanes))
            cooling = Cooling(np.flatnonzero(owners == lane), steps, heat, heat, self._unit, self._seed())
            annealer.run(cooling, -math.inf, (lane, lanes))
            annealer.state.pinned[:] = False
            annealer.limit(self.setting.shape)

        self._on_each(lanes, work)
        penalty = max(annealer.tally["penalty"] for annealer in self.annealers[:lanes])
        self.annealers[0].load(merge([annealer.state.nodes for annealer in self.annealers[:lanes]], owners))
        self.annealers[0].tally["penalty"] = penalty

    def _on_each(self, threads: int, work: Callable[[Annealer], None]) -> None:
        self.annealers += [Annealer(self.setting) for _ in range(threads - len(self.annealers))]
        if threads == 1:
            work(self.annealers[0])
            return
        with ThreadPoolExecutor(threads, "hrn-search") as pool:
            list(pool.map(work, self.annealers[:threads]))

    def _run(self, annealer: Annealer, focus: Ints, steps: int, hot: float, cold: float) -> None:
        found = annealer.run(Cooling(focus, steps, hot, cold, self._unit, self._seed()), self.best.cost)
        with self._lock:
            if found is None or found.cost >= self.best.cost:
                return
            self.best = found
        self._improved()

    def _seed(self) -> int:
        with self._lock:
            return int(self._rng.integers(1 << 31))

    def _keep_unfinished(self, annealer: Annealer) -> None:
        if self.best.cost == math.inf:
            self.best = annealer.current()
