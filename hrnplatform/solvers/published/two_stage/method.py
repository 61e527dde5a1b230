"""Branch-and-price, the outer loop of the paper's figure 2; then the backbone."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

import numpy as np

from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.links import LinkedRing
from hrnplatform.solvers.published.starts import first_partitions, searched_partition
from hrnplatform.solvers.published.two_stage.branch import Branch
from hrnplatform.solvers.published.two_stage.generation import ColumnGeneration
from hrnplatform.solvers.published.two_stage.incumbent import StageOneIncumbent
from hrnplatform.solvers.published.two_stage.master import PartitionDuals, PartitionMaster, PartitionSolution
from hrnplatform.solvers.published.two_stage.pricing import PricingModel
from hrnplatform.solvers.rings.evaluate import least_traffic_cost
from hrnplatform.solvers.rings.plan import candidate_of
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Stopped

_MOST_CANDIDATES = 2_000


class TwoStage:
    """The paper's method. `branches` counts those solved, and `master.columns` holds the rings made."""

    def __init__(self, task: Task, instance: PublishedInstance) -> None:
        self._task, self._tracker, self._instance = task, task.tracker, instance
        plain = task.run.as_published and instance.options.rings is None
        fewest = 0 if plain else min(instance.counts, default=0)
        self.master = PartitionMaster(instance, fewest, task.tracker.remaining)
        self.branches = 0
        self._incumbent = StageOneIncumbent(task, instance)
        self._lone_bound = -np.inf if instance.may_be_lone else np.inf

    def solve(self) -> bool:
        """False if no design exists. Raises Stopped."""
        self._tracker.phase = "stage one"
        try:
            if not self._task.run.as_published:
                self._start()
            if self._instance.may_be_lone:
                self._solve_lone_ring()
            bound = self._branch_and_price() if self._instance.counts else np.inf
            self._incumbent.prove(self._lone_bound, bound)
            self._incumbent.finish()
        finally:
            self._hand_over()
        return bool(self._incumbent.rings) or min(bound, self._lone_bound) < self._incumbent.enough

    def _start(self) -> None:
        task, instance = self._task, self._instance
        self.master.add(self._stored(ring.sites for ring in task.candidates))
        earlier = list(self._stored(group.sites for group in task.start.local)) if task.start else []
        for rings in earlier, *first_partitions(instance, task.run.seed, self._tracker.remaining):
            self._seed(rings)
        if not self._incumbent.rings:
            self._seed(searched_partition(task, instance))

    def _seed(self, rings: list[LinkedRing]) -> None:
        self.master.add(rings)
        whole = sorted(site for ring in rings for site in ring.sites) == list(range(self._instance.n))
        if whole and (len(rings) == 1 or len(rings) in self._instance.counts):
            self._incumbent.consider(rings)

    def _stored(self, orders: Iterable[Sequence[str]]) -> Iterator[LinkedRing]:
        """Those of the earlier rings that can still be built, at today's prices."""
        index = self._instance.problem.network.index
        for ids in orders:
            if ids and len(set(ids) & index.keys()) == len(ids):
                ring = self._instance.links.ring([index[id] for id in ids])
                if ring and self._instance.allows(ring):
                    yield ring

    def _solve_lone_ring(self) -> None:
        """One ring through all sites is a plain TSP, which the paper's ring sizes rule out."""
        instance, n = self._instance, self._instance.n
        if n < 3:
            rings = list(filter(instance.allows, instance.links.short_rings(range(n))))
            bound = min((ring.cost for ring in rings), default=np.inf)
        else:
            pricing = PricingModel(instance, range(n, n + 1), self._tracker.remaining, tight=False)
            rings, bound = pricing.cheapest(PartitionDuals(np.zeros(n), 0.0), Branch(), np.inf)
        self._lone_bound = bound - 2 * least_traffic_cost(instance.rules)
        for ring in rings:
            if len(ring.sites) == n:
                self.master.add([ring])
                self._incumbent.consider([ring])

    def _branch_and_price(self) -> float:
        """A bound on partitions under a backbone. Depth first until there is a design, then best first."""
        incumbent, order = self._incumbent, count()
        generation = ColumnGeneration(self._task, self._instance, self.master, incumbent)
        waiting, bound, closed = [(0.0, 0, -np.inf, Branch())], -np.inf, np.inf

        def on_bound(proven: float) -> bool:
            nonlocal bound
            bound = max(bound, proven)
            incumbent.prove(self._lone_bound, min(bound, closed, *(entry[2] for entry in waiting)))
            if self._task.run.method != "two-stage" and self._tracker.done():
                raise Stopped
            return bound >= incumbent.enough

        while waiting:
            _, _, bound, branch = heapq.heappop(waiting)
            if bound < incumbent.enough:
                self.branches += 1
                relaxed = generation.solve(branch, on_bound)
                is_open = bound < incumbent.enough
                if is_open and not (relaxed.whole and incumbent.consider(list(relaxed.shares))):
                    rank = relaxed.value if incumbent.rings else -np.inf
                    for child in self._children(branch, relaxed):
                        heapq.heappush(waiting, (rank, -next(order), bound, child))
                    continue
            closed = min(closed, bound)
        return closed

    def _children(self, branch: Branch, relaxed: PartitionSolution) -> list[Branch]:
        """If two rings have no backbone, part a pair that could be one, and not their sites pair by pair."""
        if relaxed.whole and len(relaxed.shares) * self._instance.rules.hubs_per_ring == 2:
            for a, b in np.argwhere(self._instance.pair_backbones).tolist():
                shared = any(a in ring.sites and b in ring.sites for ring in relaxed.shares)
                if shared and (a, b) not in branch.together:
                    return branch.split((a, b))
        return branch.children(relaxed.shares)

    def _hand_over(self) -> None:
        newest = (column.ring for column in reversed(self.master.columns.values()))
        rings = list(dict.fromkeys([*self._incumbent.rings, *newest]))[:_MOST_CANDIDATES]
        self._tracker.candidates = [candidate_of(self._instance.network, r.sites, (), r.cost) for r in rings]
        if self._task.on_model and self.master.columns:
            self._task.on_model(self.master.integer_program(self._incumbent.cut_off))
