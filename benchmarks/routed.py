"""Routed rings with no options on real maps: the gap for each SNDlib and Topology Zoo network."""

import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from benchmarks.common import design, parser, print_table
from hrnplatform.formats.read import read
from hrnplatform.model.design import Design
from hrnplatform.model.network import Network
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


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--seconds", type=float, default=10, help="the time limit for each network")
    flags.add_argument("--only", nargs="+", default=(), help="only networks whose names hold one of these")
    args = flags.parse_args()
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
