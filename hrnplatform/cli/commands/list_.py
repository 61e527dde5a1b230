"""hrn list"""

import json
from typing import Annotated

import typer

from hrnplatform.cli.terminal import progress_bar, say, show


def command(
    network: Annotated[str | None, typer.Argument(help="Only this network and its designs.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print them as JSON.")] = False,
) -> None:
    """List the stored networks and designs."""
    from hrnplatform.cli.listed import designs_table, networks_table
    from hrnplatform.store.store import Store

    with progress_bar() as report, Store.open(report) as store:
        networks, designs = store.networks(network), store.designs(network)
    if as_json:
        listed = {"networks": [n._asdict() for n in networks], "designs": [d._asdict() for d in designs]}
        print(json.dumps(listed, default=lambda moment: moment.isoformat()))
    elif not networks:
        show("Nothing is stored yet. Start with `hrn import FILE`, or `hrn design topohub:sndlib/germany50`.")
    else:
        show(networks_table(networks) + (f"\n\n{designs_table(designs)}" if designs else ""))
    for problem in (problem for n in networks for problem in n.problems[:5]):
        say(f"warning: {problem}")
