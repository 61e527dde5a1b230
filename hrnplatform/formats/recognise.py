"""Which format a file is in, by its content, and the call to that format's reader."""

import re
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from hrnplatform.formats.archive import gunzip, member_names, unzip
from hrnplatform.formats.draft import Draft
from hrnplatform.formats.graphs.gml import read_gml
from hrnplatform.formats.graphs.graph import add_graph
from hrnplatform.formats.graphs.graphml import read_graphml
from hrnplatform.formats.graphs.net2plan import read_net2plan
from hrnplatform.formats.graphs.node_link import node_link_graph
from hrnplatform.formats.graphs.topohub import forget_false_lengths
from hrnplatform.formats.json_text import parse_json
from hrnplatform.formats.maps.geojson import read_geojson
from hrnplatform.formats.maps.kml import read_kml
from hrnplatform.formats.network_json import read_network_json
from hrnplatform.formats.sndlib import read_native, read_sndlib_xml
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.delimited import read_delimited
from hrnplatform.formats.tables.read import read_records, read_tables
from hrnplatform.formats.tables.workbook import read_xls, read_xlsx
from hrnplatform.formats.tsplib import read_tsplib
from hrnplatform.formats.xml_text import parse_xml
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import some

_ZIP, _GZIP, _OLD_OFFICE = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x00\x00\x27\x0a": "a shapefile; save it as GeoJSON",
    b"SQLite format": "a database or a GeoPackage; save it as GeoJSON or CSV",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file itself",
}
_FOREIGN_MEMBERS = {
    "content.xml": "an OpenDocument file; save it as .xlsx or CSV",
    "workbook.bin": "a binary workbook; save it as .xlsx",
    ".shp": "a shapefile; save it as GeoJSON",
}
_PACKED = (".kml", ".csv", ".tsv", ".txt", ".json", ".geojson", ".xml", ".gml", ".graphml", ".n2p", ".tsp")
# JSON under a comment or in a code fence is known too, so that the error says what to remove.
_JSON = re.compile(r"(?:(?://|```|/\*)[^\n]*\s*+)*+(?:\{\s*[\"'}/\w]|\[\s*[\[\]{])")
_SNDLIB = re.compile(r"^[ \t]*(\?SNDlib|(NODES|LINKS|DEMANDS)[ \t]*\([ \t]*$)", re.MULTILINE)
_TSPLIB = re.compile(r"^[ \t]*(EDGE_WEIGHT_TYPE[ \t]*:|NODE_COORD_SECTION|TOUR_SECTION)", re.MULTILINE)
_GML = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)


def read_source(source: Source) -> list[Draft]:
    """One draft for a file, or for each file in an archive."""
    if source.data.startswith(_GZIP):
        source = replace(source, data=gunzip(source))
    if source.data.startswith(_ZIP):
        return _read_zip(source)
    if source.data.startswith(_OLD_OFFICE):
        read_tables(read_xls(source), source)
    else:
        _read_text(source)
    return [source.draft]


def _read_zip(source: Source) -> list[Draft]:
    names = member_names(source)
    if "xl/workbook.xml" in names:
        read_tables(read_xlsx(source), source)
        return [source.draft]
    for ending, what in _FOREIGN_MEMBERS.items():
        if any(name.endswith(ending) for name in names):
            raise InputError(f"{source.label}: is {what}")
    chosen = [n for n in names if n.lower().endswith(".kml")] or [
        n for n in names if n.lower().endswith(_PACKED)
    ]
    if not chosen or "[Content_Types].xml" in names:
        raise InputError(f"{source.label}: holds no workbook, map or table, but {some(names) or 'nothing'}")
    drafts = [Draft(source.label if len(chosen) == 1 else f"{source.label}/{name}") for name in chosen]
    for draft, data in zip(drafts, unzip(source, chosen), strict=True):
        _read_text(replace(source, data=data, draft=draft))
    return drafts


def _read_text(source: Source) -> None:
    for start, what in _FOREIGN.items():
        if source.data.startswith(start):
            raise InputError(f"{source.label}: is {what}")
    top = source.text[:100_000].lstrip()
    if _JSON.match(top):
        _read_json(parse_json(source.text, source.label), source)
    elif re.match(r"<[?!\w]", top):
        _read_xml(source)
    elif _SNDLIB.search(top):
        read_native(source)
    elif _TSPLIB.search(top):
        read_tsplib(source)
    elif _GML.search(top):
        read_gml(source)
    else:
        read_tables([read_delimited(source)], source)


def _read_json(values: Any, source: Source) -> None:
    draft = source.draft
    if isinstance(values, list):
        if not all(isinstance(item, dict) for item in values):
            raise InputError(
                f"{source.label}: a JSON list must hold objects, one for each site, link or demand"
            )
        places = [f"{source.label}, [{k}]" for k in range(len(values))]
        read_records(values, PurePath(source.label).stem, places, source)
    elif str(values.get("format")).startswith("hrn-design/") and "network" in values:
        draft.note("is a design; read its network.")
        read_network_json(values["network"], draft)
    elif values.get("type") in ("FeatureCollection", "Feature"):
        read_geojson(values, source)
    elif "nodes" in values and "sites" not in values:
        graph = node_link_graph(values, draft)
        add_graph(graph, draft, source.hints)
        if any("ecmp_fwd" in edge.attributes for edge in graph.edges):
            forget_false_lengths(draft, source.hints)
    elif values.keys() & {"format", "sites", "links", "demands"}:
        read_network_json(values, draft)
    else:
        found = some(map(repr, values)) or "none"
        raise InputError(
            f"{source.label}: is JSON, but not hrn-network/1, GeoJSON or node-link; its keys are {found}"
        )


def _read_xml(source: Source) -> None:
    if re.match(r"\s*<(!doctype )?html", source.text[:1000], re.IGNORECASE):
        raise InputError(
            f"{source.label}: is a web page; download the file itself, not the page that shows it"
        )
    root = parse_xml(source.text, source.label)
    if root.tag in ("kml", "Document", "Folder"):
        read_kml(root, source)
    elif root.tag == "graphml":
        read_graphml(root, source)
    elif root.tag == "network" and (root.own("networkStructure") or root.own("demands")):
        read_sndlib_xml(root, source)
    elif root.tag == "network" and any("xCoord" in node.attributes for node in root.all("node")):
        read_net2plan(root, source)
    else:
        raise InputError(
            f"{source.label}: is XML, but <{root.tag}> here is not KML, GraphML, SNDlib or Net2Plan"
        )
