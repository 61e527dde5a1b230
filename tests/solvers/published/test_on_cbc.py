import math
from dataclasses import replace

import highspy
import pytest

from hrnplatform.model.change import Change
from hrnplatform.model.design import CandidateRing
from hrnplatform.model.errors import InputError
from hrnplatform.model.generate import generate
from hrnplatform.model.layout import Layout
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.mip import cbc
from hrnplatform.solvers.published.joint import columns
from hrnplatform.solvers.solve import solve
from tests.support.networks import random_network

TWO_STAGE, JOINT = Run(method="two-stage", solver="cbc"), Run(method="exact", solver="cbc")


def uniform(sites=10, **options):
    return Problem.of(
        generate("uniform", sites), Options(**{"max_ring_size": 4, "traffic_cost": 1} | options)
    )


def optimum_of(model, path):
    (model.writeLP if path.suffix == ".lp" else model.writeMPS)(str(path))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize(("homing", "file"), [("single", "model.lp"), ("dual", "model.mps")])
def test_cbc_and_highs_agree_and_the_written_models_have_the_same_optimum(homing, file, tmp_path):
    problem, models = uniform(homing=homing), []
    joint = solve(problem, JOINT, on_model=models.append)
    assert joint.status == "optimal"
    assert joint.cost == pytest.approx(solve(problem, Run(method="exact")).cost)
    assert optimum_of(models.pop(), tmp_path / file) == pytest.approx(joint.cost)
    staged = solve(problem, TWO_STAGE, on_model=models.append)
    assert staged.stage_one == pytest.approx(solve(problem, Run(method="two-stage")).stage_one, abs=1e-4)
    assert optimum_of(models.pop(), tmp_path / file) == pytest.approx(staged.stage_one.objective)
    assert staged.lower_bound <= joint.cost <= staged.cost * (1 + 1e-9)


@pytest.mark.parametrize("unit", [1e-5, 1e7])
def test_the_unit_of_cost_changes_nothing(unit):
    plain = uniform(8)
    sites = tuple(replace(s, x=unit * s.x, y=unit * s.y) for s in plain.network.sites)
    scaled = Problem.of(replace(plain.network, sites=sites), replace(plain.options, traffic_cost=unit))
    for run in JOINT, TWO_STAGE:
        one, other = solve(plain, run), solve(scaled, run)
        assert (other.status, other.cost) == (one.status, pytest.approx(unit * one.cost))
    assert other.stage_one.lower_bound == other.stage_one.objective


def test_stored_rings_are_used_unless_as_published():
    problem = uniform(8)
    ids = list(problem.network.index)
    odd = CandidateRing((ids[0], ids[3], ids[6]), (), 0.0)
    stale = [odd, CandidateRing(("gone", *ids[:2]), (), 1.0), CandidateRing(tuple(ids), (), 1.0)]

    def prices(run, candidates):
        return {
            frozenset(ring.sites): ring.cost for ring in solve(problem, run, candidates=candidates).candidates
        }

    kept, plain = prices(TWO_STAGE, stale), replace(TWO_STAGE, as_published=True)
    length = sum(problem.network.distances(a, b) for a, b in ((0, 3), (3, 6), (6, 0)))
    assert kept[frozenset(odd.sites)] == pytest.approx(length)
    assert all(len(sites) <= 4 and "gone" not in sites for sites in kept)
    assert prices(plain, stale) == prices(plain, ())


@pytest.mark.parametrize("run", [JOINT, TWO_STAGE])
def test_a_stop_at_any_solve_keeps_true_bounds(run, monkeypatch):
    problem, real = uniform(), cbc.solve
    joint, staged = solve(problem, JOINT).cost, solve(problem, TWO_STAGE).stage_one.objective
    for left in (0, 2, 5, 9):

        def counted(model, remaining, **options):
            nonlocal left
            remaining.__self__.halt[0] |= (left := left - 1) < 0
            return real(model, remaining, **options)

        monkeypatch.setattr(cbc, "solve", counted)
        design = solve(problem, run)
        assert design.lower_bound <= joint * (1 + 1e-9) <= design.cost * (1 + 2e-9)
        assert design.stage_one is None or (design.stage_one.lower_bound or -math.inf) <= staged + 1e-6


@pytest.mark.parametrize("parallel", [0, 1])
def test_two_rings_need_parallel_links_between_their_hubs(parallel):
    network = generate("random-costs", 10)
    network = replace(network, links=(*network.links, *[replace(network.links[0], id="twin")] * parallel))
    demands = generate("uniform", 10).demands
    demands = (demands[0]._replace(volume=500.0), *demands[1:])
    design = solve(Problem.of(replace(network, demands=demands), Options(traffic_cost=1)), TWO_STAGE)
    assert design.stage_one.lower_bound == design.stage_one.objective
    assert len(design.layout.local) == 3


def test_too_many_rings_for_the_joint_model_fall_back_on_two_stages(monkeypatch):
    least = solve(uniform(8), JOINT).cost
    monkeypatch.setattr(columns, "_MOST_COLUMNS", 10)
    design = solve(uniform(8), JOINT)
    assert "two-stage" in design.notes[0]
    assert design.lower_bound <= least <= design.cost * (1 + 1e-9)
    assert design.stage_one is None


@pytest.mark.parametrize("run", [JOINT, TWO_STAGE, Run(method="anneal")])
@pytest.mark.parametrize("sites", [1, 2, 3])
def test_the_smallest_networks(run, sites):
    design = solve(Problem.of(generate("uniform", sites), Options(min_ring_size=sites)), run)
    assert [len(group.sites) for group in design.groups] == [sites]


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (Problem.of(random_network(1, 6, "sparse"), Options()), "--links any .* --links given"),
        (uniform(levels=3), "--levels 3"),
        (replace(uniform(), change=Change(Layout(), max_moves=0)), "--max-moves"),
        (Problem.of(generate("square", 301), Options()), "at most 300 sites"),
    ],
)
def test_what_cbc_cannot_do_is_refused_by_name(problem, message):
    with pytest.raises(InputError, match=message):
        solve(problem, JOINT)
