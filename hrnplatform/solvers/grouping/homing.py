"""The part of an integer program that homes each site on a hub."""

from collections import defaultdict
from typing import Any

import numpy as np
from pulp import lpSum

from hrnplatform.model.arrays import Flags, Floats
from hrnplatform.solvers.grouping.program import Program
from hrnplatform.solvers.grouping.rules import Rules


class Homing:
    """`z[i, j]` homes site i on hub j, and exists where `may_share[i, j]`.

    One group that holds every site has no hub. It is written as `alone`, with everything homed on the
    `anchor`, which then pays no hub cost. If `rooted`, the anchor is homed on itself in every design.
    """

    def __init__(self, program: Program, rules: Rules, may_share: Flags) -> None:
        self.program, self.rules = program, rules
        certain = rules.required | rules.kept_hub
        self.anchor, self.rooted = int(certain.argmax()), bool(certain.any())
        self.z = {
            (i, j): program.variable(f"z_{i}_{j}", priority=2 * (i == j))
            for i, j in np.argwhere(may_share | np.eye(rules.n, dtype=bool)).tolist()
        }
        self.columns = np.full((rules.n, rules.n), -1)
        self.homed: list[list[Any]] = [[] for _ in range(rules.n)]
        """For each hub, the variables of the other sites that it could take."""
        for (i, j), z in self.z.items():
            self.columns[i, j] = program.column(z)
            if i != j:
                self.homed[j].append(z)
        self.alone = program.variable("alone", 0, int(rules.fewest_groups == 1), priority=4)
        self.hubs = [self.z[j, j] for j in range(rules.n)]
        self.hubs[self.anchor] = program.variable("anchor_is_hub", priority=2)
        self.count = program.variable("groups", rules.fewest_groups, rules.most_groups, priority=3)
        self._partition()
        self._roles()
        if rules.change.max_moves is not None:
            self._limit_moves(rules.change.max_moves)

    def share(self, i: int, j: int) -> Any:
        return self.z.get((i, j), 0)

    def matrix(self, values: Floats) -> Floats:
        return np.where(self.columns >= 0, values[self.columns], 0.0)

    def hub_of(self, values: Floats) -> list[int]:
        return self.matrix(values).argmax(axis=1).tolist()

    def _partition(self) -> None:
        require, rules, sites = self.program.require, self.rules, range(self.rules.n)
        require(lpSum(self.z[j, j] for j in sites) == self.count)
        require(self.z[self.anchor, self.anchor] == self.hubs[self.anchor] + self.alone)
        require(self.count + self.alone >= 2)
        for i in sites:
            require(lpSum(self.share(i, j) for j in sites) == 1)
            require(lpSum(self.homed[i]) <= (rules.problem.max_size - 1) * self.z[i, i])
            if rules.problem.min_size > 1:
                require(lpSum(self.homed[i]) >= (rules.problem.min_size - 1) * self.z[i, i])
            if rules.fewest_groups == 1:
                require(self.alone <= self.share(i, self.anchor))

    def _roles(self) -> None:
        for site, hub in enumerate(self.hubs):
            self.program.charge(hub, self.rules.hub_costs[site])
            if self.rules.required[site]:
                self.program.require(hub + self.alone == 1)
            if self.rules.kept_hub[site]:
                self.program.require(hub == 1)
            if self.rules.kept_access[site]:
                self.program.require(hub == 0)

    def _limit_moves(self, most: int) -> None:
        """Each old group follows at most one hub, and a site stays if it is homed on that hub."""
        program, home = self.program, self.rules.old_home
        follows: dict[tuple[int, int], Any] = {}
        stays = []
        for (i, j), z in self.z.items():
            if home[i] >= 0:
                if (home[i], j) not in follows:
                    follows[home[i], j] = program.variable(f"follows_{home[i]}_{j}")
                stays.append(program.variable(f"stays_{i}_{j}", priority=None))
                program.require(stays[-1] <= z)
                program.require(stays[-1] <= follows[home[i], j])
        by_group, by_hub = defaultdict(list), defaultdict(list)
        for (group, hub), variable in follows.items():
            by_group[group].append(variable)
            by_hub[hub].append(variable)
        for variables in by_group.values():
            program.require(lpSum(variables) <= 1)
        for hub, variables in by_hub.items():
            program.require(lpSum(variables) <= self.z[hub, hub])
        if stays:
            program.require(lpSum(stays) >= sum(group >= 0 for group in home) - most)
