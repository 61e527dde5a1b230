"""Minutes down a year for each demand, from duct cuts.

Cuts strike each duct at random, at a rate in proportion to its length, and each takes the repair time to
mend. A duct with on average w cuts under repair is therefore whole for the share exp(−w) of the time; w is
its *exposure*. A cut takes down the duct's risk groups with it. Sites never fail here.
"""

from collections import defaultdict

import numpy as np

from hrnplatform.analysis.failures import Meetings
from hrnplatform.analysis.outage import Damage, Simulator
from hrnplatform.analysis.ring_downtime import ring_downtime
from hrnplatform.model.arrays import Floats

HOURS_A_YEAR = 8760


def minutes_down(simulator: Simulator, cuts_per_1000km: float, repair_hours: float) -> Floats:
    """One figure for each of the network's demands; 0 for those with no volume."""
    plant, exposures = simulator.plant, defaultdict[Damage, float](float)
    for id, duct in plant.ducts.items():
        if (damage := simulator.cut(plant.falls_with(id))).spans:
            exposures[damage] += duct.length / 1000 * cuts_per_1000km * repair_hours / HOURS_A_YEAR
    rings = all(group.kind == "ring" for group in simulator.design.groups)
    share = ring_downtime(simulator, exposures) if rings else _from_small_cuts(simulator, exposures)
    return np.where(simulator.network.demand_arrays.volume > 0, share.clip(0, 1), 0) * HOURS_A_YEAR * 60


def _from_small_cuts(simulator: Simulator, exposures: dict[Damage, float]) -> Floats:
    """The share of time down, from the single cuts and the pairs of cuts that lose each demand.

    Exact in a mesh. In a 2ec group it leaves out triple cuts, and takes pairs as independent.
    """
    damages, exposure = list(exposures), np.array(list(exposures.values()))
    alone = [simulator.outage(damage).demands for damage in damages]
    log_up = np.zeros(len(simulator.network.demands))
    for lost, weight in zip(alone, exposure, strict=True):
        log_up[lost] -= weight
    down = np.minimum(-np.expm1(-exposure), np.nextafter(1, 0))
    for i, j in () if simulator.mesh else Meetings(simulator, damages, same_group_only=True):
        lost = simulator.outage(damages[i].plus(damages[j])).demands
        if len(alone[i]) or len(alone[j]):
            lost = np.setdiff1d(lost, np.concatenate([alone[i], alone[j]]))
        log_up[lost] += np.log1p(-down[i] * down[j])
    return 0.0 - np.expm1(log_up)
