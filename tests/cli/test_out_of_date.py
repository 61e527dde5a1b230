"""`check`, `report` and `export` say when a design no longer fits its network."""

from pathlib import Path

import pytest

from tests.support.designs import random_design


@pytest.fixture
def outdated(hrn, store):
    store.accept(store.save(random_design(0, "any")))
    assert "out of date" not in hrn("check", "random", "--require", "link").err
    hrn("update", "random", "--add-site", "New,x=1,y=1")


@pytest.mark.parametrize("line", ["check random", "report random", "export random -o x.csv", "check plan"])
def test_a_warning_names_the_site_on_no_ring(hrn, outdated, line):
    err = hrn(*line.split()).err
    assert "warning: plan is out of date" in err and "1 site (New)" in err and "hrn reoptimize random" in err
    if line.startswith("report"):
        assert "plan is out of date" in Path("plan.html").read_text("utf-8")


def test_require_fails_for_the_network_and_holds_for_the_design(hrn, outdated):
    for name, code in (("random", 3), ("plan", 0)):
        found = hrn("check", name, "--require", "link", "--json", code=code).json
        assert (found["required"], found["out_of_date"]) == ({"link": not code}, True)


@pytest.mark.parametrize("edit", ["SET s.x = s.x + 1", "SET s.id = 'twice'"])
def test_an_edit_in_cypher_counts(hrn, store, database, edit):
    store.accept(store.save(random_design(0, "any")))
    database.write(f"MATCH (s:Site) {edit}")
    assert "is out of date" in hrn("check", "random", "--require", "link", code=3).err
