import math
from collections import Counter

import numpy as np
import pytest

from hrnplatform.analysis import ring_downtime
from hrnplatform.analysis.assessment import Assessment
from hrnplatform.analysis.assumptions import Assumptions
from hrnplatform.analysis.availability import _from_small_cuts
from tests.analysis.oracle import lost_demands
from tests.support.designs import KINDS, bridged_design, random_design

YEAR = 8760


def simulated_minutes(found, years):
    """Draws every cut and its repair, and adds up the time spent with each set of ducts down."""
    plant, assumed, rng = found.simulator.plant, found.assumptions, np.random.default_rng(0)
    used, cuts = list(plant.spans_in), {}
    for id, duct in plant.ducts.items():
        if hit := sum(1 << k for k, other in enumerate(used) if other in plant.falls_with(id)):
            count = rng.poisson(duct.length / 1000 * assumed.cuts_per_1000km * years)
            cuts[id] = hit, np.sort(rng.uniform(0, years * YEAR, count))
    times = np.sort(
        np.concatenate([starts + delay for _, starts in cuts.values() for delay in (0, assumed.repair_hours)])
    )
    down = np.zeros(len(times), np.int64)
    for hit, starts in cuts.values():
        down |= hit * (
            starts.searchsorted(times, "right") > (starts + assumed.repair_hours).searchsorted(times, "right")
        )
    states, which = np.unique(down[:-1], return_inverse=True)
    minutes = np.zeros(len(found.design.network.demands))
    for state, hours in zip(states.tolist(), np.bincount(which, np.diff(times)), strict=True):
        damage = found.simulator.cut(id for k, id in enumerate(used) if state >> k & 1)
        minutes[found.simulator.outage(damage).demands] += hours * 60 / years
    return minutes


@pytest.mark.parametrize("kind", KINDS)
def test_availability_matches_a_simulation(kind):
    # Double cuts must be common enough to count. The 2ec figures leave out triple cuts, which must stay rare.
    cuts, years = (50, 10_000) if "2ec" in kind else (200, 1_000)
    found = Assessment(random_design(1, kind), Assumptions(cuts_per_1000km=cuts, repair_hours=12))
    simulated = simulated_minutes(found, years)
    assert simulated.sum() > 0
    assert found.minutes.sum() == pytest.approx(simulated.sum(), rel=0.06)
    assert found.minutes == pytest.approx(simulated, rel=0.12, abs=0.05 * simulated.mean())


@pytest.mark.parametrize("kind", ["routed", "dual routed", "three levels routed", "one ring"])
def test_rings_are_exact_however_often_ducts_are_cut(kind):
    """Sums over every set of ducts that can be down at once."""
    found = Assessment(random_design(3, kind, n=9), Assumptions(cuts_per_1000km=5000))
    plant, chances = found.simulator.plant, Counter({frozenset(): 1.0})
    for id, duct in plant.ducts.items():
        whole, before, chances = math.exp(-duct.length * 5 * 12 / YEAR), chances, Counter()
        for down, chance in before.items():
            chances[down] += chance * whole
            chances[down | plant.falls_with(id) & plant.spans_in.keys()] += chance * (1 - whole)
    expected = np.zeros(len(found.minutes))
    for down, chance in chances.items():
        expected[lost_demands(found.design, plant, down)] += chance * YEAR * 60
    assert found.minutes == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("kind", ["any", "given", "dual", "dual routed", "three levels"])
def test_both_methods_agree_when_cuts_are_rare(kind):
    for seed in range(3):
        found = Assessment(random_design(seed, kind), Assumptions(cuts_per_1000km=0.1))
        simulator, exposures = found.simulator, Counter()
        for id, duct in simulator.plant.ducts.items():
            exposures[simulator.cut(simulator.plant.falls_with(id))] += duct.length * 1e-4 * 12 / YEAR
        assert found.minutes == pytest.approx(_from_small_cuts(simulator, exposures) * YEAR * 60, rel=1e-3)


def test_a_bridge_of_50_km_is_down_for_72_minutes():
    assert Assessment(bridged_design()).minutes[2] == pytest.approx(0.1 * 12 * 60, rel=1e-3)


def test_no_cuts_mean_no_downtime():
    assert not Assessment(bridged_design(), Assumptions(cuts_per_1000km=0)).minutes.any()


def test_runs_of_rings_taken_as_independent_err_high(monkeypatch):
    design, often = random_design(3, "three levels routed"), Assumptions(cuts_per_1000km=500)
    exact = Assessment(design, often).minutes
    monkeypatch.setattr(ring_downtime, "_MOST_RINGS", 2)
    split = Assessment(design, often).minutes
    assert (split >= exact * (1 - 1e-9)).all()
    assert split.sum() > exact.sum()
