"""hrn show"""

from typing import Annotated

import typer


def command(
    name: Annotated[str, typer.Argument(help="A stored network or design, or a design file.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print it as hrn-network/1 or hrn-design/1.")
    ] = False,
) -> None:
    """Show a network or a design."""
    from hrnplatform.cli.shown import print_design, print_stored
    from hrnplatform.workflows.sources import is_stored_name, load_design

    if is_stored_name(name):
        print_stored(name, as_json)
    else:
        print_design(load_design(name), as_json)
