"""The functions that the package root offers to Python programs."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hrnplatform.formats import design_json
from hrnplatform.formats import read as readers
from hrnplatform.formats.hints import Hints
from hrnplatform.model.design import Design
from hrnplatform.model.network import Network
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.store import origins

if TYPE_CHECKING:
    import networkx as nx

    from hrnplatform.solvers.tracker import Progress


def read(*sources: str | Path, **hints: Any) -> Network:
    """Read one or several files, or a `topohub:` name, as one network.

    `hints` are the flags of `hrn import`, such as `name`, `demands`, `gravity` and
    `column={"id": "Code"}`. What was assumed or left out arrives as warnings.

    >>> len(read("topohub:sndlib/polska").sites)
    12
    """
    network = _told(readers.read(*sources, hints=Hints(**hints)))
    from_design = any(map(design_json.is_design_file, sources))
    return origins.noted(network, origins.UNKNOWN) if from_design else network


def from_networkx(graph: "nx.Graph", **hints: Any) -> Network:
    """Nodes become sites and edges links; their attributes are read like the columns of a table."""
    return _told(readers.from_networkx(graph, hints=Hints(**hints)))


def read_design(path: str | Path) -> Design:
    """Read a file that `hrn design -o` or `hrn export` wrote."""
    design = design_json.read_design(Path(path))
    origins.noted(design.network, origins.UNKNOWN)
    return design


def solve(
    network: Network,
    options: Options | None = None,
    *,
    progress: Callable[["Progress"], None] | None = None,
    **run: Any,
) -> Design:
    """Design the network. Ctrl-C returns the best design so far.

    `run` takes the flags of `hrn design` that say how to solve: `method`, `solver`, `time_limit`,
    `gap`, `seed` and `workers`, and those of the published methods. `progress` is called several
    times a second with `seconds`, `cost`, `lower_bound` and `gap` as attributes of one value.

    >>> solve(read("topohub:sndlib/polska"), Options(links="any", max_ring_size=4)).status
    'optimal'
    """
    from hrnplatform.solvers.solve import solve as solve_problem

    origins.noted(network, origins.OWN)
    return solve_problem(Problem.of(network, options or Options()), Run(**run), progress=progress)


def _told(reading: readers.Reading) -> Network:
    for note in reading.notes:
        warnings.warn(note, stacklevel=3)
    return reading.network
