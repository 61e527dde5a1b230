"""hrn delete"""

import sys
from typing import Annotated

import typer

from hrnplatform.cli.terminal import progress_bar, say, show


def command(
    name: Annotated[
        str, typer.Argument(help="A stored design, or a network with all its versions and designs.")
    ],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first, even on a terminal.")] = False,
) -> None:
    """Delete a design or a network."""
    from hrnplatform.store.store import Store

    with progress_bar() as report, Store.open(report) as store:
        if store.kind(name) == "network":
            found = store.networks(name)[0]
            what = f"the network {name}, with {found.version} version(s) and {found.designs} design(s)"
            grave = True
        else:
            design = store.about(name)
            what = (
                f"the accepted design {name} of {design.network}" if design.accepted else f"the draft {name}"
            )
            grave = design.accepted
        if grave and not yes and sys.stdin.isatty():
            say(f"This deletes {what}.")
            typer.confirm("Go on?", abort=True, err=True)
        store.delete(name)
    show(f"Deleted {what}.")
