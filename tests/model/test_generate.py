import json
from typing import get_args

import pytest

from hrnplatform.cli.app import run
from hrnplatform.formats.network_json import network_from_dict
from hrnplatform.formats.read import read
from hrnplatform.model.errors import InputError
from hrnplatform.model.generate import NetworkKind, generate


@pytest.mark.parametrize("kind", get_args(NetworkKind))
@pytest.mark.parametrize("sites", [1, 2, 80])
def test_the_file_reads_back_as_the_same_network(kind, sites, tmp_path):
    path = tmp_path / "network.json"
    assert run(["generate", kind, "--sites", str(sites), "--seed", "3", "-o", str(path)]) == 0
    assert read(path).network == generate(kind, sites, 3)
    assert generate(kind, sites, 3).sites != generate(kind, sites, 4).sites


def test_demands_scale_to_a_total(capsys):
    assert run(["generate", "weighted", "--total-demand", "750"]) == 0
    network = network_from_dict(json.loads(capsys.readouterr().out))
    assert network.demand_arrays.volume.sum() == pytest.approx(750)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("town", 9), "did you mean 'towns'"),
        (("uniform", 0), "--sites"),
        (("uniform", 10**6), "at most 2,000"),
        (("uniform", 9, -1), "--seed"),
        (("square", 9, 0, 5.0), "has no demands"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(*arguments)
