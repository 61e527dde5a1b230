"""Which format a file is in, by its content, and the call to that format's reader."""

import re
from dataclasses import replace

from hrnplatform.formats.archive import gunzip, member_names, unzip
from hrnplatform.formats.draft import Draft
from hrnplatform.formats.graphs.gml import read_gml
from hrnplatform.formats.graphs.graphml import read_graphml
from hrnplatform.formats.graphs.net2plan import read_net2plan
from hrnplatform.formats.json_kinds import gis_ending, read_json
from hrnplatform.formats.json_text import parse_json_lines
from hrnplatform.formats.maps import datasets
from hrnplatform.formats.maps.gis import read_datasets
from hrnplatform.formats.maps.kml import read_kml
from hrnplatform.formats.sndlib import read_native, read_sndlib_xml
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.delimited import read_delimited
from hrnplatform.formats.tables.ods import ods_sheets
from hrnplatform.formats.tables.read import read_tables
from hrnplatform.formats.tables.workbook import read_workbook, xls_sheets
from hrnplatform.formats.tables.xlsx import xlsx_sheets
from hrnplatform.formats.tsplib import read_tsplib
from hrnplatform.formats.xml_text import parse_xml, root_tag
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import some

_ZIP, _GZIP, _OLD_OFFICE = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format": "a database, but no GeoPackage; save it as one, or as CSV",
    b"PAR1\x15": "a Parquet file; save it as a GeoPackage or as CSV",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file itself",
}
_REFERRING = {"OGRVRTDataSource": "a GDAL virtual file", "FeatureCollection": "Geography Markup Language"}
_WORKBOOKS = {"xl/workbook.xml": xlsx_sheets, "content.xml": ods_sheets}
_PACKED = tuple(".kml .csv .tsv .txt .json .geojson .xml .gml .graphml .n2p .tsp .gpx .topojson".split())  # noqa: SIM905
# JSON under a comment or in a code fence is known too, so that the error says what to remove.
_JSON = re.compile(r"(?:(?://|```|/\*)[^\n]*\s*+)*+(?:\{\s*[\"'}/\w]|\[\s*[\[\]{])")
_SNDLIB = re.compile(r"^[ \t]*(\?SNDlib|(NODES|LINKS|DEMANDS)[ \t]*\([ \t]*$)", re.MULTILINE)
_TSPLIB = re.compile(r"^[ \t]*(EDGE_WEIGHT_TYPE[ \t]*:|NODE_COORD_SECTION|TOUR_SECTION)", re.MULTILINE)
_GML = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)


def read_source(source: Source) -> list[Draft]:
    """One draft for a file, or for each file in an archive, or each layer of a GIS file."""
    if source.path and source.path.is_dir():
        return read_datasets([datasets.in_folder(source, source.path)], source)
    if source.data.startswith(_GZIP):
        source = replace(source, data=gunzip(source))
    if source.data.startswith(_ZIP):
        return _read_zip(source)
    if source.label.lower().endswith(datasets.COMPANIONS[".shp"]):
        raise InputError(f"{source.label}: is one part of a shapefile; name the .shp file")
    if ending := datasets.ending_of(source.data):
        return _read_gis(source, ending)
    if source.data.startswith(_OLD_OFFICE):
        read_tables(read_workbook(source, xls_sheets), source)
        return [source.draft]
    return _read_text(source)


def _read_gis(source: Source, ending: str) -> list[Draft]:
    return read_datasets([datasets.single(source, ending)], source)


def _read_zip(source: Source) -> list[Draft]:
    names = member_names(source)
    if sheets := next((sheets for mark, sheets in _WORKBOOKS.items() if mark in names), None):
        read_tables(read_workbook(source, sheets), source)
        return [source.draft]
    if "xl/workbook.bin" in names:
        raise InputError(f"{source.label}: is a binary workbook; save it as .xlsx")
    found, used = datasets.in_archive(names, lambda name: unzip(source, [name])[0], source.label)
    names = [name for name in names if name not in used]
    # Beside GIS data, text files are its licence and description.
    endings = (".csv", ".tsv", ".geojson") if found else _PACKED
    maps = [name for name in names if name.lower().endswith(".kml") and not found]
    chosen = maps or [name for name in names if name.lower().endswith(endings)]
    if not (chosen or found) or "[Content_Types].xml" in names:
        raise InputError(f"{source.label}: holds no workbook, map or table, but {some(names) or 'nothing'}")
    drafts = read_datasets(found, source) if found else []
    for name, data in zip(chosen, unzip(source, chosen), strict=True):
        draft = Draft(source.label if len(chosen) == 1 and not found else f"{source.label}/{name}")
        drafts += _read_text(replace(source, data=data, draft=draft, path=None))
    unread = (name for name in names if name not in chosen and not name.lower().endswith((".png", ".jpg")))
    drafts[0].note_unread("the packed files", unread)
    return drafts


def _read_text(source: Source) -> list[Draft]:
    for start, what in _FOREIGN.items():
        if source.data.startswith(start):
            raise InputError(f"{source.label}: is {what}")
    top = source.text[:100_000].lstrip()
    if _JSON.match(top):
        values = parse_json_lines(source.text, source.label)
        if ending := gis_ending(values):
            return _read_gis(replace(source, data=source.text.encode()), ending)
        read_json(values, source)
    elif re.match(r"<[?!\w]", top):
        return _read_xml(source)
    elif _SNDLIB.search(top):
        read_native(source)
    elif _TSPLIB.search(top):
        read_tsplib(source)
    elif _GML.search(top):
        read_gml(source)
    else:
        read_tables([read_delimited(source)], source)
    return [source.draft]


def _read_xml(source: Source) -> list[Draft]:
    if re.match(r"\s*<(!doctype )?html", source.text[:1000], re.IGNORECASE):
        raise InputError(
            f"{source.label}: is a web page; download the file itself, not the page that shows it"
        )
    tag = root_tag(source.text, source.label)
    if tag == "gpx":
        return _read_gis(source, ".gpx")
    if tag in _REFERRING:
        cause = "which can refer to other files and to URLs, and is not read; save it as a GeoPackage"
        raise InputError(f"{source.label}: is {_REFERRING[tag]}, {cause}")
    if tag in ("kml", "Document", "Folder"):
        read_kml(parse_xml(source.text, source.label), source)
    elif tag == "graphml":
        read_graphml(parse_xml(source.text, source.label), source)
    elif tag == "network" and re.search(r"[<:](networkStructure|demands)\b", source.text):
        read_sndlib_xml(parse_xml(source.text, source.label), source)
    elif tag == "network" and "xCoord" in source.text:
        read_net2plan(parse_xml(source.text, source.label), source)
    else:
        raise InputError(
            f"{source.label}: is XML, but <{tag}> here is not KML, GPX, GraphML, SNDlib or Net2Plan"
        )
    return [source.draft]
