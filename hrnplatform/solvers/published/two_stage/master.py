"""The ring-partitioning problem, equations (6) to (8), over the rings generated so far."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pulp

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.backbone.step import Remaining
from hrnplatform.solvers.mip import cbc
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.links import LinkedRing
from hrnplatform.solvers.published.two_stage.branch import Branch
from hrnplatform.solvers.tracker import Stopped

_ZERO = 1e-7
_NODES = 100


class PartitionColumn(NamedTuple):
    ring: LinkedRing
    cost: float


class PartitionDuals(NamedTuple):
    """The paper's π for each site, and a reward for each ring from the limits on their number."""

    sites: Floats
    ring: float

    def towards(self, other: "PartitionDuals", share: float) -> "PartitionDuals":
        sites = self.sites + share * (other.sites - self.sites)
        return PartitionDuals(sites, self.ring + share * (other.ring - self.ring))

    def reduced(self, column: PartitionColumn) -> float:
        """Equation (9)."""
        return column.cost - float(self.sites[list(column.ring.sites)].sum()) - self.ring


class PartitionSolution(NamedTuple):
    """A relaxed solution, with its duals' `value`. `covers` is false if it uses a penalised slack."""

    value: float
    duals: PartitionDuals
    shares: dict[LinkedRing, float]
    covers: bool

    @property
    def whole(self) -> bool:
        return self.covers and all(share > 1 - _ZERO for share in self.shares.values())


class PartitionMaster:
    """The master. With `fewest` above 0, a row asks for that many rings, which lifts its bound far."""

    def __init__(self, instance: PublishedInstance, fewest: int, remaining: Remaining) -> None:
        self._instance, self._remaining = instance, remaining
        self._fewest, self.most = fewest, max(instance.counts, default=0)
        self.columns: dict[frozenset[int], PartitionColumn] = {}

    def add(self, rings: Iterable[LinkedRing]) -> bool:
        """Keep the cheapest ring for each set of sites. Returns whether any was kept."""
        kept = False
        for ring in rings:
            old = self.columns.get(frozenset(ring.sites))
            if old is None or ring.cost < old.ring.cost * (1 - 1e-12):
                cost = self._instance.stage_one_cost(ring)
                self.columns[frozenset(ring.sites)] = PartitionColumn(ring, cost)
                kept = True
        return kept

    def relax(self, branch: Branch, penalty: float) -> PartitionSolution:
        """Slacks at the price of `penalty` keep the relaxation feasible, whatever rings it has.

        Leaving out the rings that break the branch has the effect of rows (18) and (19).
        """
        n = self._instance.n
        columns = [c for c in self.columns.values() if len(c.ring.sites) < n and branch.admits(c.ring.sites)]
        least = self._fewest_in(branch)
        model, used = self._model(columns, least, "Continuous")
        rows = model.constraints()
        slacks = [model.add_variable(f"slack_{k}", 0) for k in range(len(rows))]
        for row, slack in zip(rows, slacks, strict=True):
            row.expr.addterm(slack, -1 if row.sense == pulp.LpConstraintLE else 1)
            model.objective.addterm(slack, penalty)
        if cbc.solve(model, self._remaining, relax=True).status != "optimal":
            raise Stopped
        sites, fewest = np.array([row.pi for row in rows[:n]]), max(rows[n].pi, 0)
        most = min(rows[n + 1].pi, 0)
        return PartitionSolution(
            float(sites.sum()) + fewest * least + most * self.most,
            PartitionDuals(sites, fewest + most),
            {c.ring: u.varValue for c, u in zip(columns, used, strict=True) if u.varValue > _ZERO},
            all(slack.varValue <= _ZERO for slack in slacks),
        )

    def partition(self, duals: PartitionDuals, count: int, cutoff: float) -> list[LinkedRing]:
        """A partition below the cutoff among the `count` most promising rings, if CBC soon finds one."""
        local = (c for c in self.columns.values() if len(c.ring.sites) < self._instance.n)
        columns = sorted(local, key=duals.reduced)[:count]
        model, used = self._model(columns, self._fewest, "Binary")
        if cbc.solve(model, self._remaining, cutoff=cutoff, nodes=_NODES).objective is None:
            return []
        return [c.ring for c, u in zip(columns, used, strict=True) if u.varValue]

    def integer_program(self, cut_off: Iterable[frozenset[frozenset[int]]]) -> pulp.LpProblem:
        """Over all rings so far, without the partitions that proved to have no backbone."""
        model, used = self._model(list(self.columns.values()), self._fewest, "Binary")
        by_sites = dict(zip(self.columns, used, strict=True))
        for k, partition in enumerate(cut_off):
            model += (
                pulp.lpSum(by_sites[sites] for sites in partition) <= len(partition) - 1,
                f"no_backbone_{k}",
            )
        return model

    def _fewest_in(self, branch: Branch) -> int:
        """Two rings have no backbone once each pair that could be one must share a ring."""
        pairs = self._instance.pair_backbones
        all_together = sum(pairs[pair] for pair in branch.together) == pairs.sum()
        if self._instance.rules.hubs_per_ring == 1 and all_together:
            return max(self._fewest, 3)
        return self._fewest

    def _model(
        self, columns: Sequence[PartitionColumn], fewest: int, kind: str
    ) -> tuple[pulp.LpProblem, list[pulp.LpVariable]]:
        model, n = pulp.LpProblem("ring_partitioning"), self._instance.n
        used = [model.add_variable(c.ring.name(k), 0, cat=kind) for k, c in enumerate(columns)]
        model += pulp.LpAffineExpression([(u, c.cost) for c, u in zip(columns, used, strict=True)])  # (6)
        covering: list[list[pulp.LpVariable]] = [[] for _ in range(n)]
        for column, u in zip(columns, used, strict=True):
            for site in column.ring.sites:
                covering[site].append(u)
        for site, rings in enumerate(covering):
            model += pulp.lpSum(rings) == 1, f"cover_{site}"  # (7)
        # A lone ring has no backbone to limit it, so it counts as just enough.
        weights = (fewest if len(c.ring.sites) == n else 1 for c in columns)
        count = pulp.LpAffineExpression(list(zip(used, weights, strict=True)))
        model += count.copy() >= fewest, "fewest_rings"
        model += count <= self.most, "most_rings"
        return model, used
