import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from hrnplatform.formats.design_json import design_from_dict, design_to_dict, is_design_file, read_design
from hrnplatform.formats.network_json import network_from_dict, network_to_dict
from hrnplatform.model.change import Change
from hrnplatform.model.cost import Costs
from hrnplatform.model.design import Milestone, StageOne
from hrnplatform.model.errors import InputError, InvalidDesignError
from hrnplatform.model.layout import GroupLink, Route

NETWORK = {
    "format": "hrn-network/1",
    "name": "tiny",
    "metric": "EUC_2D",
    "sites": [
        {"id": " A ", "x": 0.0, "y": 0.0, "hub_cost": 2.0, "properties": {"tags": ["x", "y"]}},
        {"id": "B", "x": 3.0, "y": 0.0},
        {"id": "C", "x": 3.0, "y": 4.0},
    ],
    "links": [{"id": "d", "a": " A ", "b": "B", "length": 4.0, "cost": 0.0, "shape": [[1.0, 1.0]]}],
    "demands": [{"a": " A ", "b": "C", "volume": 1.5}],
}
MINIMAL = {
    "options": {"traffic_cost": 0},
    "groups": [{"level": 1, "sites": [" A ", "B", "C"]}],
    "network": NETWORK,
}


def test_a_network_is_read_exactly_as_written():
    assert network_to_dict(network_from_dict(NETWORK)) == NETWORK


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "hrn-network/2"}, "a newer hrnplatform"),
        ({"sites": {}}, "sites must be a list"),
        ({"links": [{"a": "B"}]}, r"links\[0\]: has no 'b'"),
        ({"links": [{"a": "B", "b": "C", "cost": True}]}, "not a number"),
        ({"links": [{"a": "B", "b": "C", "shape": [1]}]}, "pairs of finite numbers"),
        ({"demands": [{"a": "B", "b": "C", "volume": -1}]}, "is negative"),
        ({"demands": [{"a": "B", "b": [], "volume": 1}]}, "'b' must be text"),
    ],
)
def test_a_bad_network(change, cause):
    with pytest.raises(InputError, match=cause):
        network_from_dict(NETWORK | change)


def test_unknown_and_repeated_keys_do_not_pass_in_silence(files):
    assert "did you mean 'hub_cost'" in files.notes({"n.json": '{"sites": [{"id": 7, "hubcost": 1}]}'})
    assert "'x' appears twice" in files.problems({"n.json": '{"sites": [{"id": "A", "x": 1, "x": 2}]}'})[0]


@pytest.mark.parametrize(("name", "network_name"), [(None, "tri"), ("plan", "tri"), ("tri", "tri-network")])
def test_a_nameless_network_is_called_after_its_design_file(tmp_path, name, network_name):
    network = {key: value for key, value in MINIMAL["network"].items() if key != "name"}
    (tmp_path / "tri.json").write_text(json.dumps(MINIMAL | {"name": name, "network": network}))
    assert read_design(tmp_path / "tri.json").network.name == network_name


def test_a_minimal_design_gets_its_links_and_costs():
    design = design_from_dict(MINIMAL)
    assert (design.status, design.options.links, design.cost, design.evaluation.costs.total) == (
        "feasible",
        "any",
        12,
        12,
    )


def test_reading_keeps_false_claims_for_a_check_to_find():
    assert design_from_dict(MINIMAL | {"cost": 5}).cost == 5
    broken = design_from_dict(MINIMAL | {"groups": [{"level": 1, "sites": ["B"]}]})
    with pytest.raises(InvalidDesignError):
        _ = broken.evaluation


def test_every_field_of_a_design_survives(tmp_path):
    plain = design_from_dict(MINIMAL)
    design = replace(
        plain,
        groups=(replace(plain.groups[0], hubs=("B",), links=(GroupLink(" A ", "B", ("d",)),)),),
        routes=(Route("B", "C", ("B", "C")),),
        costs=Costs(0.1, 0.2, 0.3, 0.4, 0.5),
        lower_bound=0.0,
        seconds=1.5,
        name="tiny-2",
        method="two-stage",
        solver="cbc",
        seed=3,
        reason="why",
        notes=("a note",),
        stage_one=StageOne(-1.0, None),
        history=(Milestone(0.1, None, 0.0),),
        parent="tiny-1",
        change=Change(plain.layout, 2.0, frozenset({(0, "B")}), 0),
    )
    path = tmp_path / "design"
    path.write_text(json.dumps(design_to_dict(design), allow_nan=False), "utf-16")
    assert is_design_file(path) and read_design(path) == design
    path.write_text(json.dumps(NETWORK))
    assert not is_design_file(path) and not is_design_file(tmp_path)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"network": None}, "cannot stand alone"),
        ({"status": "great"}, "must be one of"),
        ({"lower_bound": float("inf")}, "a finite number"),
        ({"options": {"max_ring_sise": 3}}, "did you mean 'max_ring_size'"),
        ({"groups": [{"level": "1", "sites": []}]}, r"groups\[0\]: 'level' must be a whole number"),
    ],
)
def test_a_misshapen_design(change, cause):
    with pytest.raises(InputError, match=cause):
        design_from_dict(MINIMAL | change)


def test_the_examples_in_the_manual():
    page = (Path(__file__).parents[2] / "docs/file-formats.md").read_text("utf-8")
    network, design = map(json.loads, re.findall(r"```json\n(.*?)```", page, re.DOTALL))
    assert [x.cost for x in network_from_dict(network).links] == [60, 120, 70]
    assert design_from_dict(design).evaluation.costs.total == 12
