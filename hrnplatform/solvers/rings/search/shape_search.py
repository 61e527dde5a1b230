"""The search for the best design of one shape: coolings of the whole, and reheats of one area at a time."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.instance.neighbours import NearestSites
from hrnplatform.solvers.rings.plan import Plan
from hrnplatform.solvers.rings.search.annealer import Annealer, Cooling, SearchData
from hrnplatform.solvers.rings.search.budget import Budget
from hrnplatform.solvers.rings.search.decomposition import Region, divide, merge
from hrnplatform.solvers.rings.search.solution.snapshot import Snapshot, snapshot_of

HOT, COLD, FROZEN = 0.4, 0.035, 0.002
"""Temperatures, in units of what a site costs."""

_REHEATS = ((12, 80), (50, 300), (0.08, 0.5))
"""The ranges of a reheat's sites, its steps for each site, and its temperature."""

_SHARED_SITES = 300
_SLICE = 2000
_WHOLE_EVERY = 250
_MEMORY = 400_000_000


def _temperature(hot: float, share: float) -> float:
    """A slow cooling, then a quick one that shakes the last noise out."""
    return float(np.exp(np.interp(share, (0, 0.9, 1), np.log((hot, min(hot, COLD), FROZEN)))))


class ShapeSearch:
    """The search of one shape. `best` is the cheapest valid design so far, or else the latest attempt."""

    def __init__(
        self, data: SearchData, nearest: NearestSites, seed: int, improved: Callable[[], None]
    ) -> None:
        """`improved` is called, from any thread, whenever there is a better design."""
        self.data, self._nearest_sites, self._improved = data, nearest, improved
        self.annealers = [Annealer(data)]
        self.best = snapshot_of(self.annealers[0].state, [])
        self._rng = np.random.default_rng([seed, len(data.shape)])
        self._lock = threading.Lock()
        self._sites = nearest.order
        self._unit = nearest.spacing
        self._attempts = 0

    @property
    def most_threads(self) -> int:
        return max(2, _MEMORY // self.annealers[0].bytes)

    def start(self, plan: Plan, quench: int) -> None:
        """Complete a plan, and improve it by `quench` steps that hardly go uphill."""
        annealer = self.annealers[0]
        annealer.load(snapshot_of(annealer.state, plan))
        portion = max(_SLICE, len(self._sites) // 4)
        for steps in (0, *(min(portion, quench - done) for done in range(0, quench, portion))):
            self._run(annealer, self._sites, steps, FROZEN, FROZEN)
            self._unit = annealer.cost_per_site() or self._unit
            if not steps:
                annealer.scalars["penalty"] = 0.0
            if self.data.halt[0]:
                break
        self._keep_attempt()

    def cool(self, budget: Budget, threads: int, heat: float) -> None:
        """Anneal the whole design. Threads share a large one, and each anneal a small one for themselves."""
        state = self.annealers[0].state
        if threads > 1 and state.depth > 1 and state.n >= _SHARED_SITES and not state.changes.binds:
            self._cool_together(budget, threads, HOT * heat)
        else:
            self._on_each(threads, lambda annealer: self._cool_alone(annealer, budget, HOT * heat))
        self._keep_attempt()

    def find_valid(self, budget: Budget, threads: int) -> None:
        """Look for any valid design, at a temperature to which violations mean much and cost little."""
        penalty = 4.0 * 8 ** (self._attempts % 4)
        self._attempts += 1

        def work(annealer: Annealer) -> None:
            annealer.load(self.best)
            while budget.spent() < 1 and self.best.cost == np.inf:
                steps, heat = budget.portion(len(self._sites) + 30), 0.08 * penalty
                self._run(annealer, self._sites, steps, heat, heat, penalty)
                annealer.raise_penalty_weights()
                budget.spend(steps)
            annealer.state.penalty_weight[:] = 0

        self._on_each(threads, work)
        self._keep_attempt()

    def reheat(self, budget: Budget, threads: int, centres: Ints | None = None, effort: float = 1.0) -> None:
        """Anneal one area after another, and keep each only if it gains. Lucky areas thus add up."""

        def work(annealer: Annealer) -> None:
            while budget.spent() < 1:
                with self._lock:
                    centre = self._rng.choice(self._sites if centres is None else centres)
                    size, pace, hot = np.exp(self._rng.uniform(*np.log(_REHEATS).T))
                    draw = self._rng.random()
                area = self._nearest_sites.around(centre, int(size))
                steps, hot = int(effort * pace * max(len(area), 8)), float(hot)
                # Where valid designs are far apart, the way from one to the next leads through violations.
                rugged = self._attempts > 0 and draw < 0.5
                steps = min(steps, budget.remaining())
                annealer.load(self.best)
                self._run(annealer, area, steps, 3 * hot if rugged else hot, COLD / 3, 9 * hot * rugged)
                budget.spend(steps)

        self._on_each(threads, work)

    def _cool_alone(self, annealer: Annealer, budget: Budget, hot: float) -> None:
        annealer.load(self.best)
        while (spent := budget.spent()) < 1:
            steps = budget.portion(max(_SLICE, 2 * len(self._sites)))
            budget.spend(steps)
            heats = _temperature(hot, spent), _temperature(hot, budget.spent())
            self._run(annealer, self._sites, steps, *heats)

    def _cool_together(self, budget: Budget, threads: int, hot: float) -> None:
        """Rounds on separate regions take turns with a few steps on the whole, for the long links."""
        first, shape, n = self.annealers[0], self.data.shape, len(self._sites)
        first.load(self.best)
        while (spent := budget.spent()) < 1:
            heat, whole = _temperature(hot, spent), first.current()
            steps = budget.portion(threads * max(2 * _SLICE, 3 * n))
            if regions := divide(whole.nodes, shape, self._nearest_sites.points, threads, self._rng):
                budget.spend(self._share(whole, regions, steps // len(regions), heat))
                steps //= _WHOLE_EVERY if len(shape) == 2 else _WHOLE_EVERY // 5
            self._run(first, self._sites, steps, heat, heat)
            budget.spend(max(steps, 1))

    def _share(self, whole: Snapshot, regions: list[Region], steps: int, heat: float) -> int:
        """Returns the steps that all threads took."""
        taken, parts = [0] * len(regions), [whole] * len(regions)

        def work(annealer: Annealer) -> None:
            region = regions[self.annealers.index(annealer)]
            focus = self._sites[~region.foreign[self._sites]]
            annealer.load(whole)
            cooling = Cooling(focus, steps, heat, heat, self._unit, self._seed())
            taken[region.thread] = annealer.run_region(cooling, region)
            parts[region.thread] = annealer.current()

        self._on_each(len(regions), work)
        self.annealers[0].load(merge(parts, regions))
        return sum(taken)

    def _on_each(self, threads: int, work: Callable[[Annealer], None]) -> None:
        self.annealers += [Annealer(self.data) for _ in range(threads - len(self.annealers))]
        with ThreadPoolExecutor(threads, "hrn-search") as pool:
            others = pool.map(work, self.annealers[1:threads])
            work(self.annealers[0])
            list(others)

    def _run(
        self, annealer: Annealer, focus: Ints, steps: int, hot: float, cold: float, penalty: float = 0.0
    ) -> None:
        cooling = Cooling(focus, steps, hot, cold, self._unit, self._seed(), penalty)
        found = annealer.run(cooling, self.best.cost)
        with self._lock:
            if found is None or found.cost >= self.best.cost:
                return
            self.best = found
        self._improved()

    def _seed(self) -> int:
        with self._lock:
            return int(self._rng.integers(1 << 63))

    def _keep_attempt(self) -> None:
        if self.best.cost == np.inf:
            self.best = self.annealers[0].current()
