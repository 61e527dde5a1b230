"""Shapefiles, GeoPackages and other formats that GDAL reads: which layers count, and their features."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from hrnplatform.formats.crs import PLANE, WGS84
from hrnplatform.formats.decoding import encoding_of
from hrnplatform.formats.draft import Draft, Kind
from hrnplatform.formats.limits import MAX_ROWS
from hrnplatform.formats.maps import gdal_reader
from hrnplatform.formats.maps.datasets import DRIVERS, Dataset
from hrnplatform.formats.maps.geojson import add_collection
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.kinds import kind_of
from hrnplatform.formats.tables.read import read_records
from hrnplatform.formats.tables.vocabulary import end_columns, title_claim
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import some

_BYTES = "ISO-8859-1"
"""Gives each byte of a text as it is, to be decoded here."""


class _Layer(NamedTuple):
    name: str
    crs: str | None
    features: list[dict[str, Any]]

    @property
    def shapes(self) -> set[str]:
        return {x["geometry"]["type"].removeprefix("Multi") for x in self.features if x["geometry"]}


def read_datasets(datasets: list[Dataset], source: Source) -> list[Draft]:
    """The source's own draft, and one for each layer, since each has its own coordinate system."""
    layers = _layers(datasets, source)
    source.draft.layers |= {layer.name for layer in layers}
    drafts = [source.draft]
    for layer in _chosen(layers, source):
        label = f"{source.label}, layer {layer.name}" if len(layers) > 1 else source.label
        part = replace(source, draft=Draft(label))
        places = [f"{label}, feature {k}" for k in range(1, len(layer.features) + 1)]
        if layer.shapes:
            add_collection(layer.features, places, _declared(layer.crs), part)
            told = part.draft.crs or source.hints.crs or source.hints.coordinates
            if not told and part.draft.drawn_in != "planar":
                part.draft.note(
                    "declares no coordinate system; assumed degrees. If not, set --coordinates planar."
                )
        else:
            read_records([x["properties"] for x in layer.features], layer.name, places, part)
        drafts.append(part.draft)
    return drafts


def _declared(crs: str | None) -> str | None:
    """A GeoPackage must name a system, and has made-up ones for none."""
    if crs is None or "undefined" in crs[:40].lower():
        return None
    return PLANE if crs.startswith(("LOCAL_CS", "ENGCRS")) else WGS84 if crs == "EPSG:4979" else crs


def _chosen(layers: list[_Layer], source: Source) -> list[_Layer]:
    """Those that `--layer` names, or else for each kind those with the best claim by their names."""
    asked = [name.casefold() for name in source.hints.layers]
    if chosen := [layer for layer in layers if layer.name.casefold() in asked and layer.features]:
        if areas := some(repr(layer.name) for layer in chosen if layer.shapes == {"Polygon"}):
            raise InputError(f"{source.label}: the layer {areas} holds only polygons, and no points or lines")
        return chosen
    kinds = [_kind(layer, source) for layer in layers]
    for kind in filter(None, dict.fromkeys(kinds)):
        rivals = [layer for layer, own in zip(layers, kinds, strict=True) if own == kind]
        claim = max(title_claim(layer.name, kind) for layer in rivals)
        chosen += (best := [layer for layer in rivals if title_claim(layer.name, kind) == claim])
        if len(best) > 1:
            names = some((repr(layer.name) for layer in best), 20)
            source.draft.note(f"read the {kind} of all the layers {names}. To choose, set --layer NAME.")
    if not chosen:
        listed = some((repr(layer.name) for layer in layers), 20) or "none"
        raise InputError(f"{source.label}: has no layer of points or lines; its layers are {listed}")
    unused = (layer.name for layer in layers if layer.features and not any(layer is x for x in chosen))
    source.draft.note_unread("these layers, which --layer can name", unused)
    return chosen


def _kind(layer: _Layer, source: Source) -> Kind | None:
    if shapes := layer.shapes:
        return "links" if shapes - {"Point", "Polygon"} else "sites" if "Point" in shapes else None
    names = list(layer.features[0]["properties"]) if layer.features else []
    return kind_of(names, layer.name, source) if end_columns(names, source.hints) else None


def _layers(datasets: list[Dataset], source: Source) -> list[_Layer]:
    encodings = [_encoding(dataset, source) for dataset in datasets]
    layers = []
    for dataset, encoding, answer in zip(datasets, encodings, _ask_gdal(datasets, encodings), strict=True):
        if isinstance(answer, str):
            cause = answer.replace("data.", f"{dataset.name}.")[:200]
            raise InputError(f"{source.label}: cannot be read; is it damaged or incomplete? ({cause})")
        for own in answer:
            for feature in own["features"] if encoding else ():
                feature["properties"] = {
                    _decoded(k, encoding): _decoded(v, encoding) for k, v in feature["properties"].items()
                }
            # A format with one layer names it after the file, and we renamed that.
            name = dataset.name if own["name"] == "data" and len(answer) == 1 else own["name"]
            layers.append(_Layer(name, own["crs"], own["features"]))
    return layers


def _encoding(dataset: Dataset, source: Source) -> str | None:
    """Of a shapefile's attributes, unless the file states it."""
    if dataset.main != "data.shp":
        return None
    table = dataset.files.get("data.dbf")
    if table is None:
        source.draft.note(f"{dataset.name}.dbf is missing, so its shapes have no names or attributes.")
        return None
    # Byte 29 names a code page, but 87 stands for whichever the machine had.
    stated = "data.cpg" in dataset.files or table[29:30] not in (b"\0", b"\x57")
    if stated and not source.hints.encoding:
        return None
    rows = table[int.from_bytes(table[8:10], "little") :]
    return encoding_of(rows.replace(b"\0", b" "), source.hints.encoding, source.draft)


def _decoded(value: Any, encoding: str | None) -> Any:
    return value.encode(_BYTES).decode(encoding or _BYTES, "replace") if isinstance(value, str) else value


def _ask_gdal(datasets: list[Dataset], encodings: list[str | None]) -> list[Any]:
    """For each dataset its layers, or why it cannot be read. GDAL sees only copies."""
    with TemporaryDirectory() as folder:
        for k, dataset in enumerate(datasets):
            for name, data in dataset.files.items():
                (path := Path(folder, str(k), name)).parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(data)
        opened = [
            (f"{k}/{x.main}", own and _BYTES)
            for k, (x, own) in enumerate(zip(datasets, encodings, strict=True))
        ]
        done = subprocess.run(
            [sys.executable, "-P", gdal_reader.__file__],
            input=json.dumps({"drivers": DRIVERS, "datasets": opened, "most": MAX_ROWS}).encode(),
            capture_output=True,
            cwd=folder,
        )
    answers = [json.loads(line) for line in done.stdout.split(b"\n")[:-1]]
    failure = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "GDAL stopped on it"
    return answers + [failure] * (len(datasets) - len(answers))
