"""An integer program that picks among listed local groups, so that only the backbone needs cuts."""

from collections import defaultdict
from typing import Any

import numpy as np
from pulp import lpSum

from hrnplatform.model.arrays import Floats
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.grouping.layouts import layout_of
from hrnplatform.solvers.grouping.program import Cut
from hrnplatform.solvers.grouping.rules import Rules
from hrnplatform.solvers.survivable.exact.backbone import BackboneProgram
from hrnplatform.solvers.survivable.exact.listing import Listed


class GroupProgram(BackboneProgram):
    """A variable is a group with one of its sites as hub, and carries its true link and traffic costs."""

    def __init__(self, rules: Rules, groups: list[Listed]) -> None:
        may_share = np.zeros((rules.n, rules.n), bool)
        for group in groups:
            may_share[np.ix_(group.sites, group.sites)] = True
        super().__init__(rules, may_share)
        price, site_demand = rules.problem.traffic_cost, rules.demands.sum(axis=1)
        self.constant += price * float(site_demand.sum()) / 2
        self.picks: list[tuple[Listed, Any]] = []
        homed = defaultdict(list)
        for number, group in enumerate(groups):
            leaving = site_demand[group.sites] - rules.demands[np.ix_(group.sites, group.sites)].sum(axis=1)
            for hub, through in zip(group.sites, (leaving.sum() - leaving).tolist(), strict=True):
                pick = self.variable(f"group_{number}_hub_{hub}", priority=-1)
                self.charge(pick, group.price + price * through)
                self.picks.append((group, pick))
                for site in group.sites:
                    homed[site, hub].append(pick)
        for pair, z in self.homing.z.items():
            self.require(lpSum(homed[pair]) == z)

    def cuts(self, values: Floats, essential: bool) -> list[Cut]:
        return list(self.backbone_cuts(values))

    def layout(self, values: Floats) -> Layout:
        local = [x for group, pick in self.picks if values[self.column(pick)] > 0.5 for x in group.links]
        return layout_of(self.rules, self.homing.hub_of(values), (local, self.backbone.built(values)))
