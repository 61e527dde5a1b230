"""A ring problem as the arrays that compiled code reads."""

from dataclasses import replace
from functools import cached_property
from weakref import finalize

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.changes import changes_of
from hrnplatform.solvers.instance.demands import demands_of
from hrnplatform.solvers.instance.distances import MATRIX_SITES, Distances, distances_of
from hrnplatform.solvers.instance.instance import Instance
from hrnplatform.solvers.rings.evaluate import rules_of
from hrnplatform.solvers.rings.roles import roles_of

_known: dict[int, "RingInstance"] = {}


class RingInstance(Instance):
    """An instance with the rules of rings. It is shared between threads, so never written to."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.rules, self.roles, self.changes = rules_of(problem), roles_of(problem), changes_of(problem)
        self.has_tables = self.n <= MATRIX_SITES
        self.demands = demands_of(self.network, self.demand if self.has_tables else None)

    @staticmethod
    def of(problem: Problem) -> "RingInstance":
        """The problem's one instance, which lasts as long as the problem does."""
        if id(problem) not in _known:
            _known[id(problem)] = RingInstance(replace(problem))  # The original would be kept alive.
            finalize(problem, _known.pop, id(problem), None)
        return _known[id(problem)]

    @cached_property
    def links(self) -> Distances:
        """The least cost and length of a link. With `has_tables`, both are matrices over all pairs."""
        return distances_of(self.problem, self.has_tables)

    @cached_property
    def pair_cost(self) -> Floats:
        """The least cost of both links of a ring of two. Given links must be two different ones."""
        return self.link_matrix(count=2) if self.options.links == "given" else 2 * self.links.cost

    @cached_property
    def longest_link(self) -> float:
        """At least the length of any link."""
        if self.straight:
            return 2 * float(np.nan_to_num(self.network.distances(0, np.arange(self.n))).max())
        return sum(duct.length for duct in self.network.links)
