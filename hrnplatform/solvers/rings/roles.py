"""Which sites may, must or must not be hubs."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Floats
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.sizes import most_heights

FREE, REQUIRED, BARRED = range(3)


class HubRoles(NamedTuple):
    """Whether each site is FREE, REQUIRED or BARRED as a hub, by height, and what it costs as one."""

    hub_cost: Floats
    role: Bytes


def roles_of(problem: Problem) -> HubRoles:
    network, change = problem.network, problem.change
    role = np.full((most_heights(problem), len(network.sites)), FREE, np.int8)
    if change:
        hubs = {(change.before.height(g), hub) for g in change.before.groups for hub in g.hubs}
        for height, site in sorted(change.frozen):
            if site in network.index and height < len(role):
                role[:height, network.index[site]] = REQUIRED
                role[height, network.index[site]] = REQUIRED if (height, site) in hubs else BARRED
    role[0, [network.index[site] for site in problem.options.hub]] = REQUIRED
    return HubRoles(network.hub_costs(problem.options.hub_cost), role)


def most_levels(problem: Problem) -> int:
    """Only the lone ring suits a site that `--hub` names, and that is frozen as no hub."""
    change, named = problem.change, problem.options.hub
    hubs = {hub for group in change.before.local for hub in group.hubs} if change else ()
    barred = change and any((0, site) in change.frozen and site not in hubs for site in named)
    return 1 if barred else min(problem.options.levels, most_heights(problem))
