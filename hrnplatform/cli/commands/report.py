"""`hrn report`: one page that shows a design."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from hrnplatform.cli.check_flags import CheckFlags, DesignArgument
from hrnplatform.cli.flags import spread
from hrnplatform.cli.terminal import progress_bar, show, warn


@spread
def command(
    design: DesignArgument,
    flags: CheckFlags,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The page to write; by default the design's name, with .html.",
        ),
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="DESIGN", help="Show what changes from this design.")
    ] = None,
) -> None:
    """Write one HTML page, which needs no network, with the map, the costs and every failure."""
    from hrnplatform.report.page import report_page
    from hrnplatform.workflows.evidence import evidence, valid_design, validated
    from hrnplatform.workflows.files import check_writable, file_stem, write_text

    assumptions = flags.assumptions()
    with progress_bar() as progress:
        found = evidence(design, progress)
        shown = validated(found.design, design)
        earlier = None if against is None else valid_design(against, progress)
    stem = file_stem(shown.name or "")
    output = output or Path(f"{stem or 'report'}.html")
    check_writable(output, design, against)
    warn(found.warning)
    if found.warning:
        # The page travels without the terminal.
        shown = replace(shown, notes=(found.warning, *shown.notes))
    write_text(output, report_page(shown, assumptions, earlier))
    show(f"Wrote {output}")
