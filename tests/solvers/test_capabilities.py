from dataclasses import dataclass, fields

import pytest

from hrnplatform.model.change import Change
from hrnplatform.model.errors import InputError
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers import capabilities
from hrnplatform.solvers.capabilities import Capability
from hrnplatform.solvers.solve import solve
from tests.support.networks import random_network

TABLE = [row for row in vars(capabilities).values() if isinstance(row, Capability)]


@dataclass(frozen=True, kw_only=True)
class WiderOptions(Options):
    max_hops: float | None = None


@pytest.mark.parametrize("kind", ["ring", "2ec", "mesh"])
@pytest.mark.parametrize(
    "run", [Run(), Run(method="search"), Run(method="two-stage"), Run(method="anneal"), Run(solver="cbc")]
)
def test_an_option_that_no_method_declares_is_refused_by_name(kind, run):
    problem = Problem.of(random_network(0, 6), WiderOptions(local=kind, backbone=kind, max_hops=3))
    with pytest.raises(InputError, match="does not take --max-hops"):
        solve(problem, run)


def test_the_table_names_every_setting_and_nothing_else():
    settings = {field.name for holder in (Options, Run, Change) for field in fields(holder)} - {"before"}
    assert {name for row in TABLE for name in row.takes} == settings


def test_a_flag_of_another_method_is_refused():
    with pytest.raises(InputError, match="--method anneal does not take --greedy"):
        solve(Problem.of(random_network(0, 6), Options()), Run(method="anneal", greedy=True))
