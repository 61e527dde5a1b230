"""hrn import"""

from typing import Annotated

import typer

from hrnplatform.cli.flags import spread
from hrnplatform.cli.read_flags import ReadFlags


@spread
def command(
    files: Annotated[
        list[str],
        typer.Argument(
            help="The files of one network, a name such as topohub:sndlib/germany50, or a design file."
        ),
    ],
    reading: ReadFlags,
    name: Annotated[str | None, typer.Option(help="Store it under this name, and not the file's.")] = None,
    no_store: Annotated[
        bool, typer.Option("--no-store", help="Only read and check; use no database.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the network as hrn-network/1.")] = False,
) -> None:
    """Read tables, maps, graphs or research files as one network, and store it.

    The format is recognised by content. Importing a changed file under the same name makes a new version.
    """
    hints = reading.hints(name)

    from hrnplatform.cli.imported import print_imported
    from hrnplatform.cli.terminal import progress_bar
    from hrnplatform.workflows.importing import import_files

    with progress_bar() as step:
        imported = import_files(files, hints, step, keep=not no_store)
    print_imported(imported, as_json)
