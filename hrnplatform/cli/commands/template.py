"""hrn template"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from hrnplatform.cli.terminal import show
from hrnplatform.model.errors import InputError


def command(
    file: Annotated[
        Path | None, typer.Argument(help="The workbook to write; network.xlsx by default.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The same, as a flag.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write an example workbook of sites, links and demands, to fill with your own."""
    from hrnplatform.formats.template import template_workbook
    from hrnplatform.workflows.files import write_bytes

    if file and output:
        raise InputError("name the file once, with or without -o")
    path = file or output or Path("network.xlsx")
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the template is an Excel workbook, so its name must end in .xlsx")
    if path.is_file() and path.stat().st_size and not force:
        raise InputError(f"{path} exists already; name another file, or replace it with --force")
    write_bytes(path, template_workbook())
    show(f"Wrote {path}. Type over its example, or try it as it is: hrn design {shlex.quote(str(path))}")
