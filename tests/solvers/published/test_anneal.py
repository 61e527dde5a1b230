from dataclasses import replace

import pytest

from hrnplatform.model.errors import InputError
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.solve import solve
from tests.support.brute import cheapest
from tests.support.networks import random_case

RULES = {"homing": "single", "hub": (), "ring_capacity": None, "max_ring_length": None, "levels": 2}


def annealed(network, options, **run):
    return solve(Problem.of(network, options), Run(method="anneal", **run))


@pytest.mark.parametrize("run", [{}, {"start": "mst"}, {"start": "mst", "precedence": False}])
def test_cooling_improves_the_start_and_repeats_for_a_seed(run):
    network, options = generate("square", 50), Options(rings=6, min_ring_size=7, max_ring_size=10)
    design = annealed(network, options, **run)
    assert design.cost < next(m.cost for m in design.history if m.cost) * (0.8 if run else 1)
    assert design.groups == annealed(network, options, **run).groups


@pytest.mark.parametrize("seed", range(16))
def test_small_networks_against_brute_force(seed):
    network, options = random_case(seed, 6, links=["any", "given"][seed % 2], **RULES)
    design = annealed(network, options, start=["cluster", "mst"][seed // 2 % 2])
    least, _ = cheapest(design.problem)
    if design.status == "infeasible":
        assert least == float("inf")
    elif design.status == "unknown":
        assert options.links == "given"
    else:
        assert design.lower_bound <= least * (1 + 1e-9) <= design.cost * (1 + 2e-9)


def test_traffic_is_reported_but_plays_no_part():
    free, dear = (annealed(generate("uniform", 20), Options(traffic_cost=price)) for price in (0, 50))
    assert dear.groups == free.groups
    assert dear.costs.traffic > 0
    assert any("--rings" in note for note in dear.notes)


def test_sites_with_no_position_or_all_in_one_place():
    assert annealed(generate("random-costs", 20), Options()).status == "feasible"
    network = generate("square", 12)
    heap = replace(network, sites=tuple(replace(site, x=1.0, y=1.0) for site in network.sites))
    assert [annealed(heap, Options(), start=start).cost for start in ("cluster", "mst")] == [0, 0]


@pytest.mark.parametrize(
    "option", [{"homing": "dual"}, {"hub": "S1"}, {"ring_capacity": 9}, {"max_ring_length": 9}]
)
def test_what_the_paper_lacks_is_refused_by_name(option):
    with pytest.raises(InputError, match=f"does not take --{next(iter(option)).replace('_', '-')}"):
        annealed(generate("square", 12), Options(**option))
