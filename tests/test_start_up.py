import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("cli.result", "networkx"),
        ("workflows.design", "numba"),
        ("workflows.importing", "scipy"),
        ("workflows.importing", "pyproj"),
        ("workflows.export", "pyogrio"),
        ("solvers.diagnosis.explain", "scipy.spatial"),
    ],
)
def test_a_slow_library_waits_until_it_is_needed(module, unwanted):
    script = f"import sys, hrnplatform.{module}; print({unwanted!r} in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
