"""What `hrn list` prints."""

from hrnplatform.cli.terminal import predicate, table
from hrnplatform.model.words import figure, percent
from hrnplatform.store.listing import DesignInfo, NetworkInfo


def networks_table(networks: list[NetworkInfo]) -> str:
    header = ("Network", "Version", "Sites", "Links", "Demands", "Designs", "Accepted")
    rows = [
        (
            n.name,
            *(f"{count:,}" for count in (n.version, n.sites, n.links, n.demands, n.designs)),
            (n.accepted or "–") + " (out of date)" * n.out_of_date,
        )
        for n in networks
    ]
    return table(header, rows, right=range(1, 6))


def designs_table(designs: list[DesignInfo]) -> str:
    header = ("Design", "Network", "Version", "Status", "Cost", "Gap", "Groups", "Made", "State")
    rows = [
        (
            d.name,
            d.network,
            str(d.version),
            d.status,
            figure(d.cost),
            percent(d.gap),
            str(d.groups),
            f"{d.created.astimezone():%Y-%m-%d %H:%M}",
            state_of(d),
        )
        for d in sorted(designs, key=lambda d: d.network)
    ]
    return table(header, rows, right=(2, 4, 5, 6))


def state_of(design: DesignInfo) -> str:
    part = f", where {predicate(design.where)}" if design.where else ""
    return ("accepted" if design.accepted else "draft") + ", out of date" * design.out_of_date + part
