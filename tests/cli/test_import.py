import json
from pathlib import Path

import pytest

from hrnplatform.cli.app import run
from hrnplatform.formats.design_json import design_from_dict, design_to_dict
from hrnplatform.formats.network_json import network_to_dict
from hrnplatform.formats.read import read

SITES = "id,lat,lon,Region\n=1+1,50.5,6.5,west\n007,51.5,7.5,east\nKöln,50.9,6.9,west\n"
LINKS = "id,a,b,km,cost\nx,=1+1,007,150,9\ny,007,Köln,90,8\nz,Köln,=1+1,60,7\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text(SITES, "utf-8")
    Path("links.csv").write_text(LINKS, "utf-8")


def write_design(**changes):
    ring = ["=1+1", "007", "Köln"]
    links = [
        {"a": a, "b": b, "over": [id]} for a, b, id in zip(ring, [*ring[1:], ring[0]], "xyz", strict=True)
    ]
    network = network_to_dict(read("sites.csv", "links.csv").network) | {"name": "west"}
    design = design_from_dict({"groups": [{"level": 1, "sites": ring, "links": links}], "network": network})
    Path("plan.json").write_text(json.dumps(design_to_dict(design) | changes))
    return design


def test_json_goes_to_standard_output_and_the_account_beside_it(capsys):
    assert run(["import", "sites.csv", "--no-store", "--json", "--gravity", "6", "--name", "west"]) == 0
    out, err = capsys.readouterr()
    assert [d["volume"] for d in json.loads(out)["demands"]] == [2, 2, 2]
    assert "Read west: 3 sites, 0 links, 3 demands" in err and "spread evenly" in err


def test_bad_input_gets_one_line(capsys):
    Path("links.csv").write_text(LINKS.replace("y,007", "y,07"), "utf-8")
    assert run(["import", "sites.csv", "links.csv"]) == 2
    cause = "error: links.csv, row 3: link names the unknown site '07'; did you mean '007'?\n"
    assert capsys.readouterr() == ("", cause)


def test_the_template_is_never_written_over_unasked(capsys):
    assert run(["template"]) == run(["import", "network.xlsx", "--no-store"]) == 0
    assert "11 sites" in capsys.readouterr().out
    assert run(["template"]) == run(["template", "t.csv"]) == 2
    assert run(["template", "-o", "network.xlsx", "--force"]) == 0


@pytest.mark.parametrize("ending", ["xlsx", "geojson", "kml", "json"])
def test_an_export_imports_again(ending):
    before = write_design().network
    assert run(["export", "plan.json", "-o", f"out.{ending}"]) == 0
    after = read(f"out.{ending}").network
    assert [(s.id, s.position, s.properties["region"]) for s in after.sites] == [
        (s.id, s.position, s.properties["region"]) for s in before.sites
    ]
    assert [(x.id, x.a, x.b, x.length, x.cost) for x in after.links] == [
        (x.id, x.a, x.b, x.length, x.cost) for x in before.links
    ]


@pytest.mark.parametrize("ending", ["csv", "graphml"])
def test_exported_sites_import_again(ending):
    before = write_design().network
    assert run(["export", "plan.json", "-o", f"out.{ending}"]) == 0
    assert [(s.id, s.position) for s in read(f"out.{ending}").network.sites] == [
        (s.id, s.position) for s in before.sites
    ]


def test_importing_again_changes_nothing_and_a_failure_stores_nothing(store, capsys):
    command = ["import", "sites.csv", "links.csv", "--name", "west"]
    assert run(command) == run(command) == 0
    assert "Nothing changed" in capsys.readouterr().out
    assert store.query("MATCH (s:Site {region: 'east'}) RETURN s.id AS id") == [{"id": "007"}]
    Path("links.csv").write_text(LINKS + "w,007,Bonn,1,1\n", "utf-8")
    assert run(command) == 2
    assert [(n.name, n.version) for n in store.networks()] == [("west", 1)]


def test_a_design_file_is_validated_and_stored_once(store):
    write_design(cost=1)
    assert run(["import", "plan.json"]) == 3 and store.networks() == []
    design = write_design()
    assert run(["import", "plan.json"]) == run(["import", "plan.json"]) == 0
    assert [d.name for d in store.designs()] == ["plan"] and store.design("plan").groups == design.groups
