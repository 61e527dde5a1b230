"""Write a design in the format that the file's extension names."""

import json
from collections.abc import Callable
from pathlib import Path

from hrnplatform.analysis import tables as findings
from hrnplatform.analysis.assessment import Assessment
from hrnplatform.analysis.assumptions import Assumptions
from hrnplatform.formats.design_json import design_to_dict
from hrnplatform.formats.export import tables
from hrnplatform.formats.export.csv import to_csv
from hrnplatform.formats.export.geojson import to_geojson
from hrnplatform.formats.export.graphml import to_graphml
from hrnplatform.formats.export.kml import to_kml
from hrnplatform.formats.export.tables import Table
from hrnplatform.formats.export.workbook import to_workbook
from hrnplatform.model.design import Design, validate
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.report.colours import group_colours
from hrnplatform.report.svg import map_svg
from hrnplatform.workflows.files import check_writable, write_bytes

EXTENSIONS = (".geojson", ".kml", ".xlsx", ".csv", ".graphml", ".svg", ".json")

_COLOURED = {".geojson": to_geojson, ".kml": to_kml, ".graphml": to_graphml}
_TABLES: dict[str, Callable[[Assessment], Table]] = {
    "summary": lambda found: tables.summary(found.design),
    "groups": lambda found: tables.groups(found.design),
    "sites": lambda found: tables.sites(found.design),
    "design-links": lambda found: tables.design_links(found.design),
    "ducts": lambda found: tables.ducts(found.design),
    "demands": lambda found: tables.demands(found.design),
    "routes": lambda found: tables.routes(found.design),
    "failures": lambda found: Table(*findings.failures(found)),
    "availability": lambda found: Table(*findings.availability(found)),
    "materials": lambda found: Table(*findings.materials(found)),
}


def check_export(*paths: Path, table: str | None = None, assumptions: Assumptions | None = None) -> None:
    """Refuse what cannot be written, and options that no file would use, before a design is fetched."""
    for path in paths:
        if (extension := path.suffix.lower()) not in EXTENSIONS:
            hint = (
                "; `hrn report` writes pages" if "htm" in extension else did_you_mean(extension, EXTENSIONS)
            )
            raise InputError(f"{path}: the extension must be one of {', '.join(EXTENSIONS)}{hint}")
        check_writable(path)
    extensions = {path.suffix.lower() for path in paths}
    if table is not None and ".csv" not in extensions:
        raise InputError("--table applies to .csv only; a workbook holds every table")
    if table is not None and table not in _TABLES:
        hint = did_you_mean(table, _TABLES)
        raise InputError(f"--table must be one of {', '.join(_TABLES)}, not {table!r}{hint}")
    needed = ".xlsx" in extensions or table in ("availability", "materials")
    if assumptions not in (None, Assumptions()) and not needed:
        raise InputError(
            "--cuts-per-1000km, --repair-hours and --ring-rates apply to .xlsx, "
            "and to .csv with --table availability or materials"
        )


def export(
    design: Design, *paths: Path, table: str | None = None, assumptions: Assumptions | None = None
) -> None:
    """No file is written unless the design suits every format asked for."""
    check_export(*paths, table=table, assumptions=assumptions)
    contents = [_content(design, path.suffix.lower(), table or "sites", assumptions) for path in paths]
    for path, content in zip(paths, contents, strict=True):
        write_bytes(path, content)


def _content(design: Design, extension: str, table: str, assumptions: Assumptions | None) -> bytes:
    if extension == ".json":
        return json.dumps(design_to_dict(design), ensure_ascii=False, allow_nan=False).encode() + b"\n"
    if extension == ".csv":
        return to_csv(_TABLES[table](Assessment(design, assumptions)))
    if extension == ".xlsx":
        found = Assessment(design, assumptions)
        return to_workbook(
            {name.replace("-", " ").capitalize(): make(found) for name, make in _TABLES.items()}
        )
    validate(design)
    if extension == ".svg":
        return map_svg(design).encode()
    return _COLOURED[extension](design, dict(zip(design.layout.names, group_colours(design), strict=True)))
