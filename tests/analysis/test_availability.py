import math
from collections import Counter

import numpy as np
import pytest

from hrnplatform.analysis.assessment import Assessment
from hrnplatform.analysis.assumptions import Assumptions
from hrnplatform.analysis.availability import _from_small_cuts
from tests.analysis.oracle import lost_demands
from tests.support.designs import KINDS, bridged_design, random_design

YEAR = 8760


def simulated_minutes(found, years):
    """Draws every cut and its repair, and adds up the time spent with each set of ducts down."""
    plant, assumed, rng = found.simulator.plant, found.assumptions, np.random.default_rng(0)
    events = []
    for id, duct in plant.ducts.items():
        cuts = rng.poisson(duct.length / 1000 * assumed.cuts_per_1000km * years)
        hit = [x for x in plant.falls_with(id) if x in plant.spans_in]
        for start in rng.uniform(0, years * YEAR, cuts if hit else 0).tolist():
            events += [(start, 1, hit), (start + assumed.repair_hours, -1, hit)]
    hours, open_cuts, last = Counter(), Counter(), 0.0
    for time, step, hit in sorted(events):
        hours[frozenset(+open_cuts)] += time - last
        open_cuts.update(dict.fromkeys(hit, step))
        open_cuts, last = +open_cuts, time
    minutes = np.zeros(len(found.design.network.demands))
    for ducts, spent in hours.items():
        minutes[found.simulator.outage(found.simulator.cut(ducts)).demands] += spent * 60 / years
    return minutes


@pytest.mark.parametrize("kind", KINDS)
def test_availability_matches_a_simulation(kind):
    # Double cuts must be common enough to count. The 2ec figures leave out triple cuts, which must stay rare.
    cuts, years = (80, 600) if "2ec" in kind else (400, 30)
    found = Assessment(random_design(1, kind), Assumptions(cuts_per_1000km=cuts, repair_hours=12))
    simulated = simulated_minutes(found, years)
    assert simulated.sum() > 0
    assert found.minutes.sum() == pytest.approx(simulated.sum(), rel=0.08)
    assert found.minutes == pytest.approx(simulated, rel=0.2, abs=0.15 * simulated.mean())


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
