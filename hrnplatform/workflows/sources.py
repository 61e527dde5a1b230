"""What a command's SOURCE or DESIGN argument names: a file, or something in the store."""

import os
from collections.abc import Sequence
from pathlib import Path

from hrnplatform.formats.design_json import read_design
from hrnplatform.model.design import Design
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.model.progress import Report

_FILE_ENDINGS = frozenset(
    ".csv .geojson .gml .graphml .gtsp .json .kml .kmz .n2p .tsp .tsv .txt .xls .xlsx .xml".split()  # noqa: SIM905
)


def is_stored_name(source: str) -> bool:
    """A file wins over a stored name. So does what looks like a file, so that a typo starts no server."""
    is_file = os.path.exists(source) and not os.path.isdir(source)  # noqa: PTH110, PTH112 (these never raise)
    looks_like_file = Path(source).suffix.lower() in _FILE_ENDINGS
    return not (is_file or looks_like_file or source.startswith("topohub:"))


def stored_name(sources: Sequence[str]) -> str | None:
    return sources[0] if len(sources) == 1 and is_stored_name(sources[0]) else None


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
