import itertools
from dataclasses import replace

import pytest

from hrnplatform.analysis import failures
from hrnplatform.analysis.assessment import Assessment
from hrnplatform.analysis.failures import breaches, double_failures
from hrnplatform.analysis.plant import risk_groups_of
from hrnplatform.analysis.unprotected import Exposure, unprotected
from hrnplatform.model.builder import NetworkBuilder
from hrnplatform.model.errors import InputError, InvalidDesignError
from hrnplatform.model.network import Link
from tests.analysis.oracle import lost_demands
from tests.support.designs import KINDS, bridged_design, design_of, random_design, ring


def expected_loss(found, failed):
    plant = found.simulator.plant
    ducts = [id for kind, id in failed if kind == "duct"]
    ducts += [duct for kind, id in failed if kind == "risk group" for duct in plant.risk_groups[id]]
    lost = lost_demands(found.design, plant, ducts, [id for kind, id in failed if kind == "site"])
    return sum(found.design.network.demands[k].volume for k in lost)


@pytest.mark.parametrize("kind", KINDS)
def test_single_failures_match_the_oracle_and_come_worst_first(kind):
    for seed in range(5):
        found = Assessment(random_design(seed, kind))
        losses = [loss.lost for loss in found.singles]
        assert losses == pytest.approx([expected_loss(found, loss.failures) for loss in found.singles])
        assert losses == sorted(losses, reverse=True)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "given"])
def test_no_harmful_pair_is_missed(kind):
    found = Assessment(random_design(7, kind))
    expected = {}
    for one, other in itertools.combinations(found.singles, 2):
        lost = expected_loss(found, one.failures + other.failures)
        if lost > max(one.lost, other.lost) + 1e-6:
            expected[one.failures + other.failures] = lost
    pairs = double_failures(found.simulator, found.singles)
    assert expected
    assert pairs.harmful == len(expected)
    assert {loss.failures: loss.lost for loss in pairs.worst} == pytest.approx(expected)


def test_too_many_pairs_are_refused(monkeypatch):
    monkeypatch.setattr(failures, "MAX_PAIRS", 5)
    found = Assessment(bridged_design())
    with pytest.raises(InputError, match="--double would try"):
        double_failures(found.simulator, found.singles)


def test_a_bridge_a_risk_group_and_a_hub():
    found = Assessment(bridged_design())
    by_id = {loss.failures[0].id: (loss.lost, loss.own, found.cut_off(loss)) for loss in found.singles}
    assert by_id["bridge"] == (110, 0, ["A", "B", "C"])
    assert by_id["AB"] == (0, 0, [])
    assert by_id["river"] == (11, 0, ["A"])
    assert by_id["C"] == (10, 100, ["A", "B"])
    assert by_id["A"] == (0, 11, [])
    assert [loss.failures[0].id for loss in breaches(found.simulator, found.singles, "link")] == [
        "bridge",
        "river",
    ]


def test_a_site_that_a_ring_only_passes_counts():
    builder = NetworkBuilder("star")
    for id in "ABXY":
        builder.add_site(id)
    for id in ("AX", "XB", "XY"):
        builder.add_link(*id, id=id, length=1)
    builder.add_demand("A", "B", 5)
    groups = [
        ring(1, "AY", over=["AX XY", "XY AX"]),
        ring(2, "AB", "A", ["AX XB", "XB AX"]),
        ring(2, "XY", "Y", ["XY", "XY"]),
    ]
    found = Assessment(design_of(builder.build(), groups, links="routed"))
    assert {loss.failures[0].id for loss in found.singles if loss.lost == 5} == {"X", "AX", "XB"}


def test_with_no_demands_a_requirement_judges_sites_cut_off():
    design = bridged_design()
    found = Assessment(design_of(replace(design.network, demands=()), design.groups, links="routed"))
    assert [loss.failures[0].id for loss in breaches(found.simulator, found.singles, "site")] == ["C", "D"]
    assert found.mean_minutes is None


def test_unprotected_names_bridges_and_cut_sites_but_not_every_hub():
    found = unprotected(bridged_design())
    assert found.ducts == (Exposure("bridge", "bridge (D–C)", ("A", "B", "C")),)
    assert [(x.id, x.sites) for x in found.cut_sites] == [("C", ("A", "B")), ("D", ("E", "F"))]
    assert unprotected(random_design(0, "any")) == ((), ())


@pytest.mark.parametrize(
    ("properties", "names"),
    [
        ({"risk_group": 7.0}, ["7"]),
        ({"Risk Group": "a; b,a"}, ["a", "b"]),
        ({"risk_group": [0, 1]}, ["0", "1"]),
        ({"risk_group": " ", "risk": "a"}, []),
    ],
)
def test_risk_groups_as_people_write_them(properties, names):
    assert risk_groups_of(Link("L", "A", "B", 1, 1, properties)) == names


def test_false_claims_are_invalid():
    design = bridged_design()
    for claim, cause in [
        ({"costs": replace(design.costs, links=1.0)}, "states a cost"),
        ({"lower_bound": 2 * design.cost}, "above its cost"),
        ({"status": "optimal", "lower_bound": design.cost / 2}, "called optimal"),
        ({"groups": design.groups[:2]}, "in no group"),
        ({"groups": (), "status": "infeasible"}, "no groups"),
    ]:
        with pytest.raises(InvalidDesignError, match=cause):
            Assessment(replace(design, **claim))
