"""The part of an integer program that homes each site on a hub."""

from collections import defaultdict
from typing import Any

import numpy as np
from pulp import lpSum

from hrnplatform.model.arrays import Flags, Floats
from hrnplatform.solvers.mip.program import Program
from hrnplatform.solvers.two_level.instance import TwoLevelInstance


class Homing:
    """The homing variables. `z[i, j]` homes site i on hub j, and exists where `may_share[i, j]`.

    One group that holds every site has no hub. It is written as `alone`, with everything homed on the
    `anchor`, which then pays no hub cost. If `rooted`, the anchor is homed on itself in every design.
    """

    def __init__(self, program: Program, instance: TwoLevelInstance, may_share: Flags) -> None:
        self.program, self.instance = program, instance
        certain = instance.required | instance.kept_hub
        self.anchor, self.rooted = int(certain.argmax()), bool(certain.any())
        self.z = {
            (i, j): program.variable(f"z_{i}_{j}", priority=2 * (i == j))
            for i, j in np.argwhere(may_share | np.eye(instance.n, dtype=bool)).tolist()
        }
        self.columns = np.full((instance.n, instance.n), -1)
        self.homed: list[list[Any]] = [[] for _ in range(instance.n)]
        """For each hub, the variables of the other sites that it could take."""
        for (i, j), z in self.z.items():
            self.columns[i, j] = program.column(z)
            if i != j:
                self.homed[j].append(z)
        self.alone = program.variable("alone", 0, int(instance.fewest_groups == 1), priority=4)
        self.hubs = [self.z[j, j] for j in range(instance.n)]
        self.hubs[self.anchor] = program.variable("anchor_is_hub", priority=2)
        self.count = program.variable("groups", instance.fewest_groups, instance.most_groups, priority=3)
        self._partition()
        self._roles()
        if instance.change.max_moves is not None:
            self._limit_moves(instance.change.max_moves)

    def share(self, i: int, j: int) -> Any:
        return self.z.get((i, j), 0)

    def matrix(self, values: Floats) -> Floats:
        return np.where(self.columns >= 0, values[self.columns], 0.0)

    def hub_of(self, values: Floats) -> list[int]:
        return self.matrix(values).argmax(axis=1).tolist()

    def _partition(self) -> None:
        require, instance, sites = self.program.require, self.instance, range(self.instance.n)
        require(lpSum(self.z[j, j] for j in sites) == self.count)
        require(self.z[self.anchor, self.anchor] == self.hubs[self.anchor] + self.alone)
        require(self.count + self.alone >= 2)
        for i in sites:
            require(lpSum(self.share(i, j) for j in sites) == 1)
            require(lpSum(self.homed[i]) <= (instance.problem.max_size - 1) * self.z[i, i])
            if instance.problem.min_size > 1:
                require(lpSum(self.homed[i]) >= (instance.problem.min_size - 1) * self.z[i, i])
            if instance.fewest_groups == 1:
                require(self.alone <= self.share(i, self.anchor))

    def _roles(self) -> None:
        for site, hub in enumerate(self.hubs):
            self.program.charge(hub, self.instance.hub_costs[site])
            if self.instance.required[site]:
                self.program.require(hub + self.alone == 1)
            if self.instance.kept_hub[site]:
                self.program.require(hub == 1)
            if self.instance.kept_access[site]:
                self.program.require(hub == 0)

    def _limit_moves(self, most: int) -> None:
        """Each old group follows at most one hub, and a site stays if it is homed on that hub."""
        program, home = self.program, self.instance.old_home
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
