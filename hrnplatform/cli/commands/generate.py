"""hrn generate"""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from hrnplatform.cli.terminal import say


def command(
    kind: Annotated[
        str, typer.Argument(help="uniform, square, weighted, random-costs or towns.")
    ] = "uniform",
    sites: Annotated[int, typer.Option(help="Number of sites.")] = 20,
    seed: Annotated[int, typer.Option(help="The same seed gives the same network.")] = 0,
    total_demand: Annotated[float | None, typer.Option(help="Scale the demands to this sum.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write to this file, not to standard output.")
    ] = None,
) -> None:
    """Write a seeded random network, as hrn-network/1 JSON.

    uniform: the branch-and-price paper's; a demand for every pair. Design with --traffic-cost 1.

    square: the annealing paper's; the unit square, no demands.

    weighted: the mesh paper's; demands from site weights.

    random-costs: the survivability paper's; random link and hub costs. Design with --backbone-factor 4.

    towns: clusters of about fifty sites with sparse demands, for large networks.
    """
    from hrnplatform.formats.network_json import network_to_dict
    from hrnplatform.model.generate import generate
    from hrnplatform.model.network import contents
    from hrnplatform.workflows.files import write_text

    unchecked: Any = kind
    network = generate(unchecked, sites, seed, total_demand)
    text = json.dumps(network_to_dict(network))
    if output is None:
        print(text)
        return
    write_text(output, text + "\n")
    say(f"Wrote {network.name} to {output}: {contents(network)}.")
