"""`hrn diff`: the work order that turns one design into another."""

import json
from typing import Annotated

import typer

from hrnplatform.cli.check_flags import DESIGN_HELP
from hrnplatform.cli.terminal import progress_bar, show
from hrnplatform.cli.work_order import work_order


def command(
    before: Annotated[str, typer.Argument(metavar="A", help=DESIGN_HELP, show_default=False)],
    after: Annotated[str, typer.Argument(metavar="B", help="The design to get to.", show_default=False)],
    as_json: Annotated[bool, typer.Option("--json", help="Print the difference as JSON.")] = False,
) -> None:
    """Show what changes from one design to another, as a work order."""
    from hrnplatform.analysis.difference import difference
    from hrnplatform.workflows.evidence import valid_design

    with progress_bar() as progress:
        found = difference(valid_design(before, progress), valid_design(after, progress))
    if as_json:
        print(json.dumps(found.to_dict()))
    else:
        show(work_order(found))
