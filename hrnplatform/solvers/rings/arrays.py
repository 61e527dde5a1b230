"""A ring problem as the arrays that compiled code reads."""

from dataclasses import dataclass
from weakref import finalize

from hrnplatform.model.arrays import Floats
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.changes import Changes, changes_of
from hrnplatform.solvers.rings.demands import Demands, demands_of
from hrnplatform.solvers.rings.links import MATRIX_SITES, Links, links_of
from hrnplatform.solvers.rings.rules import Roles, Rules, roles_of, rules_of

_known: dict[int, "RingArrays"] = {}


@dataclass(frozen=True)
class RingArrays:
    """Shared between threads, so never written to."""

    links: Links
    demands: Demands
    rules: Rules
    roles: Roles
    changes: Changes

    @classmethod
    def of(cls, problem: Problem) -> "RingArrays":
        """Built once for each problem."""
        if id(problem) not in _known:
            table = len(problem.network.sites) <= MATRIX_SITES
            links, demands = links_of(problem, table), demands_of(problem.network, table)
            _known[id(problem)] = cls(
                links, demands, rules_of(problem), roles_of(problem), changes_of(problem)
            )
            finalize(problem, _known.pop, id(problem), None)
        return _known[id(problem)]

    def cost_matrix(self) -> Floats:
        return self._table(self.links.cost)

    def length_matrix(self) -> Floats:
        return self._table(self.links.length)

    def demand_matrix(self) -> Floats:
        return self._table(self.demands.matrix)

    def _table(self, values: Floats) -> Floats:
        if not len(self.demands.matrix):
            raise ValueError(f"a value for every pair of sites is kept for at most {MATRIX_SITES} sites")
        return values
