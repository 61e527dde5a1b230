"""Read files as one network, or read a design file, and store it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hrnplatform.analysis.assessment import validate
from hrnplatform.formats.design_json import is_design_file, read_design
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.read import read
from hrnplatform.model.design import Design
from hrnplatform.model.errors import InputError, InvalidDesignError
from hrnplatform.model.network import Network
from hrnplatform.store import names
from hrnplatform.store.listing import Report, Saved
from hrnplatform.store.store import Store


class Imported(NamedTuple):
    """`saved` is None if nothing was to be stored. `design` is set for a design file."""

    network: Network
    notes: tuple[str, ...] = ()
    saved: Saved | None = None
    design: Design | None = None


def import_files(sources: Sequence[str], hints: Hints, progress: Report, keep: bool = True) -> Imported:
    """Everything is read and checked before the database is touched."""
    if len(sources) == 1 and hints == Hints(name=hints.name) and is_design_file(sources[0]):
        return _import_design(sources[0], hints.name, progress, keep)
    progress("Reading", 0, 0)
    network, notes = read(*sources, hints=hints)
    progress("Reading", 1, 1)
    if not keep:
        return Imported(network, notes)
    names.check_new(network.name)
    with Store.open(progress=progress) as store:
        return Imported(
            network, notes, store.save_network(network, note=f"imported from {', '.join(sources)}")
        )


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
    with Store.open(progress=progress) as store:
        known = store.kind(design.name or "") == "design"
        saved = Saved(design.network.name, store.about(store.save(design)).version, changed=not known)
    return Imported(design.network, saved=saved, design=design)
