import json
import socket
from pathlib import Path

import pulp
import pytest

from hrnplatform.formats.design_json import read_design
from hrnplatform.model.generate import generate
from tests.support.cli import saved
from tests.support.networks import random_network

SMALL = ("--max-ring-size", 4)


@pytest.fixture
def file(tmp_path):
    return saved(random_network(1, 9, name="nine"), tmp_path)


@pytest.fixture
def closed_port():
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        yield taken.getsockname()[1]


def test_the_main_job(hrn, store):
    out = hrn("design", "topohub:sndlib/polska", "--links", "any", *SMALL, "--accept").out
    for words in (
        "Design polska-1",
        "Length (km)",
        "Load",
        "traffic",
        "Proven optimal",
        "hrn report polska-1",
    ):
        assert words in out
    hubs = hrn(
        "query", "MATCH (:Network {name: 'polska'})-[:HAS_SITE]->(s:Hub) RETURN s.id AS id", "--json"
    ).json
    assert {row["id"] for row in hubs} == set(store.design("polska").groups[-1].sites)
    assert store.candidates("polska")
    assert "The accepted design of polska, version 1" in hrn("show", "polska-1").out
    assert "12 sites, 18 links" in hrn("show", "polska").out


def test_a_stored_network_gives_the_same_design_as_its_file(hrn, store, file):
    first = hrn("design", file, *SMALL, "--json", "--name", "first").json
    again = hrn("design", "nine", *SMALL, "--json").json
    assert (first["name"], again["name"], again["groups"]) == ("first", "nine-1", first["groups"])
    assert hrn("show", "first", "--json").json == first
    assert "stored already" in hrn("design", "nine", "--name", "first", code=2).err


def test_where_designs_a_part_and_leaves_the_network_whole(hrn, store, file):
    part = hrn("design", file, "--where", "s.id < 'S5'", "--json").json
    assert [site["id"] for site in part["network"]["sites"]] == ["S0", "S1", "S2", "S3", "S4"]
    assert (len(store.network("nine").sites), store.networks()[0].version) == (9, 1)


def test_no_store_writes_only_what_was_asked_for(hrn, file, tmp_path, monkeypatch):
    monkeypatch.setenv("HRN_HOME", str(tmp_path / "home"))
    printed = hrn("design", file, *SMALL, "--no-store", "--json", "-o", "out.json").json
    assert json.loads(Path("out.json").read_text()) == printed
    assert sorted(p.name for p in tmp_path.iterdir()) == ["nine.json", "out.json"]
    assert "3 local rings" in hrn("show", "out.json").out


def test_no_design_exits_3_and_still_prints_json(hrn, file):
    ran = hrn("design", file, "--min-ring-size", 4, *SMALL, "--no-store", "--json", code=3)
    assert (ran.json["status"], ran.json["cost"]) == ("infeasible", None)
    assert ran.json["reason"] in ran.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--hub", "s1"], "did you mean 'S1'"),
        (["--traffic-cost", "lots"], "--traffic-cost"),
        (["--hub-cost", "nan"], "--hub-cost"),
        (["--seed", "9" * 20], "--seed must be at most 9223372036854775807"),
        (["--accept"], "--accept needs the database"),
        (["-o", "missing/out.json"], "does not exist"),
        (["--write-model", "m.lp"], "--solver cbc"),
    ],
)
def test_bad_input_gets_one_line(hrn, file, words, cause):
    ran = hrn("design", file, "--no-store", *words, code=2)
    assert cause in ran.err
    assert (ran.out, ran.err.count("\n")) == ("", 1)


@pytest.mark.parametrize("accept", [False, True])
def test_offline_the_design_goes_to_a_file(hrn, file, tmp_path, monkeypatch, closed_port, accept):
    monkeypatch.setenv("HRN_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("HRN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("HRN_MAVEN_MIRROR", f"http://127.0.0.1:{closed_port}")
    ran = hrn("design", file, *SMALL, *["--accept"] * accept, code=int(accept))
    assert "not stored" in ran.err
    assert "hrn import nine-design.json" in ran.err
    assert read_design(Path("nine-design.json")).status == "optimal"


def test_an_unreachable_server_fails_before_solving(hrn, file, monkeypatch, closed_port):
    monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{closed_port}")
    monkeypatch.setenv("NEO4J_PASSWORD", "very-secret")
    ran = hrn("design", file, code=1)
    assert ran.out == ""
    assert "very-secret" not in ran.err


def test_a_design_that_cannot_be_stored_is_saved_and_imports_later(hrn, store, file, monkeypatch):
    from hrnplatform.solvers import solve as entry

    def solve_while_the_name_is_taken(*given, solve=entry.solve, **named):
        store.save_network(random_network(2, 4, name="wanted"))
        return solve(*given, **named)

    monkeypatch.setattr(entry, "solve", solve_while_the_name_is_taken)
    assert "Nothing is lost" in hrn("design", file, *SMALL, "--name", "wanted", code=1).err
    store.delete("wanted")
    hrn("import", "wanted-design.json")
    assert store.design("wanted").status == "optimal"


def test_the_written_model_has_the_designs_cost(hrn, file):
    words = "--method", "exact", "--solver", "cbc", "--write-model", "model.mps"
    design = hrn("design", file, *SMALL, *words, "--no-store", "--json").json
    _, model = pulp.LpProblem.fromMPS("model.mps")
    model.solve(pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path, msg=False))
    assert pulp.value(model.objective) == pytest.approx(design["cost"])


def test_sites_behind_a_bridge_are_named(hrn):
    out = hrn("design", "topohub:sndlib/abilene", "--no-store", "--gap", 0.2).out
    assert "Unprotected" in out
    assert "is the only way to ATLAM5" in out


def test_a_long_backbone_earns_a_hint_unless_levels_are_given(hrn, tmp_path):
    words = saved(generate("square", 60), tmp_path), "--max-ring-size", 3, "--gap", 0.9, "--no-store"
    assert "--levels 3 --max-backbone-size 16" in hrn("design", *words).out
    assert "Hint" not in hrn("design", *words, "--levels", 2).out
