"""hrn update"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from hrnplatform.cli.flags import spread
from hrnplatform.cli.read_flags import ReadFlags
from hrnplatform.cli.terminal import progress_bar, say, show
from hrnplatform.cli.update_flags import EditFlags
from hrnplatform.model.errors import InputError


@spread
def command(
    network: Annotated[str, typer.Argument(help="A stored network.")],
    edits: EditFlags,
    reading: ReadFlags,
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Tables of the sites, links or demands that are new or changed."),
    ] = None,
    scale_demands: Annotated[
        float | None, typer.Option(help="Multiply every stored demand: 1.2 is 20% growth.", metavar="FACTOR")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would change, and store nothing.")
    ] = False,
) -> None:
    """Add, change or remove sites, links and demands, as a new version of the network."""
    from hrnplatform.workflows.update import update
    from hrnplatform.workflows.watcher import Watcher

    typed, hints = list(edits.edits()), reading.hints(None)
    if not (typed or files or hints.demands or scale_demands is not None):
        raise InputError("nothing to change: give a file, or a flag such as --add-site or --scale-demands")
    with progress_bar() as step:
        done = update(network, files or (), hints, typed, scale_demands, dry_run, Watcher(step, tell=say))
    if not done.changes:
        show(f"{network} is like that already, so no version was made.")
        return
    title = f"{network} is now at version {done.saved.version}:" if done.saved else f"{network} would have:"
    show("\n  ".join([title, *done.changes]))
    if done.saved and done.outdated:
        show(
            f"Its accepted design {done.outdated} is out of date. Run: hrn reoptimize {shlex.quote(network)}"
        )
