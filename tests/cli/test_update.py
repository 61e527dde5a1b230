from pathlib import Path

import pytest

from hrnplatform.model.builder import NetworkBuilder


@pytest.fixture(autouse=True)
def square(store):
    builder = NetworkBuilder("square")
    for id, x, y in [("A", 0, 0), ("B", 3, 0), ("C", 3, 4), ("D, west", 0, 4)]:
        builder.add_site(id, x=x, y=y, properties={"zone": "old"})
    builder.add_link("A", "B")
    builder.add_link("B", "C", length=9, cost=90)
    builder.add_link("C", "D, west")
    builder.add_demand("A", "B", 10)
    builder.add_demand("A", "C", 20)
    store.save_network(builder.build())


def test_flags_make_one_new_version(hrn, store):
    words = ["--add-site", "E,x=6,y=4,code=007,floors=3", "--add-link", "E,A", "--set-link", "B,A,length=5"]
    words += [
        "--add-demand",
        "B,A,1",
        "--set-demand",
        "E,A,7",
        "--scale-demands",
        2,
        "--remove-site",
        '"D, west"',
    ]
    out = hrn("update", "square", *words).out
    assert "version 2" in out
    assert "1 link removed (L3)" in out
    network = store.network("square")
    assert network.sites[-1].properties == {"code": "007", "floors": 3}
    assert [(x.id, x.cost) for x in network.links] == [("L1", 5), ("L2", 90), ("L4", pytest.approx(52**0.5))]
    assert network.demands == (("A", "B", 21), ("A", "C", 40), ("A", "E", 7))
    assert len(store.network("square", version=1).sites) == 4


def test_straight_links_follow_a_site_that_moves(hrn, store):
    assert "own length of 9 is kept" in hrn("update", "square", "--set-site", "B,x=8").err
    network = store.network("square")
    assert [(x.length, x.cost) for x in network.links[:2]] == [(8, 8), (9, 90)]
    assert (network.sites[1].y, network.sites[1].properties) == (0, {"zone": "old"})


def test_files_add_change_and_remove(hrn, store):
    Path("sites.csv").write_text("id,x,y,zone,action\nE,9,9,new,\nA,,,new,\nC,,,,remove\n")
    Path("demands.csv").write_text("from,to,volume\nA,B,1\nB,A,2\nE,B,5\n")
    hrn("update", "square", "sites.csv", "demands.csv")
    network = store.network("square")
    assert {s.id: s.properties["zone"] for s in network.sites} == {
        "A": "new",
        "B": "old",
        "D, west": "old",
        "E": "new",
    }
    assert network.demands == (("A", "B", 3), ("B", "E", 5))


def test_rows_of_edits_at_one_place_are_not_sectors_of_one_site(hrn, store):
    Path("sites.csv").write_text("id,x,y,azimuth,action\nC,5,5,0,remove\nE,5,5,0,add\n")
    hrn("update", "square", "sites.csv")
    assert set(store.network("square").index) == {"A", "B", "D, west", "E"}


def test_all_problems_come_at_once_and_nothing_is_stored(hrn, store):
    words = "--add-site", "A", "--remove-link", "L9", "--add-demand", "A,b,1", "--set-demand", "A,B,-1"
    err = hrn("update", "square", *words, "--scale-demands", 2, code=2).err
    for cause in ("'A' exists already", "no link 'L9'", "did you mean 'B'", "negative"):
        assert cause in err
    assert store.networks()[0].version == 1


def test_no_change_and_a_dry_run_make_no_version(hrn, store):
    assert "like that already" in hrn("update", "square", "--set-demand", "A,B,10").out
    assert "1 demand removed" in hrn("update", "square", "--remove-demand", "A,B", "--dry-run").out
    assert store.networks()[0].version == 1
