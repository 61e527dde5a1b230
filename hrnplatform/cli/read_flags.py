"""The flags that say how to read files, shared by every command that reads them."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from hrnplatform.formats.hints import FIELDS, Coordinates, DecimalMark, Hints, LengthUnit
from hrnplatform.model.errors import InputError


def _option(flag: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=help, metavar=metavar, show_default=False, rich_help_panel="Reading files")


@dataclass(frozen=True)
class ReadFlags:
    demands: Annotated[
        Path | None, _option("--demands", "Take the demands from this file, in place of any others.", "FILE")
    ] = None
    column: Annotated[
        list[str] | None,
        _option("--column", f"Name a column; repeatable. OURS is one of {', '.join(FIELDS)}.", "OURS=THEIRS"),
    ] = None
    gravity: Annotated[
        float | None, _option("--gravity", "Make demands that add up to this volume.", "TOTAL")
    ] = None
    gravity_by: Annotated[
        str | None,
        _option(
            "--gravity-by", "The site property that weighs them, or none. Default: population.", "PROPERTY"
        ),
    ] = None
    coordinates: Annotated[
        Coordinates | None, _option("--coordinates", "Whether positions are degrees, or x and y on a plane.")
    ] = None
    crs: Annotated[
        str | None,
        _option("--crs", "The coordinate system of files that declare none, such as EPSG:25832.", "SYSTEM"),
    ] = None
    layer: Annotated[
        list[str] | None, _option("--layer", "Read only this layer of a GIS file; repeatable.", "NAME")
    ] = None
    length_unit: Annotated[
        LengthUnit | None, _option("--length-unit", "The unit of lengths whose column names none.")
    ] = None
    decimal: Annotated[
        DecimalMark | None, _option("--decimal", "The decimal mark, where 1,234 could be read two ways.")
    ] = None
    encoding: Annotated[
        str | None,
        _option("--encoding", "The code page of files that are not Unicode, such as cp1250.", "NAME"),
    ] = None
    snap: Annotated[
        float | None, _option("--snap", "How near a line on a map must come to a site to join it.", "KM")
    ] = None
    largest_component: Annotated[
        bool, _option("--largest-component", "Keep only the largest connected part.")
    ] = False
    skip_unknown: Annotated[
        bool, _option("--skip-unknown", "Leave out links and demands that name an unknown site.")
    ] = False
    skip_unplaced: Annotated[
        bool, _option("--skip-unplaced", "Leave out sites with no position, and their links and demands.")
    ] = False

    def hints(self, name: str | None = None) -> Hints:
        values = {f.name: getattr(self, f.name) for f in fields(self)}
        values |= {"name": name, "column": _columns(self.column or []), "layer": tuple(self.layer or ())}
        return Hints(**values)


def _columns(assignments: list[str]) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for assignment in assignments:
        ours, _, theirs = (part.strip() for part in assignment.partition("="))
        if not theirs:
            raise InputError(f"--column takes OURS=THEIRS, such as id=Code, not {assignment!r}")
        columns.setdefault(ours.lower(), []).append(theirs)
    return columns
