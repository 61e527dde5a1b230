"""The bill of materials: what to order for a design."""

from collections.abc import Sequence
from typing import NamedTuple

from hrnplatform.analysis.plant import Plant
from hrnplatform.model.cost import SLACK


class GroupBill(NamedTuple):
    """`rate` is the smallest on offer that carries `load`, which in a mesh is the busiest link's."""

    group: str
    kind: str
    sites: int
    hubs: tuple[str, ...]
    fibre: float
    ports: int
    load: float
    rate: float | None


class Bill(NamedTuple):
    """`fibre` counts a duct for each link in it, and `duct` only once. A link takes two ports."""

    fibre: float
    duct: float
    ports: int
    hubs: int
    groups: tuple[GroupBill, ...]


def bill_of_materials(plant: Plant, rates: Sequence[float] = ()) -> Bill:
    design, lines = plant.design, []
    for name, group, figures in zip(
        design.layout.names, design.groups, design.evaluation.groups, strict=True
    ):
        load = max(figures.link_loads, default=0.0) if group.kind == "mesh" else figures.load
        rate = min((rate for rate in rates if load <= rate * SLACK), default=None)
        ports = 2 * len(group.links)
        lines.append(
            GroupBill(name, group.kind, len(group.sites), group.hubs, figures.length, ports, load, rate)
        )
    return Bill(
        fibre=sum(line.fibre for line in lines),
        duct=sum(plant.ducts[id].length for id in plant.spans_in),
        ports=sum(line.ports for line in lines),
        hubs=len({hub for line in lines for hub in line.hubs}),
        groups=tuple(lines),
    )
