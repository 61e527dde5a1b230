"""The flags that say what to design."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

import typer

from hrnplatform.model.errors import InputError
from hrnplatform.model.options import Diversity, Homing, Kind, LinkMode, Options


def _rule(help: str, default: str | bool = True, metavar: str | None = None) -> Any:
    return typer.Option(help=help, show_default=default, metavar=metavar, rich_help_panel="Rules")


def _price(help: str, default: str | bool = True, metavar: str = "NUMBER") -> Any:
    return typer.Option(help=help, show_default=default, metavar=metavar, rich_help_panel="Costs")


def _mesh(help: str) -> Any:
    return typer.Option(help=help, metavar="LOCAL BACKBONE", rich_help_panel="Mesh")


Pair = tuple[float, float]


@dataclass(frozen=True)
class DesignFlags:
    links: Annotated[
        LinkMode | None,
        _rule("New straight lines, listed links, or paths over listed links.", "by the network"),
    ] = None
    diversity: Annotated[Diversity, _rule("What one routed ring may not use twice.")] = Options.diversity
    min_ring_size: Annotated[int | None, _rule("Fewest sites in a local ring.", "3", "N")] = None
    max_ring_size: Annotated[int | None, _rule("Most sites in a local ring.", "8", "N")] = None
    rings: Annotated[int | None, _rule("Exact number of local rings.", "free", "N")] = None
    homing: Annotated[Homing, _rule("One or two hubs in each local ring.")] = Options.homing
    hub: Annotated[list[str] | None, _rule("This site must be a hub. Repeatable.", False, "SITE")] = None
    ring_capacity: Annotated[float | None, _rule("Most load on a local ring.", False, "NUMBER")] = None
    max_ring_length: Annotated[float | None, _rule("Greatest length of a local ring.", False, "NUMBER")] = (
        None
    )
    levels: Annotated[int | None, _rule("Most levels.", "2", "N")] = None
    max_backbone_size: Annotated[
        int | None, _rule("Most sites in a ring above the local level.", False, "N")
    ] = None
    local: Annotated[Kind, _rule("Kind of the local groups.")] = Options.local
    backbone: Annotated[Kind, _rule("Kind of the backbone.")] = Options.backbone
    backbone_factor: Annotated[float, _price("Factor on link costs for each level up.")] = (
        Options.backbone_factor
    )
    hub_cost: Annotated[float, _price("Cost of a hub, unless the site has its own.")] = Options.hub_cost
    traffic_cost: Annotated[
        str, _price("Cost for each unit of load on each ring.", metavar="NUMBER|auto")
    ] = "auto"
    capacity_cost: Annotated[float, _price("Cost for each unit of load and of length.")] = (
        Options.capacity_cost
    )
    link_capacity: Annotated[Pair, _mesh("Most volume on one link.")] = Options.link_capacity
    setup_cost: Annotated[Pair, _mesh("Factor on the cost of each link built.")] = Options.setup_cost
    flow_cost: Annotated[Pair, _mesh("Cost for each unit of volume and of length.")] = Options.flow_cost

    def options(self) -> Options:
        values = {name: value for name, value in asdict(self).items() if value is not None}
        try:
            values["traffic_cost"] = None if self.traffic_cost == "auto" else float(self.traffic_cost)
        except ValueError:
            raise InputError(f"--traffic-cost takes a number or auto, not {self.traffic_cost!r}") from None
        return Options(**values)
