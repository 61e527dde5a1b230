"""hrn delete"""

import sys
from typing import Annotated

import typer

from hrnplatform.cli.terminal import progress_bar, say, show
from hrnplatform.model.words import counted


def command(
    name: Annotated[
        str, typer.Argument(help="A stored design, or a network with all its versions and designs.")
    ],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first, even on a terminal.")] = False,
) -> None:
    """Delete a design or a network."""
    from hrnplatform.store.store import Store

    with progress_bar() as report, Store.open(report) as store:
        kind = store.kind(name)
        if kind and not yes and sys.stdin.isatty():
            if kind == "network":
                designs = counted(len(store.designs(name)), "design")
                _ask(f"The network {name} goes with its versions and {designs}.")
            elif (design := store.about(name)).accepted:
                _ask(f"{name} is the accepted design of {design.network}.")
        store.delete(name)
    show(f"Deleted the {kind} {name}{', with its versions and designs' * (kind == 'network')}.")


def _ask(warning: str) -> None:
    say(warning)
    typer.confirm("Delete it?", abort=True, err=True)
