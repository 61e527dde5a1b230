import pytest

from hrnplatform.model.change import moved_sites
from tests.support.brute import assert_agrees
from tests.support.cli import saved
from tests.support.networks import random_network

NEW_SITE = "--add-site", "New,x=50,y=50", "--add-demand", "New,S0,30"


@pytest.fixture
def accepted(hrn, store, tmp_path):
    def design(*words):
        hrn(
            "design",
            saved(random_network(4, 6, name="six"), tmp_path),
            "--max-ring-size",
            4,
            "--accept",
            *words,
        )
        return store.design("six")

    return design


def test_a_new_site_is_worked_in(hrn, store, accepted):
    before = accepted()
    assert "hrn reoptimize six" in hrn("update", "six", *NEW_SITE).out
    assert "out of date" in hrn("show", "six-1").out
    ran = hrn("reoptimize", "six")
    assert "being repaired" in ran.err
    assert "New" in ran.out
    after = store.design("six-2")
    assert (after.parent, after.options) == ("six-1", before.options)
    assert_agrees(after)
    assert store.design("six").name == "six-1"


@pytest.mark.parametrize(
    "terms", [("--change-cost", 40), ("--freeze", "R1"), ("--freeze", "S2"), ("--max-moves", 0)]
)
def test_status_and_cost_refer_to_the_terms(hrn, store, accepted, terms):
    before = accepted()
    hrn("update", "six", *NEW_SITE, "--add-demand", "S1,S2,500", "--add-demand", "S3,S2,500")
    printed = hrn("reoptimize", "six", *terms, "--json", "--accept").json
    after = store.design("six")
    assert_agrees(after)
    assert (printed["costs"]["change"] > 0) == (terms[0] == "--change-cost")
    if terms == ("--freeze", "R1"):
        assert before.groups[0] in after.groups
    if terms[0] == "--max-moves":
        assert moved_sites(before.layout, after.layout) == []


@pytest.mark.parametrize(
    "kind",
    [("--local", "2ec"), ("--local", "mesh", "--backbone", "mesh"), ("--homing", "dual"), ("--levels", 3)],
)
def test_every_kind_of_design_is_repaired(hrn, store, accepted, kind):
    quick = "--method", "search", "--time-limit", 1
    before = accepted(*kind, *quick)
    assert hrn("reoptimize", "six", *quick, "--json").json["cost"] <= before.cost * (1 + 1e-9)
    hrn(
        "update",
        "six",
        *NEW_SITE,
        "--remove-site",
        before.groups[0].sites[0] if before.groups[0].sites[0] != "S0" else "S1",
    )
    hrn("reoptimize", "six", *quick, "--change-cost", 1, "--accept")
    assert "New" in {site for group in store.design("six").groups for site in group.sites}


def test_a_weaker_method_never_makes_it_worse(hrn, accepted):
    before = accepted()
    assert hrn("reoptimize", "six", "--method", "two-stage", "--json").json["cost"] == pytest.approx(
        before.cost
    )


def test_mistakes_are_named(hrn, accepted):
    accepted()
    assert "did you mean 'R1'" in hrn("reoptimize", "six", "--freeze", "r1", code=2).err
    assert "hrn reoptimize six" in hrn("reoptimize", "six-1", code=2).err
