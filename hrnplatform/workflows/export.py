"""Write a design in the format that the file's extension names."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hrnplatform.analysis import tables as findings
from hrnplatform.analysis.assessment import Assessment
from hrnplatform.analysis.assumptions import Assumptions
from hrnplatform.formats.design_json import design_to_dict
from hrnplatform.formats.export import tables
from hrnplatform.formats.export.csv import to_csv
from hrnplatform.formats.export.geojson import to_geojson
from hrnplatform.formats.export.geopackage import to_geopackage
from hrnplatform.formats.export.graphml import to_graphml
from hrnplatform.formats.export.kml import to_kml
from hrnplatform.formats.export.tables import Table
from hrnplatform.formats.export.workbook import to_workbook
from hrnplatform.model.design import Design, validate
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.report.colours import group_colours
from hrnplatform.report.svg import map_svg
from hrnplatform.workflows.files import check_writable, write_bytes

EXTENSIONS = (".geojson", ".gpkg", ".kml", ".xlsx", ".csv", ".graphml", ".svg", ".json")

_COLOURED = {".geojson": to_geojson, ".gpkg": to_geopackage, ".kml": to_kml, ".graphml": to_graphml}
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


@dataclass(frozen=True)
class Export:
    """The files to write. What cannot be written, or what no file would use, is refused at once."""

    paths: Sequence[Path]
    table: str | None = None
    assumptions: Assumptions = field(default_factory=Assumptions)

    def __post_init__(self) -> None:
        for path in self.paths:
            _check_extension(path)
            check_writable(path)
        extensions = {path.suffix.lower() for path in self.paths}
        if self.table is not None and ".csv" not in extensions:
            raise InputError("--table applies to .csv only; a workbook holds every table")
        if self.table is not None and self.table not in _TABLES:
            hint = did_you_mean(self.table, _TABLES)
            raise InputError(f"--table must be one of {', '.join(_TABLES)}, not {self.table!r}{hint}")
        needed = ".xlsx" in extensions or self.table in ("availability", "materials")
        if self.assumptions != Assumptions() and not needed:
            raise InputError(
                "--cuts-per-1000km, --repair-hours and --ring-rates apply to .xlsx, "
                "and to .csv with --table availability or materials"
            )

    def write(self, design: Design) -> None:
        """No file is written unless the design suits every format asked for."""
        contents = [self._content(design, path.suffix.lower()) for path in self.paths]
        for path, content in zip(self.paths, contents, strict=True):
            write_bytes(path, content)

    def _content(self, design: Design, extension: str) -> bytes:
        if extension == ".json":
            return json.dumps(design_to_dict(design), ensure_ascii=False, allow_nan=False).encode() + b"\n"
        if extension == ".csv":
            return to_csv(_TABLES[self.table or "sites"](Assessment(design, self.assumptions)))
        if extension == ".xlsx":
            found = Assessment(design, self.assumptions)
            sheets = {name.replace("-", " ").capitalize(): make(found) for name, make in _TABLES.items()}
            return to_workbook(sheets)
        validate(design)
        if extension == ".svg":
            return map_svg(design).encode()
        colours = dict(zip(design.layout.names, group_colours(design), strict=True))
        return _COLOURED[extension](design, colours)


def _check_extension(path: Path) -> None:
    if (extension := path.suffix.lower()) not in EXTENSIONS:
        hint = "; `hrn report` writes pages" if "htm" in extension else did_you_mean(extension, EXTENSIONS)
        raise InputError(f"{path}: the extension must be one of {', '.join(EXTENSIONS)}{hint}")
