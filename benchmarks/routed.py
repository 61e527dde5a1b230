"""Routed rings: the gap for each SNDlib and Topology Zoo network, and a run at 10,000 sites."""

import resource
import statistics
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from benchmarks.common import design, parser, print_table
from hrnplatform.formats.read import read
from hrnplatform.model.design import Design
from hrnplatform.model.generate import generate
from hrnplatform.model.network import Link, Network
from hrnplatform.model.options import Options
from hrnplatform.model.topology import topology

MOST_SITES = 200
QUICK = ("sndlib/polska", "sndlib/abilene", "topozoo/Sanren", "topozoo/Nordu1989")
HEADER = ("Network", "Sites", "Ducts", "Bridges", "Status", "Cost", "Bound", "Gap %", "Seconds", "Reason")


def networks(collection: str, only: Sequence[str]) -> Iterator[Network]:
    folder = files("topohub") / "data" / collection
    for name in sorted(f"{collection}/{file.name.removesuffix('.json')}" for file in folder.iterdir()):
        if not only or any(text in name for text in only):
            network = read(f"topohub:{name}").network
            if len(network.sites) <= MOST_SITES and len(topology(network).parts) == 1:
                yield network


def row(found: Design) -> tuple[Any, ...]:
    network = found.network
    counts = len(network.sites), len(network.links), len(topology(network).bridges)
    gap = None if found.gap is None else round(100 * found.gap, 2)
    figures = found.cost, found.lower_bound, gap, round(found.seconds, 1)
    return network.name, *counts, found.status, *figures, found.reason


def listing(title: str, maps: Iterator[Network], seconds: float) -> int:
    """Prints a table and its summary. Returns how many got neither a design with a bound nor a reason."""
    statuses, gaps = Counter[str](), list[float]()

    def rows() -> Iterator[tuple[Any, ...]]:
        for network in maps:
            found = design(network, Options(), time_limit=seconds)
            statuses[found.status] += 1
            gaps.extend([] if found.gap is None else [100 * found.gap])
            yield row(found)

    print_table(f"{title}, {seconds:g} s each", HEADER, rows())
    if gaps:
        counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
        print(f"\n{counts}; mean gap {statistics.mean(gaps):.2f}%, largest {max(gaps):.2f}%")
    return statuses.total() - statuses["infeasible"] - len(gaps)


def ducted_towns(sites: int) -> Network:
    """Towns with 1.4 ducts a site: a spanning tree, and random sides of the Delaunay triangles."""
    network = generate("towns", sites, 0)
    corners = np.sort(Delaunay(network.positions).simplices).astype(np.int64)
    a, b = np.unique(np.vstack((corners[:, :2], corners[:, 1:], corners[:, ::2])), axis=0).T
    lengths = network.distances(a, b)
    tree = minimum_spanning_tree(coo_array((lengths, (a, b)), shape=(sites, sites))).tocoo()
    in_tree = np.isin(a * sites + b, tree.row.astype(np.int64) * sites + tree.col)
    kept = np.sort(np.argsort(np.random.default_rng(0).random(len(a)) - in_tree)[: sites * 7 // 5])
    ids = [site.id for site in network.sites]
    ducts = (Link(f"L{k}", ids[a[k]], ids[b[k]], float(lengths[k]), float(lengths[k])) for k in kept)
    return replace(network, links=tuple(ducts))


def at_scale(sites: int, seconds: float) -> Iterator[tuple[Any, ...]]:
    """The memory is the most that this process has held."""
    options = Options(traffic_cost=5)
    design(ducted_towns(1600), options, time_limit=3)
    found = design(ducted_towns(sites), options, time_limit=seconds)
    known = [m for m in found.history if m.cost is not None]
    costs = [min(m.cost for m in known if m.seconds <= max(t * seconds, known[0].seconds)) for t in (0, 0.25)]
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    yield *row(found)[1:-1], known[0].seconds, *costs, round(memory)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--seconds", type=float, default=10, help="the time limit for each network")
    flags.add_argument("--only", nargs="+", default=(), help="only networks whose names hold one of these")
    flags.add_argument("--scale", action="store_true", help="only the run at 10,000 sites")
    args = flags.parse_args()
    if args.scale or not (args.only or args.quick):
        header = (*HEADER[1:-1], "First design, s", "Its cost", "Cost at a quarter of the time", "MB")
        print_table(
            "Towns on sparse ducts", header, at_scale(2000, 5) if args.quick else at_scale(10_000, 120)
        )
    if args.scale:
        return
    only, seconds = (QUICK, 2) if args.quick else (args.only, args.seconds)
    short = listing("SNDlib", networks("sndlib", only), seconds)
    short += listing("Topology Zoo", networks("topozoo", only), seconds)
    kdl = Path(args.data or "", "zoo", "Kdl.gml")
    if args.data and (not only or "Kdl" in only):
        short += listing("Kdl", iter([read(kdl).network]), 2 if args.quick else 60)
    elif not args.data:
        print("\nKdl needs --data DIR, with zoo/Kdl.gml from the Internet Topology Zoo (topology-zoo.org).")
    if short:
        raise SystemExit(f"{short} network(s) got no design with a bound, and no reason why not")


if __name__ == "__main__":
    main()
