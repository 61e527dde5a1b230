"""Fetch the designs that a report or a work order rests on."""

from dataclasses import replace
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, NamedTuple

from hrnplatform.model.design import Design, validate
from hrnplatform.model.errors import InputError, InvalidDesignError
from hrnplatform.model.progress import Report
from hrnplatform.model.words import counted, some
from hrnplatform.workflows.sources import is_stored_name, load_design

if TYPE_CHECKING:
    from hrnplatform.store.store import Store


class Evidence(NamedTuple):
    """`warning` says that the design is out of date, if it is. `by_network` if a network was named."""

    design: Design
    warning: str | None = None
    by_network: bool = False


def evidence(ref: str, progress: Report | None = None) -> Evidence:
    """A design with its standing. A design file stands alone, and is never out of date."""
    if not is_stored_name(ref):
        return Evidence(load_design(ref, progress))
    from hrnplatform.store.store import Store

    with Store.open(progress=progress) as store:
        design = store.design(ref)
        return Evidence(design, _out_of_date(store, design), by_network=design.name != ref)


def valid_design(ref: str, progress: Report | None = None) -> Design:
    return validated(load_design(ref, progress), ref)


def validated(design: Design, ref: str) -> Design:
    """A design file with no name goes by the file's, so that two of them can be told apart."""
    try:
        validate(design)
    except InvalidDesignError as error:
        raise InvalidDesignError(f"{ref}: {error}") from None
    return design if design.name else replace(design, name=Path(ref).stem)


def _out_of_date(store: "Store", design: Design) -> str | None:
    info = store.about(str(design.name))
    if not info.out_of_date:
        return None
    start = f"{info.name} is out of date: it was made for version {info.version} of {info.network}"
    try:
        current = store.network(info.network)
    except InputError:
        return f"{start}, which has invalid edits now. `hrn list` names them."
    text = f"{start}, and the current version is {store.networks(info.network)[0].version}."
    if not info.where and (new := [site for site in current.index if site not in design.network.index]):
        text += f" It leaves out {counted(len(new), 'site')} ({some(new)})."
    return f"{text} Run: hrn {'reoptimize' if info.accepted else 'design'} {quote(info.network)}"
