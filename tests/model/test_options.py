import math

import pytest

from hrnplatform.model.errors import InputError
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from tests.support.networks import random_network

MESH = {"local": "mesh", "backbone": "mesh"}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"hub_cost": -1}, "--hub-cost"),
        ({"traffic_cost": math.nan}, "--traffic-cost"),
        ({"ring_capacity": math.inf}, "--ring-capacity"),
        ({"hub_cost": 10**400}, "--hub-cost must be at most"),
        ({"rings": 2.5}, "--rings"),
        ({"max_backbone_size": 1}, "at least 2"),
        ({"links": "all"}, "any, given, routed"),
        ({"min_ring_size": 5, "max_ring_size": 4}, "above --max-ring-size"),
        ({"local": "mesh"}, "both"),
        ({"homing": "dual", "levels": 3}, "two levels"),
        ({"flow_cost": (1, 1)}, "--flow-cost applies to a mesh only"),
        (MESH | {"backbone_factor": 2}, "--backbone-factor does not apply"),
        ({"max_ring_sise": 4}, "did you mean 'max_ring_size'"),
    ],
)
def test_bad_options_are_named(values, cause):
    with pytest.raises(InputError, match=cause):
        Options.from_dict(values)


@pytest.mark.parametrize(
    "values",
    [{"time_limit": 0}, {"gap": 5}, {"seed": -1}, {"workers": 0}, {"as_published": True}, {"start": "mst"}],
)
def test_bad_run_settings_are_named(values):
    with pytest.raises(InputError, match="--" + next(iter(values)).replace("_", "-")):
        Run(**values)


@pytest.mark.parametrize(
    ("ducts", "options", "links"),
    [
        ("none", {}, "any"),
        ("complete", {}, "given"),
        ("sparse", {}, "routed"),
        ("sparse", {"local": "2ec"}, "given"),
    ],
)
def test_the_default_links_follow_the_network(ducts, options, links):
    assert Problem.of(random_network(0, 9, ducts), Options(**options)).options.links == links


@pytest.mark.parametrize("values", [{}, MESH, {"hub": "S1", "traffic_cost": "auto", "max_ring_size": 2}])
def test_filled_options_survive_a_round_trip(values):
    network = random_network(0, 9)
    filled = Problem.of(network, Options(**values)).options
    assert Options.from_dict(filled.to_dict()) == Problem.of(network, filled).options == filled


def test_an_unknown_hub_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'S1'"):
        Problem.of(random_network(0, 5), Options(hub=["s1"]))
