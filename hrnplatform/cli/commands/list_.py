"""hrn list"""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from hrnplatform.cli.terminal import figure, percent, progress_bar, say, show, table

if TYPE_CHECKING:
    from hrnplatform.store.listing import DesignInfo, NetworkInfo


def command(
    network: Annotated[str | None, typer.Argument(help="Only this network and its designs.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print them as JSON.")] = False,
) -> None:
    """List the stored networks and designs."""
    from hrnplatform.store.store import Store

    with progress_bar() as report, Store.open(report) as store:
        networks, designs = store.networks(network), store.designs(network)
    if as_json:
        listed = {"networks": [n._asdict() for n in networks], "designs": [d._asdict() for d in designs]}
        print(json.dumps(listed, default=lambda moment: moment.isoformat()))
    elif not networks:
        show("Nothing is stored yet. Start with `hrn import FILE`, or `hrn design topohub:sndlib/germany50`.")
    else:
        show(_networks(networks) + (f"\n\n{_designs(designs)}" if designs else ""))
    for problem in (problem for n in networks for problem in n.problems[:5]):
        say(f"warning: {problem}")


def _networks(networks: list["NetworkInfo"]) -> str:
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


def _designs(designs: list["DesignInfo"]) -> str:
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
            ("accepted" if d.accepted else "draft")
            + ", out of date" * d.out_of_date
            + (f", where {d.where}" if d.where else ""),
        )
        for d in sorted(designs, key=lambda d: d.network)
    ]
    return table(header, rows, right=(2, 4, 5, 6))
