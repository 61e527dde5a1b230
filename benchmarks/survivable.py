"""Ring and 2-edge-connected levels on SNDlib's france and on random costs, beside the paper's tables."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.common import design, parser, print_table
from hrnplatform.formats.read import read
from hrnplatform.model.design import Design
from hrnplatform.model.generate import generate
from hrnplatform.model.network import Network
from hrnplatform.model.options import Options

KINDS = (("ring", "ring"), ("ring", "2ec"), ("2ec", "ring"), ("2ec", "2ec"))
"""Backbone, then local, as the paper writes them."""

# Rodríguez-Martín, Salazar-González and Yaman, Tables 1 and 2: hubs and seconds, by kinds and group size.
RANDOM_SIZES, FRANCE_SIZES = (7, 5, 4), (9, 7, 5)
RANDOM = {
    ("ring", "ring"): ((3, 3.14), (4, 5.18), (5, 21.54)),
    ("ring", "2ec"): ((3, 1.08), (4, 8.56), (5, 59.16)),
    ("2ec", "ring"): ((3, 24.15), (4, 28.55), (5, 189.73)),
    ("2ec", "2ec"): ((3, 9.52), (4, 15.37), (5, 86.80)),
}
FRANCE = {
    ("2ec", "ring"): ((10, 7.50), (10, 6.63), (16, 37.86)),
    ("2ec", "2ec"): ((9, 17.55), (10, 28.70), (16, 23.49)),
}
HEADER = ("Backbone/local", "Size", "Status", "Cost", "Hubs", "Paper's hubs", "Seconds", "Paper's seconds")


def table(network: Network, sizes: tuple[int, ...], published: dict[Any, Any], quick: bool) -> Iterator[Any]:
    """A site with no hub cost of its own gets the mean of the paper's, which are random."""
    cases = list(product(KINDS, enumerate(sizes)))
    for (backbone, local), (column, size) in cases[-1:] if quick else cases:
        options = Options.from_dict(
            {"backbone": backbone, "local": local, "links": "given", "hub": network.sites[0].id}
            | {"min_ring_size": 1, "max_ring_size": size}
            | {"backbone_factor": 4, "hub_cost": 750, "traffic_cost": 0}
        )
        found = design(network, options, time_limit=30)
        hubs, seconds = published[backbone, local][column] if (backbone, local) in published else (None, None)
        ours = len(found.layout.local) or None
        yield f"{backbone}/{local}", size, found.status, found.cost, ours, hubs, _settled(found), seconds


def _settled(found: Design) -> float:
    """When the proof ended. An infeasible run goes on to look for the cause, which the paper does not."""
    if found.status == "infeasible" and len(found.history) > 1:
        return min(found.seconds, found.history[-2].seconds)
    return found.seconds


def large(sites: int, seconds: float) -> Iterator[Any]:
    network = generate("towns", sites)
    for kind in ("ring", "2ec"):
        found = design(network, Options.from_dict({"local": kind, "backbone": kind}), time_limit=seconds)
        first = next(m.seconds for m in found.history if m.cost is not None)
        yield kind, sites, first, found.seconds, found.cost, found.lower_bound


def main() -> None:
    arguments = parser(__doc__).parse_args()
    quick, data = arguments.quick, arguments.data
    if data:
        # TopoHub's copy has lengths, but not the set-up costs that the paper uses.
        france = read(Path(data) / "sndlib" / "france.txt").network
        print_table("SNDlib france", HEADER, table(france, FRANCE_SIZES, FRANCE, quick))
    else:
        print("\nfrance is left out: give --data a folder with sndlib/france.txt, in SNDlib's native format.")
    random = generate("random-costs", 20)
    print_table("20 sites with random costs", HEADER, table(random, RANDOM_SIZES, RANDOM, quick))
    header = ("Kind", "Sites", "First design, s", "Seconds", "Cost", "Bound")
    print_table("Beyond the proof", header, large(*((100, 1) if quick else (500, 30))))


if __name__ == "__main__":
    main()
