"""`hrn export`: a design as a file for other tools."""

from pathlib import Path
from typing import Annotated

import typer

from hrnplatform.cli.check_flags import CheckFlags, DesignArgument
from hrnplatform.cli.flags import spread
from hrnplatform.cli.terminal import progress_bar, show, warn

_OUTPUT = "The file to write: .geojson, .gpkg, .kml, .xlsx, .csv, .graphml, .svg or .json. Repeatable."
_TABLE = (
    "What a .csv holds: sites (the default), design-links, groups, ducts, demands, routes, "
    "failures, availability, materials or summary."
)


@spread
def command(
    design: DesignArgument,
    flags: CheckFlags,
    output: Annotated[list[Path], typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT)],
    table: Annotated[str | None, typer.Option(metavar="NAME", help=_TABLE)] = None,
) -> None:
    """Write a design for other tools, in the format that the file's extension names."""
    from hrnplatform.workflows.evidence import evidence
    from hrnplatform.workflows.export import Export
    from hrnplatform.workflows.files import check_writable

    export = Export(output, table, flags.assumptions())
    for path in output:
        check_writable(path, design)
    with progress_bar() as progress:
        loaded = evidence(design, progress)
    warn(loaded.warning)
    export.write(loaded.design)
    for path in output:
        show(f"Wrote {path}")
