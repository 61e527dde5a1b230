"""What a command's SOURCE or DESIGN argument names: a file, or something in the store."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hrnplatform.formats.design_json import read_design
from hrnplatform.formats.hints import NO_HINTS, Hints
from hrnplatform.model.design import Design
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.model.network import Network
from hrnplatform.model.progress import Report
from hrnplatform.workflows.watcher import Watcher

_FILE_ENDINGS = frozenset(
    ".csv .fgb .gdb .geojson .gml .gpkg .gpx .graphml .gtsp .json .kml .kmz .mif .n2p .ods .shp .tab "  # noqa: SIM905
    ".topojson .tsp .tsv .txt .xls .xlsx .xml .zip".split()
)


def is_stored_name(source: str) -> bool:
    """A file wins over a stored name. So does what looks like a file, so that a typo starts no server."""
    is_file = os.path.exists(source) and not os.path.isdir(source)  # noqa: PTH110, PTH112 (these never raise)
    looks_like_file = Path(source).suffix.lower() in _FILE_ENDINGS
    return not (is_file or looks_like_file or source.startswith("topohub:"))


@dataclass(frozen=True)
class Source:
    """Files or a `topohub:` name with the hints to read them, or the name of a stored network."""

    names: Sequence[str]
    hints: Hints = NO_HINTS
    where: str | None = None

    def read(self, watcher: Watcher) -> Network | None:
        """The network of the files, or None for a stored one."""
        if len(self.names) != 1 or not is_stored_name(self.names[0]):
            return self.read_files(watcher)
        if self.hints != NO_HINTS:
            raise InputError(f"{self.names[0]} is no file, so the flags for reading files do not apply")
        return None

    def read_files(self, watcher: Watcher) -> Network:
        from hrnplatform.formats.read import read

        network, notes = read(*self.names, hints=self.hints)
        for note in notes:
            watcher.tell(f"note: {note}")
        return network

    @property
    def files(self) -> list[str | Path]:
        """All that may name a file which is read."""
        return [*self.names, *(hint for hint in vars(self.hints).values() if isinstance(hint, Path))]


def load_design(ref: str, progress: Report | None = None) -> Design:
    """A design file, a stored design, or a network's accepted design."""
    if not is_stored_name(ref):
        path = Path(ref)
        if not path.exists():
            near = did_you_mean(path.name, (p.name for p in path.parent.glob("*.json")))
            raise InputError(f"{ref}: no such file{near}")
        return read_design(path)
    from hrnplatform.store.store import Store

    with Store.open(progress=progress) as store:
        return store.design(ref)
