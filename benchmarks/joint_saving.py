"""How much cheaper a design is when rings, hubs and backbone are chosen together than in two stages."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

from benchmarks.common import design, parser, print_table
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options

_SIZES = [(12, 4), (16, 5), (20, 8), (25, 5), (36, 6)]
_LIMIT = 10


def rows(sizes: list[tuple[int, int]], instances: int) -> Iterator[list[Any]]:
    for sites, size in sizes:
        networks = [generate("uniform", sites, seed) for seed in range(instances)]
        for factor in (1, 4):
            options = Options(max_ring_size=size, traffic_cost=1, backbone_factor=factor)
            staged = [design(n, options, method="two-stage", time_limit=_LIMIT) for n in networks]
            joint = [design(n, options, time_limit=_LIMIT) for n in networks]
            savings = [1 - one.cost / two.cost for one, two in zip(joint, staged, strict=True)]
            costs = [fmean(d.cost for d in designs) for designs in (staged, joint)]
            proven = sum(d.status == "optimal" for d in joint)
            yield [sites, size, factor, *costs, f"{fmean(savings):.1%}", f"{max(savings):.1%}", proven]


def main() -> None:
    sizes, instances = (_SIZES[:1], 2) if parser(__doc__).parse_args().quick else (_SIZES, 5)
    header = ["Sites", "Size", "Backbone factor", "Two-stage", "Joint", "Mean saving", "Most", "Joint proven"]
    print_table(f"Joint against two-stage cost (means of {instances})", header, rows(sizes, instances))


if __name__ == "__main__":
    main()
