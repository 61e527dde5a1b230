"""`hrn check`, `report`, `export` and `diff`, on design files."""

import json
from pathlib import Path

import pytest

from hrnplatform.cli.app import run
from hrnplatform.formats.design_json import design_to_dict
from tests.support.designs import bridged_design, random_design


@pytest.fixture
def hrn(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    designs = {
        "bridged": bridged_design(),
        **{kind: random_design(0, kind) for kind in ("any", "dual", "mesh")},
    }
    for name, design in designs.items():
        Path(f"{name}.json").write_text(json.dumps(design_to_dict(design)))
    return lambda line: (run(line.split()), *capsys.readouterr())


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("bridged.json", 0),
        ("bridged.json --require link", 3),
        ("any.json --require link", 0),
        ("any.json --require site", 3),
        ("dual.json --require site --require link --double", 0),
        ("mesh.json --require link", 3),
    ],
)
def test_require_sets_the_exit_code(hrn, arguments, code):
    found, out, err = hrn(f"check {arguments}")
    assert found == code
    assert "is valid" in out
    assert ("is not met" in err) == bool(code)


def test_check_prints_the_worst_first_and_the_rates(hrn):
    _, out, _ = hrn("check bridged.json --ring-rates 10,100 --top 2")
    assert "1 of 7 ducts, 1 of 1 risk group, 2 of 6 sites" in out
    assert out.index("duct bridge (D–C)") < out.index("risk group river") < out.index("and 2 more")
    assert "No rate on offer carries the load of backbone" in out


def test_check_calls_a_nameless_design_by_its_file(hrn):
    Path("draft.json").write_text(json.dumps(design_to_dict(bridged_design()) | {"name": None}))
    assert hrn("check draft.json")[1].startswith("draft is valid")


def test_a_demand_that_can_be_down_is_never_fully_available(hrn):
    out = hrn("check bridged.json --repair-hours 0.001 --top 0")[1]
    assert "99.99999%" in out and "100.00000%" not in out


def test_check_as_json(hrn):
    code, out, _ = hrn(
        "check bridged.json --json --double --repair-hours 6 --cuts-per-1000km 1 --require site"
    )
    found = json.loads(out)
    assert (code, found["valid"], found["required"]) == (3, True, {"site": False})
    assert {"a": "C", "b": "D", "volume": 100, "minutes_down": pytest.approx(18, rel=1e-3)} in found[
        "availability"
    ]
    assert found["pairs"]["worst"][0]["lost"] == 111


@pytest.mark.parametrize(
    "line", ["check bad.json --json", "report bad.json", "export bad.json -o x.svg", "diff any.json bad.json"]
)
def test_a_design_that_was_tampered_with_exits_3(hrn, line):
    values = json.loads(Path("bridged.json").read_text())
    values["groups"][1]["links"][0]["over"] = ["EF"]
    Path("bad.json").write_text(json.dumps(values))
    code, out, err = hrn(line)
    assert code == 3
    assert "runs over EF" in err
    assert not out or json.loads(out)["valid"] is False


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("check any.json --require duct", "link or site"),
        ("check any.json --ring-rates 10G", "takes numbers"),
        ("check any.json --ring-rates 0,10", "above 0"),
        ("check any.json --repair-hours nan", "--repair-hours must be"),
        ("report any.json --cuts-per-1000km -1", "--cuts-per-1000km must be"),
        ("report any.json -o any.json", "is being read"),
        ("report any.json -o nowhere/page.html", "does not exist"),
        ("export any.json -o any.json", "is being read"),
    ],
)
def test_bad_input_exits_2(hrn, line, cause):
    code, _, err = hrn(line)
    assert code == 2
    assert cause in err


def test_report_and_export_write_files(hrn):
    assert hrn("report any.json --against dual.json")[:2] == (0, "Wrote plan.html\n")
    assert "Changes from plan" in Path("plan.html").read_text("utf-8")
    assert hrn("export bridged.json -o a.KML -o a.svg")[:2] == (0, "Wrote a.KML\nWrote a.svg\n")
    assert hrn("export bridged.json -o a.csv --table failures")[0] == 0
    assert Path("a.csv").read_text().splitlines()[1].startswith("duct,bridge,110")


def test_diff(hrn):
    assert "Nothing to do" in hrn("diff any.json any.json")[1]
    assert "Build" in hrn("diff any.json dual.json")[1]
    found = json.loads(hrn("diff any.json dual.json --json")[1])
    assert set(found["built"][0]) == {"group", "a", "b", "over", "length"}
