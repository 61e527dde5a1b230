"""Read files as one network, or read a design file, and store it."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hrnplatform.formats.design_json import is_design_file, read_design
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.read import Reading, read
from hrnplatform.model.design import Design, validate
from hrnplatform.model.errors import InputError, InvalidDesignError
from hrnplatform.model.network import Network
from hrnplatform.model.progress import Report
from hrnplatform.store.listing import Saved
from hrnplatform.workflows.intake import refuse_part

if TYPE_CHECKING:
    from hrnplatform.store.store import Store

_SLOW_BYTES = 10**6


class Imported(NamedTuple):
    """`saved` is None if nothing was to be stored. `design` and `out_of_date` are for a design file."""

    network: Network
    notes: tuple[str, ...] = ()
    saved: Saved | None = None
    design: Design | None = None
    out_of_date: bool = False


def import_files(sources: Sequence[str], hints: Hints, progress: Report, keep: bool = True) -> Imported:
    """Everything is read and checked before the database is touched."""
    if len(sources) == 1 and hints == Hints(name=hints.name) and is_design_file(sources[0]):
        return _import_design(sources[0], hints.name, progress, keep)
    network, notes = _read(sources, hints, progress)
    if not keep:
        return Imported(network, notes)
    with _open(network, progress) as store:
        refuse_part(store, network, sources)
        return Imported(
            network, notes, store.save_network(network, note=f"imported from {', '.join(sources)}")
        )


def _read(sources: Sequence[str], hints: Hints, progress: Report) -> Reading:
    paths = [Path(source) for source in (*sources, hints.demands) if source and os.path.isfile(source)]  # noqa: PTH113
    if sum(path.stat().st_size for path in paths) < _SLOW_BYTES:
        return read(*sources, hints=hints)
    progress("Reading", 0, 0)
    reading = read(*sources, hints=hints)
    progress("Reading", 1, 1)
    return reading


def _open(network: Network, progress: Report) -> "Store":
    """The driver is slow to import, and a bad name should not have to wait for a server."""
    from hrnplatform.store.names import check_new
    from hrnplatform.store.store import Store

    check_new(network.name)
    return Store.open(progress=progress)


def _import_design(path: str, name: str | None, progress: Report, keep: bool) -> Imported:
    design = read_design(path)
    if not design.groups:
        raise InputError(
            f"{path}: this design is {design.status} and has no rings, so there is nothing to store"
        )
    try:
        validate(design)
    except InvalidDesignError as error:
        raise InvalidDesignError(f"{path}: {error}") from None
    # A fixed name makes a second import of the file change nothing.
    stem = Path(path).stem
    design = replace(
        design, name=name or design.name or (f"{stem}-design" if stem == design.network.name else stem)
    )
    if not keep:
        return Imported(design.network, design=design)
    with _open(design.network, progress) as store:
        known = store.kind(design.name or "") == "design"
        info = store.about(store.save(design))
    saved = Saved(design.network.name, info.version, changed=not known)
    return Imported(design.network, saved=saved, design=design, out_of_date=info.out_of_date)
