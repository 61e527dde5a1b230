from dataclasses import replace

import pytest

from hrnplatform.analysis.difference import Placement, difference
from hrnplatform.analysis.materials import bill_of_materials
from hrnplatform.analysis.plant import Plant
from hrnplatform.cli.work_order import work_order
from hrnplatform.model.change import Change, moved_sites
from hrnplatform.model.network import Link
from tests.support.designs import KINDS, bridged_design, design_of, random_design, ring


@pytest.mark.parametrize("kind", KINDS)
def test_it_counts_what_a_reoptimisation_charges_for(kind):
    before, after = random_design(0, kind), random_design(1, kind, n=11)
    found = difference(before, after)
    assert len(found.built) + len(found.removed) == Change(before.layout, cost=1).price(after.layout)
    assert [move.site for move in found.moved] == moved_sites(before.layout, after.layout)
    assert (
        [x.site for x in found.added_sites]
        == [x.site for x in difference(after, before).removed_sites]
        == ["S10"]
    )
    assert difference(after, after).empty


def test_a_ring_written_backwards_is_the_same_ring():
    before = bridged_design()
    groups = [*before.groups[:2], ring(2, "FED", "D", ["EF", "DE", "FD"])]
    found = difference(before, design_of(before.network, groups, links="routed"))
    assert found.empty
    assert "Nothing to do" in work_order(found)


def test_a_new_duct_and_a_new_hub_make_a_work_order():
    before = bridged_design()
    network = replace(before.network, links=(*before.network.links, Link("new", "C", "D", 60, 60)))
    second = design_of(network, [ring(1, "CD", over=["bridge", "new"]), *before.groups[1:]], links="routed")
    found = difference(before, second)
    assert [(x.before.over, x.after.over) for x in found.rerouted] == [(("bridge",), ("new",))]
    assert not found.built + found.removed

    groups = [
        ring(1, "CE", over=["new DE", "EF FD bridge"]),
        before.groups[1],
        replace(before.groups[2], hubs=("E",)),
    ]
    found = difference(before, design_of(network, groups, links="routed"))
    assert (found.hubs_opened, found.hubs_closed) == ((Placement("E", "R2"),), (Placement("D", "R2"),))
    steps = [line for line in work_order(found).splitlines() if line[:1].isdigit()]
    assert steps == [
        "1. Open 1 hub",
        "2. Build 2 links, of length 410",
        "3. Remove 2 links, of length 100",
        "4. Close 1 hub",
    ]


def test_the_bill_of_materials():
    bill = bill_of_materials(Plant(bridged_design()), rates=(100, 10))
    assert bill[:4] == (700, 650, 16, 2)
    assert [(line.load, line.rate) for line in bill.groups] == [(110, None), (11, 100), (10, 10)]
