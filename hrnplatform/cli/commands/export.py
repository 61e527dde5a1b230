"""`hrn export`: a design as a file for other tools."""

from pathlib import Path
from typing import Annotated

import typer

from hrnplatform.cli.check_flags import CheckFlags, DesignArgument
from hrnplatform.cli.flags import spread
from hrnplatform.cli.terminal import progress_bar, show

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
    from hrnplatform.workflows.evidence import check_apart
    from hrnplatform.workflows.export import Export
    from hrnplatform.workflows.sources import load_design

    export = Export(output, table, flags.assumptions())
    for path in output:
        check_apart(path, design)
    with progress_bar() as progress:
        loaded = load_design(design, progress)
    export.write(loaded)
    for path in output:
        show(f"Wrote {path}")
