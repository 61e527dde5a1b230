import io
import json
import socket
from dataclasses import replace

import pytest

from hrnplatform.formats.design_json import design_to_dict
from tests.store.helpers import everything
from tests.support.designs import bridged_design
from tests.support.networks import without


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_list_accept_and_delete(store, database, hrn, tmp_path, monkeypatch):
    assert "Nothing is stored" in hrn("list").out
    design = bridged_design()
    (tmp_path / "plan.json").write_text(json.dumps(design_to_dict(design)))
    assert "plan" in hrn("accept", "plan.json").out
    store.save(replace(design, name=None))
    store.save_network(without(design.network, "A"))
    lines = hrn("list").out.splitlines()
    assert lines[1].split() == ["bridged", "2", "5", "5", "1", "2", "plan", "(out", "of", "date)"]
    assert lines[4].endswith("accepted, out of date") and lines[5].endswith("draft, out of date")
    assert [d["accepted"] for d in hrn("list", "bridged", "--json").json["designs"]] == [True, False]
    assert "hrn reoptimize bridged" in hrn("accept", "bridged-1", code=2).err
    assert "did you mean" in hrn("delete", "bridge", code=2).err
    assert hrn("db", "status", "--json").json["designs"] == 2
    assert "design bridged-1" in hrn("delete", "bridged-1").out
    monkeypatch.setattr("sys.stdin", Terminal("n\n"))
    assert "and 1 design." in hrn("delete", "bridged", code=1).err
    assert "network bridged" in hrn("delete", "bridged", "--yes").out
    assert not everything(database)


@pytest.mark.parametrize(
    ("uri", "cause"),
    [
        ("bolt://127.0.0.1:{port}", "cannot reach"),
        ("neo4j://127.0.0.1:{port}", "cannot reach"),
        ("bolt://neo4j:s3cret@127.0.0.1:{port}", "NEO4J_PASSWORD"),
        ("http://127.0.0.1:{port}", "must look like"),
        ("bolt://127.0.0.1:seven", "must look like"),
    ],
)
def test_a_wrong_outside_server_fails_in_one_line_without_the_password(hrn, monkeypatch, uri, cause):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        monkeypatch.setenv("NEO4J_URI", uri.format(port=unused.getsockname()[1]))
        monkeypatch.setenv("NEO4J_PASSWORD", "s3cret")
        ran = hrn("list", code=1)
    assert cause in ran.err and ran.err.count("\n") == 1 and "s3cret" not in ran.err


def test_a_wrong_password_or_database_is_named(hrn, outside_server, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", outside_server.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", "s3cret")
    refusal = hrn("list", code=1).err
    assert "NEO4J_PASSWORD" in refusal and "s3cret" not in refusal
    monkeypatch.setenv("NEO4J_PASSWORD", outside_server.password)
    assert outside_server.password not in hrn("db", "status").out
    assert "own Browser" in hrn("db", "browser", code=2).err
    monkeypatch.setenv("NEO4J_DATABASE", "absent")
    assert "absent" in hrn("list", code=1).err
