"""Column generation for one branch: the inner loop of the paper's figure 2."""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import combinations, count, islice

import numpy as np

from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.links import LinkedRing
from hrnplatform.solvers.published.two_stage.branch import Branch
from hrnplatform.solvers.published.two_stage.heuristic_pricing import HeuristicPricer
from hrnplatform.solvers.published.two_stage.incumbent import StageOneIncumbent
from hrnplatform.solvers.published.two_stage.master import (
    PartitionColumn,
    PartitionDuals,
    PartitionMaster,
    PartitionSolution,
)
from hrnplatform.solvers.published.two_stage.pricing import PricingModel
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Stopped

_SMOOTHING = 0.6
"""The weight of earlier duals in the stabilised ones."""
_ROUNDS_A_PARTITION = 15
_PARTITION_RINGS = 600


class ColumnGeneration:
    def __init__(
        self, task: Task, instance: PublishedInstance, master: PartitionMaster, incumbent: StageOneIncumbent
    ) -> None:
        self._instance, self._master, self._incumbent = instance, master, incumbent
        self._remaining, self._plain = task.tracker.remaining, task.run.as_published
        costs = [span.cost for span in instance.links.spans] or [0.0]
        self._penalty = 2 * float(np.median(costs)) or max(costs) or 1.0
        self._smoothed: PartitionDuals | None = None

    def solve(self, branch: Branch, on_bound: Callable[[float], bool]) -> PartitionSolution:
        """Generate rings until the branch must be split or can be closed.

        `on_bound` hears of each bound on the branch, and says whether it is enough to close it.
        """
        incumbent, at_root, penalty = self._incumbent, branch == Branch(), self._penalty
        self._smoothed = None
        for turn in count(1):
            relaxed = self._master.relax(branch, penalty)
            settled = relaxed.whole and incumbent.consider(list(relaxed.shares))
            guessed = not self._plain and self._guess(relaxed, branch)
            due = not guessed or turn % _ROUNDS_A_PARTITION == 0
            if not self._plain and at_root and not settled and due:
                self._round_off(relaxed)
            if guessed:
                continue
            # A proof that no ring is missing is dear, and only serves to close a branch or bound the root.
            if not self._plain and not at_root and relaxed.covers and relaxed.value < incumbent.enough:
                if not settled:
                    break
            elif not self._plain and not relaxed.covers and relaxed.value < incumbent.enough:
                penalty *= 4
                continue
            added, bound = self._price(relaxed, branch)
            if on_bound(bound) or (not added and relaxed.covers):
                break
            if not self._remaining():
                raise Stopped
            penalty *= 1 if added else 4
        return relaxed

    def _guess(self, relaxed: PartitionSolution, branch: Branch) -> bool:
        """Heuristic pricing at stabilised duals, and at the true ones if that finds nothing of use."""
        duals, starts = relaxed.duals, [ring.sites for ring in relaxed.shares]
        for tried in [duals.towards(self._smoothed, _SMOOTHING), duals] if self._smoothed else [duals]:
            self._smoothed = tried
            tours = HeuristicPricer(self._instance, tried, branch).tours(starts, self._remaining)
            rings = filter(None, map(self._instance.links.ring, tours))
            valid = (ring for ring in rings if branch.admits(ring.sites) and self._instance.allows(ring))
            if self._add(valid, relaxed) | self._add(self._short(duals, branch), relaxed):
                return True
        return False

    def _price(self, relaxed: PartitionSolution, branch: Branch) -> tuple[bool, float]:
        """Whether a ring was added, and the Lagrangian bound: no design has over `most` rings to save on."""
        most = self._master.most
        cutoff = min(-self._margin(relaxed), (self._incumbent.enough - relaxed.value) / most / 2)
        rings = self._short(relaxed.duals, branch)
        least = self._reduced(rings[0], relaxed.duals) if rings else 0.0
        if self._pricing:
            priced = self._pricing.cheapest(relaxed.duals, branch, cutoff)
            rings, least = [*priced.rings[::-1], *rings], min(least, priced.bound)
        return self._add(rings, relaxed), relaxed.value + most * min(least, 0.0)

    def _round_off(self, relaxed: PartitionSolution) -> None:
        """The best partition of the rings at hand is an early design."""
        cutoff = self._incumbent.enough if self._incumbent.rings else np.inf
        if relaxed.value < cutoff and (
            rings := self._master.partition(relaxed.duals, _PARTITION_RINGS, cutoff)
        ):
            self._incumbent.consider(rings)

    def _add(self, rings: Iterable[LinkedRing], relaxed: PartitionSolution) -> bool:
        """The first that would lower the relaxation: one as published, and otherwise one for each site."""
        margin = self._margin(relaxed) / 2
        useful = (ring for ring in rings if self._reduced(ring, relaxed.duals) < -margin)
        return self._master.add(islice(useful, 1 if self._plain else self._instance.n))

    def _margin(self, relaxed: PartitionSolution) -> float:
        """Reduced costs nearer to zero than this are rounding."""
        tolerance = self._incumbent.tolerance or 1e-7 * float(np.abs(relaxed.duals.sites).sum())
        return tolerance / self._master.most / 4

    def _reduced(self, ring: LinkedRing, duals: PartitionDuals) -> float:
        return duals.reduced(PartitionColumn(ring, self._instance.stage_one_cost(ring)))

    def _short(self, duals: PartitionDuals, branch: Branch) -> list[LinkedRing]:
        """Rings of one or two sites are few enough to price one by one. Best first."""
        columns = sorted((c for c in self._short_columns if branch.admits(c.ring.sites)), key=duals.reduced)
        return [column.ring for column in columns[: self._instance.n]]

    @cached_property
    def _short_columns(self) -> list[PartitionColumn]:
        instance = self._instance
        sets = (s for size in (1, 2) if size in instance.sizes for s in combinations(range(instance.n), size))
        rings = filter(instance.allows, (r for sites in sets for r in instance.links.short_rings(sites)))
        return [PartitionColumn(ring, instance.stage_one_cost(ring)) for ring in rings]

    @cached_property
    def _pricing(self) -> PricingModel | None:
        sizes = range(max(3, self._instance.sizes[0]), self._instance.sizes[-1] + 1)
        return PricingModel(self._instance, sizes, self._remaining, tight=not self._plain) if sizes else None
