import pytest

from hrnplatform.analysis.obstacles import obstacles
from hrnplatform.formats import gravity
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.read import read, read_partial
from hrnplatform.model.errors import InputError

SITES = {"sites.csv": "id,name,x,y,population\nA,Aachen,0,0,1\nB,Bonn,3,4,2\nC,Celle,6,8,3\n"}


def test_all_problems_come_at_once_in_file_order(files):
    problems = files.problems(
        {
            "sites.csv": "id,x,y\nAachen,0,0\nAachen,1,1\nBonn,east,2\nCelle,1e999,2\n",
            "links.csv": "a,b,length\nAachen,Bonn,-4\nAchen,Bonn,1\n",
            "demands.csv": "a,b,volume\nAachen,Bonn,nan\n",
        }
    )
    assert sorted(problems) == [
        "demands.csv, row 2: volume is 'nan', not a finite number",
        "links.csv, row 2: length of link 'Aachen'–'Bonn' is negative (-4)",
        "links.csv, row 3: link names the unknown site 'Achen'; did you mean 'Aachen'?",
        "sites.csv, row 3: site id 'Aachen' is repeated",
        "sites.csv, row 4: x is 'east', not a number",
        "sites.csv, row 5: x of 'Celle' is inf, not a finite number",
    ]
    assert [p[11:16] for p in problems[:3]] == ["row 3", "row 4", "row 5"]


def test_an_unreadable_file_does_not_hide_the_problems_of_others(files):
    assert len(files.problems({"a.json": '{"sites": [', "b.csv": "id,x,y\nA,1,one\n"})) == 2


def test_one_misspelt_site_does_not_flood_the_list(files):
    problems = files.problems({**SITES, "d.csv": "a,b,volume\n" + "A,D,1\n" * 500})
    assert len(problems) == 10 and "as do 490 more" in problems[-1]


def test_unknown_sites_can_be_skipped(files):
    network, notes = files.read({**SITES, "links.csv": "a,b\nA,B\nA,Z\n"}, skip_unknown=True)
    assert len(network.links) == 1 and "'Z' (links.csv, row 3)" in notes[0]


def test_files_may_name_sites_by_name_and_describe_them_twice(files):
    network = files.network({**SITES, "more.csv": "id,hub_cost\nB,7\n", "links.csv": "a,b\nAachen,Bonn\n"})
    assert (network.links[0].a, network.sites[1].hub_cost, network.sites[1].x) == ("A", 7, 3)
    assert (
        "with other values than in sites.csv, row 3"
        in files.problems({**SITES, "more.csv": "id,x,y\nB,9,9\n"})[0]
    )


def test_what_is_missing_is_named(files):
    assert "lat and lon" in obstacles(files.network({"s.csv": "name,slug\nA,a\nB,b\n"}))[0]
    assert "needs a length, or positions" in files.problems({"links.csv": "a,b\nA,B\n"})[0]
    assert "Every link costs 0" in obstacles(files.network({**SITES, "l.csv": "a,b,cost\nA,B,0\n"}))[-1]


def test_a_missing_or_repeated_file(files):
    files.write(SITES)
    with pytest.raises(InputError, match=r"no such file; did you mean 'sites\.csv'"):
        read("site.csv")
    with pytest.raises(InputError, match="named twice"):
        read("sites.csv", "./sites.csv")


def test_the_default_name(files):
    files.write({**SITES, "north_sites.csv": SITES["sites.csv"], "links.csv": "a,b\nA,B\n"})
    assert read("north_sites.csv", "links.csv").network.name == "north"
    assert read("sites.csv", "links.csv").network.name == files.folder.name
    assert read("north_sites.csv").network.name == "north_sites"


def test_gravity(files):
    assert [d.volume for d in files.network(SITES, gravity=22).demands] == pytest.approx([4, 6, 12])
    assert [d.volume for d in files.network(SITES, gravity=6, gravity_by="none").demands] == [2, 2, 2]
    assert "did you mean 'population'" in files.problems(SITES, gravity=1, gravity_by="populaton")[0]
    assert "not a number" in files.problems(SITES, gravity=1, gravity_by="name")[0]


def test_gravity_samples_the_pairs_of_a_large_network(files, monkeypatch):
    monkeypatch.setattr(gravity, "MOST_PAIRS", 100)
    network = files.network({"s.csv": "id,x,y\n" + "".join(f"S{k},{k},0\n" for k in range(30))}, gravity=90)
    pairs = [(network.index[d.a], network.index[d.b]) for d in network.demands]
    assert pairs == sorted(set(pairs)) and all(a < b for a, b in pairs) and len(pairs) == 90
    assert {sum(k in pair for pair in pairs) for k in range(30)} == {6}


def test_partial_tables(files):
    known = files.network(SITES)
    files.write(
        {"a.csv": "id;hub_cost\nB;7,5\n", "b.csv": "id,cost\nL1,9\n", "c.csv": "from,to,volume\nBonn,C,1\n"}
    )
    (site,) = read_partial("a.csv", known=known).sites
    assert (site.id, site.x, site.hub_cost, site.where) == ("B", None, 7.5, "a.csv, row 2")
    (link,) = read_partial("b.csv", known=known).links
    assert (link.id, link.a, link.length, link.cost) == ("L1", "", None, 9)
    assert read_partial("c.csv", known=known).demands[0][:3] == ("B", "C", 1)


@pytest.mark.parametrize(
    "hints",
    [
        {"gravity": 0},
        {"gravity_by": "x"},
        {"snap": -1},
        {"encoding": "hex"},
        {"column": {"size": "x"}},
        {"decimal": ","},
    ],
)
def test_bad_hints_are_refused(hints):
    with pytest.raises(InputError, match="--"):
        Hints(**hints)
