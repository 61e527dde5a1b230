"""What programs are promised: the public names, and the examples in their docstrings."""

import subprocess
import sys

import networkx as nx
import pytest

import hrnplatform as hrn

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_the_python_example(store):
    network = hrn.read("topohub:sndlib/polska")
    design = hrn.solve(network, hrn.Options(max_ring_size=6, links="any"), time_limit=30, seed=0)
    assert (design.status, design.lower_bound) == ("optimal", pytest.approx(design.cost))
    graph = design.to_networkx()
    assert nx.is_connected(graph)
    assert graph.size("length") == pytest.approx(design.costs.links)
    assert "<svg" in design._repr_html_()
    with hrn.Store.open() as opened:
        opened.accept(opened.save(design))
    assert store.design("polska").groups == design.groups


def test_a_networkx_graph_is_a_network():
    graph = nx.cycle_graph("ABCDE")
    nx.set_edge_attributes(graph, 2, "length")
    assert hrn.solve(hrn.from_networkx(graph)).cost == 10


def test_every_public_name_loads():
    assert all(getattr(hrn, name).__name__ == name for name in hrn.__all__)


def test_help_loads_no_heavy_library():
    script = "import sys; from hrnplatform.cli.app import run\n"
    script += "run(['--help']); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "design" in done.stdout
    assert not {"numpy", "numba", "networkx", "neo4j", "scipy", "pulp", "distributed"} & set(
        done.stderr.split()
    )
