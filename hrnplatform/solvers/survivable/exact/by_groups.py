"""An integer program that picks among listed local groups, so that only the backbone needs cuts."""

from collections import defaultdict
from typing import Any

import numpy as np
from pulp import lpSum

from hrnplatform.model.arrays import Floats
from hrnplatform.model.layout import Layout
from hrnplatform.solvers.mip.program import Cut
from hrnplatform.solvers.survivable.exact.backbone import BackboneProgram
from hrnplatform.solvers.survivable.exact.listing import ListedGroup
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import TwoLevelInstance
from hrnplatform.solvers.two_level.layouts import layout_of


class GroupProgram(BackboneProgram):
    """A variable is a group with one of its sites as hub, and carries its true link and traffic costs."""

    def __init__(self, instance: TwoLevelInstance, groups: list[ListedGroup], tracker: Tracker) -> None:
        may_share = np.zeros((instance.n, instance.n), bool)
        for group in groups:
            may_share[np.ix_(group.sites, group.sites)] = True
        super().__init__(instance, may_share, tracker)
        price, site_demand = instance.problem.traffic_cost, instance.demand.sum(axis=1)
        self.constant += price * float(site_demand.sum()) / 2
        self.picks: list[tuple[ListedGroup, Any]] = []
        homed = defaultdict(list)
        for number, group in enumerate(groups):
            leaving = site_demand[group.sites] - instance.demand[np.ix_(group.sites, group.sites)].sum(axis=1)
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
        return layout_of(self.instance, self.homing.hub_of(values), (local, self.backbone.built(values)))
