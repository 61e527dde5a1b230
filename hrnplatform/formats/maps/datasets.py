"""The GIS formats that GDAL reads for us, and the files that make up one dataset of each.

None of them follows a reference to another file or a URL, except MapInfo tables, which are checked for it.
"""

import re
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from hrnplatform.formats.limits import check_size
from hrnplatform.formats.source import Source, bytes_of
from hrnplatform.model.errors import InputError

DRIVERS = (
    "ESRI Shapefile",
    "GPKG",
    "FlatGeobuf",
    "OpenFileGDB",
    "MapInfo File",
    "GPX",
    "ESRIJSON",
    "TopoJSON",
)

COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".mif": (".mid",),
    ".tab": (".dat", ".map", ".id"),
}
_UNUSED = (".sbn", ".sbx", ".qix", ".qmd", ".qpj", ".qml", ".ind", ".shp.xml")
_SIGNATURES = {
    ".shp": re.compile(rb"\x00\x00\x27\x0a"),
    ".gpkg": re.compile(rb"SQLite format 3\x00.{52}GP", re.DOTALL),
    ".fgb": re.compile(rb"fgb.fgb", re.DOTALL),
    ".tab": re.compile(rb"\s*!table", re.IGNORECASE),
    ".mif": re.compile(rb"\s*version \d+\s+charset", re.IGNORECASE),
}
_REFERENCE = re.compile(
    rb"^\s*(open\s+table|create\s+view|file\s+\")|IsSeamless", re.IGNORECASE | re.MULTILINE
)
_GEODATABASE_PART = re.compile(r"gdb|a[0-9a-f]{8}\.gdbtabl[ex]")


class Dataset(NamedTuple):
    """`files` go by names of our own, which GDAL cannot take for a URL. It opens `main`."""

    name: str
    main: str
    files: dict[str, bytes]


def ending_of(data: bytes) -> str | None:
    """The usual ending of a file in one of these formats, by its first bytes."""
    return next((ending for ending, start in _SIGNATURES.items() if start.match(data)), None)


def is_companion(path: Path, named: Sequence[Path]) -> bool:
    """Whether the file is part of a dataset whose main file is named too, as by `roads.*`."""
    return any(
        path.parent == main.parent
        and path.name.lower() in (main.stem.lower() + x for x in (*parts, *_UNUSED))
        for main in named
        if (parts := COMPANIONS.get(main.suffix.lower()))
    )


def single(source: Source, ending: str) -> Dataset:
    """The dataset of this file, with its companions if it lies in a folder."""
    path = source.path
    beside = [p.name for p in path.parent.iterdir()] if path and ending in COMPANIONS else []
    folder = path.parent if path else Path()
    name = path.name if path else source.label
    return _gather(name, source.data, ending, beside, lambda name: bytes_of(folder / name), source.label)


def in_folder(source: Source, folder: Path) -> Dataset:
    """A file geodatabase."""
    names = [f"{folder.name}/{path.name}" for path in folder.iterdir()]
    check_size(source.label, sum((folder.parent / name).lstat().st_size for name in names))
    return _geodatabase(folder.name, names, lambda name: bytes_of(folder.parent / name))


def in_archive(names: list[str], fetch: Callable[[str], bytes], label: str) -> tuple[list[Dataset], set[str]]:
    """The datasets among the members of an archive, and the members that belong to them."""
    datasets, used = [], set()
    paths = [Path(name) for name in names]
    mains = [path for path in paths if path.suffix.lower() in _SIGNATURES]
    for name, path in zip(names, paths, strict=True):
        if path in mains and (ending := ending_of(data := fetch(name))):
            datasets.append(_gather(name, data, ending, names, fetch, f"{label}/{name}"))
            used.add(name)
        elif path.parent.suffix.lower() == ".gdb" or is_companion(path, mains):
            used.add(name)
    folders = (str(PurePosixPath(name).parent) for name in names)
    for folder in dict.fromkeys(folder for folder in folders if folder.lower().endswith(".gdb")):
        datasets.append(_geodatabase(folder, names, fetch))
    return datasets, used


def _gather(
    name: str, data: bytes, ending: str, beside: list[str], fetch: Callable[[str], bytes], label: str
) -> Dataset:
    if ending == ".tab" and _REFERENCE.search(data):
        raise InputError(
            f"{label}: is a MapInfo table that refers to other files; save a copy as a GeoPackage"
        )
    path = PurePosixPath(name)
    wanted = {f"{path.with_suffix('')}{part}".lower(): f"data{part}" for part in COMPANIONS.get(ending, ())}
    files = {wanted[other.lower()]: fetch(other) for other in beside if other.lower() in wanted}
    return Dataset(path.stem, f"data{ending}", {f"data{ending}": data, **files})


def _geodatabase(folder: str, names: list[str], fetch: Callable[[str], bytes]) -> Dataset:
    parts = {name: name.removeprefix(f"{folder}/") for name in names}
    files = {
        f"data.gdb/{part}": fetch(name) for name, part in parts.items() if _GEODATABASE_PART.fullmatch(part)
    }
    return Dataset(PurePosixPath(folder).stem, "data.gdb", files)
