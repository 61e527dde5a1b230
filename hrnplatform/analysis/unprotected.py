"""The ducts and cut sites that a design cannot do without."""

from typing import NamedTuple

from hrnplatform.analysis.outage import Failure, Simulator
from hrnplatform.model.design import Design
from hrnplatform.model.topology import topology


class Exposure(NamedTuple):
    """A duct or a site, and the sites that its loss cuts off."""

    id: str
    name: str
    sites: tuple[str, ...]


class Unprotected(NamedTuple):
    """Most sites first. A single-homed hub is listed only if it is a cut site of the network."""

    ducts: tuple[Exposure, ...] = ()
    cut_sites: tuple[Exposure, ...] = ()


def unprotected(design: Design) -> Unprotected:
    """Looks at no demands, and so is quick enough for every summary."""
    if not design.groups:
        return Unprotected()
    simulator = Simulator(design)
    plant, network = simulator.plant, design.network
    cut_sites = () if plant.straight else sorted(topology(network).cut_sites, key=network.index.__getitem__)

    def exposed(candidates: dict[Failure, str]) -> tuple[Exposure, ...]:
        found = [
            Exposure(failure.id, name, tuple(network.sites[k].id for k in behind))
            for failure, name in candidates.items()
            if len(behind := simulator.cut_off(simulator.damage(failure)))
        ]
        return tuple(sorted(found, key=lambda exposure: -len(exposure.sites)))

    return Unprotected(
        exposed({Failure("duct", id): plant.duct_name(id) for id in plant.spans_in}),
        exposed({Failure("site", id): id for id in cut_sites}),
    )
