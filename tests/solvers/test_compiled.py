"""The ways in which kernels are built: not at all, with bounds checks, and with nowhere to keep them."""

import os
import subprocess
import sys

import pytest

SOLVES = """
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.solve import solve
from tests.support import brute, brute_groups
from tests.support.networks import random_network

def problem(ducts, sites=6, **options):
    return Problem.of(random_network(2, sites, ducts), Options(**options))

for each in (
    problem("none", max_ring_size=3),
    problem("complete", max_ring_size=4, ring_capacity=120),
    problem("sparse", min_ring_size=2, max_ring_size=3, diversity="site"),
):
    brute.assert_agrees(solve(each, Run(time_limit=600)))
assert solve(problem("none", max_ring_size=3), Run(method="anneal", time_limit=600)).cost
for kind, sites in ("2ec", 4), ("mesh", 3):
    each = problem("none", sites, local=kind, backbone=kind)
    brute_groups.assert_agrees(solve(each, Run(time_limit=600)), brute_groups.cheapest(each)[0])
"""

ONE_KERNEL = """
import numpy as np
from hrnplatform.solvers.compiled.cache import uncached
from hrnplatform.solvers.mip.highs import Entries, _fill_entries, sparse

assert sparse(np.eye(2)).value.tolist() == [1, 1]
"""


def python(script, **environment):
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_every_family_solves_with_no_compiler():
    python(SOLVES, NUMBA_DISABLE_JIT="1")


def test_bounds_checks_do_not_reuse_the_unchecked_cache(tmp_path):
    python(ONE_KERNEL, NUMBA_CACHE_DIR=str(tmp_path), NUMBA_BOUNDSCHECK="0", NUMBA_DISABLE_JIT="0")
    overrun = """
room = np.zeros((2, 8), np.int32)
try:
    _fill_entries(np.eye(2), Entries(room[0, :1], room[1], np.zeros(8)))
except IndexError:
    print("caught")
"""
    checked = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_BOUNDSCHECK": "1", "NUMBA_DISABLE_JIT": "0"}
    assert python(ONE_KERNEL + overrun, **checked) == "caught"


@pytest.mark.parametrize("spoilt", ["folder", "files"])
def test_a_kernel_runs_where_its_cache_cannot_be_written(spoilt, tmp_path):
    """A file where a folder belongs, or the reverse, stops the superuser too."""
    cache = tmp_path / "cache"
    only_there = {"NUMBA_CACHE_DIR": str(cache), "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    if spoilt == "folder":
        cache.touch()
    else:
        assert python(ONE_KERNEL + "print(bool(uncached))", NUMBA_DISABLE_JIT="0", **only_there) == "False"
        for index in cache.rglob("*.nbi"):
            index.unlink()
            index.mkdir()
    assert python(ONE_KERNEL + "print(bool(uncached))", NUMBA_DISABLE_JIT="0", **only_there) == "True"
