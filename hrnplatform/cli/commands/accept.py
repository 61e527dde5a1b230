"""hrn accept"""

from shlex import quote
from typing import Annotated

import typer

from hrnplatform.cli.terminal import predicate, progress_bar, show
from hrnplatform.model.words import figure


def command(
    design: Annotated[str, typer.Argument(help="A stored design, or a design file, which is stored first.")],
) -> None:
    """Make a design its network's current one, and write the hierarchy labels."""
    from hrnplatform.store.designs import nothing_to_accept
    from hrnplatform.store.store import Store
    from hrnplatform.workflows.sources import is_stored_name, load_design

    from_file = None if is_stored_name(design) else load_design(design)
    if from_file and not from_file.groups:
        raise nothing_to_accept(design, from_file.status)
    with progress_bar() as report, Store.open(report) as store:
        accepted = store.accept(store.save(from_file) if from_file else design)
    cost = figure(accepted.cost)
    part = f", for its sites where {predicate(accepted.where)}" if accepted.where else ""
    show(f"{accepted.name} (cost {cost}) is now the accepted design of {accepted.network}{part}.")
    show(f"Next: hrn query hierarchy --param {quote('network=' + accepted.network)}")
