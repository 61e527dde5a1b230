"""What the first release wrote still opens whole."""

import json
from pathlib import Path

import pytest

from hrnplatform import read_design
from tests.store.helpers import labelled

RELEASED = Path(__file__).parents[1] / "fixtures" / "0.1.0"
DESIGNS = {"first": "design.json", "west": "part.json", "second": "reoptimized.json"}


def holds(found, written):
    """Later releases may add fields, and must keep every one that was written."""
    if isinstance(written, dict):
        return all(key in found and holds(found[key], value) for key, value in written.items())
    if isinstance(written, list):
        return len(found) == len(written) and all(map(holds, found, written))
    return found == written


def written(name):
    return json.loads((RELEASED / name).read_text("utf-8"))


def test_a_network_file(hrn):
    assert holds(
        hrn("import", RELEASED / "network.json", "--no-store", "--json").json, written("network.json")
    )


@pytest.mark.parametrize("file", DESIGNS.values())
def test_a_design_file(hrn, file):
    assert holds(hrn("show", RELEASED / file, "--json").json, written(file))
    assert hrn("check", RELEASED / file, "--json").json["valid"]


def test_a_backup(hrn, store):
    hrn("db", "restore", RELEASED / "backup.jsonl.gz")
    for name, file in DESIGNS.items():
        assert store.design(name) == read_design(RELEASED / file)
    assert [(d.name, d.version, d.accepted, d.out_of_date, d.where) for d in store.designs()] == [
        ("first", 1, False, True, None),
        ("west", 1, False, True, "s.region = 'west'"),
        ("second", 2, True, False, None),
    ]
    accepted = store.design("rhine")
    assert (store.network("rhine"), store.networks()[0].version) == (accepted.network, 2)
    assert labelled(store, "rhine", "Hub") == sorted(accepted.groups[-1].sites)
    assert store.candidates("rhine")
    assert store.save_network(store.design("first").network) == ("rhine", 3, True)


def test_a_database_in_the_first_format(hrn, store, database):
    hrn("db", "restore", RELEASED / "backup.jsonl.gz")
    database.write("MATCH (f:_HrnFormat) SET f.version = 1")
    assert holds(hrn("show", "rhine", "--json").json, written("reoptimized.json")["network"])
