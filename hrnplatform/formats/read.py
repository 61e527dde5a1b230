"""The one entry for reading a network, whatever its formats."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from hrnplatform.formats.components import largest_component
from hrnplatform.formats.crs import to_degrees
from hrnplatform.formats.draft import Draft, Kind, SiteRow
from hrnplatform.formats.estimates import estimate_missing
from hrnplatform.formats.graphs.graph import add_graph
from hrnplatform.formats.graphs.node_link import networkx_graph
from hrnplatform.formats.graphs.topohub import PREFIX, read_topohub
from hrnplatform.formats.gravity import with_gravity
from hrnplatform.formats.hints import NO_HINTS, NONE, Hints
from hrnplatform.formats.joining import (
    build,
    drop_unknown,
    imply_sites,
    merge,
    refuse_shared_names,
    resolve_aliases,
)
from hrnplatform.formats.lengths import settle_lengths
from hrnplatform.formats.maps.datasets import is_companion
from hrnplatform.formats.positions import overrule
from hrnplatform.formats.recognise import read_source
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.vocabulary import title_kind, words
from hrnplatform.formats.unplaced import check_zeros, drop_unplaced, note_slips, note_unplaced
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.model.network import Network
from hrnplatform.model.words import counted, some


class Reading(NamedTuple):
    """A network, and what was assumed or left out in reading it."""

    network: Network
    notes: tuple[str, ...]


def read(*sources: str | Path, hints: Hints = NO_HINTS) -> Reading:
    """Read files, or a `topohub:` name, as one network. An InputError lists every problem found."""
    if not sources:
        raise InputError("name a file to read, or a network such as topohub:sndlib/germany50")
    paths = [Path(source).resolve() for source in sources]
    if again := next((source for k, source in enumerate(sources) if paths[k] in paths[:k]), None):
        raise InputError(f"{again}: is named twice")
    own = [
        s
        for s, path in zip(sources, paths, strict=True)
        if (not hints.demands or path != Path(hints.demands).resolve()) and not is_companion(path, paths)
    ]
    drafts = [draft for source in own or sources for draft in _drafts(source, hints)]
    return _assemble(drafts, hints.name or drafts[0].name or _name_after(own or list(sources)), hints)


def from_networkx(graph: Any, hints: Hints = NO_HINTS) -> Reading:
    """Nodes become sites and edges links. Demands come from `graph.graph["demands"]`."""
    draft = Draft("graph")
    add_graph(networkx_graph(graph, draft), draft, hints)
    return _assemble([draft], hints.name or str(graph.graph.get("name") or "network"), hints)


def read_partial(
    path: str | Path, kind: Kind | None = None, hints: Hints = NO_HINTS, known: Network | None = None
) -> Draft:
    """Rows that amend the `known` network: None is a value not given, and a link may be named by id alone.

    Values are not checked here, but when they are given to a NetworkBuilder.
    """
    drafts = read_source(Source.open(path, hints, kind, partial=True))
    sites = known.sites if known else ()
    existing = [SiteRow(s.id, s.x, s.y, s.lat, s.lon, aliases=_other_names(s.properties)) for s in sites]
    whole = _join(drafts, existing, hints)
    if whole.problems:
        raise InputError(*whole.problems)
    return whole


def _other_names(properties: Any) -> tuple[str, ...]:
    return tuple(str(properties[key]) for key in ("name", "source_id") if key in properties)


def _drafts(source: str | Path, hints: Hints, expected: Kind | None = None) -> list[Draft]:
    """A file that cannot be read at all gives a failed draft, so that the others' problems are found too."""
    try:
        if str(source).startswith(PREFIX):
            return [read_topohub(str(source), hints)]
        return read_source(Source.open(source, hints, expected))
    except InputError as error:
        return [Draft(str(source), problems=list(error.problems), failed=True)]


def _assemble(drafts: list[Draft], name: str, hints: Hints) -> Reading:
    if hints.demands is not None:
        drafts = _with_demands(drafts, _drafts(hints.demands, hints, "demands"))
    whole = _join(drafts, [], hints)
    if not whole.sites:
        imply_sites(whole)
    if not whole.sites or (any(draft.failed for draft in drafts) and not any(d.sites for d in drafts)):
        raise InputError(*whole.problems or [f"{some(draft.label for draft in drafts)}: found no sites"])
    if hints.skip_unknown or any(draft.failed for draft in drafts):
        drop_unknown(whole)
    if hints.skip_unplaced:
        drop_unplaced(whole)
    note_slips(whole)
    if whole.estimates:
        estimate_missing(whole)
    note_unplaced(whole)
    network = build(whole, name, remedies=True)
    if hints.largest_component:
        network = largest_component(network, whole.notes)
    if hints.gravity is not None:
        network = with_gravity(network, hints.gravity, hints.gravity_by, whole.notes)
    return Reading(network, tuple(dict.fromkeys(whole.notes)))


def _with_demands(drafts: list[Draft], given: list[Draft]) -> list[Draft]:
    """The given files lend only their demands, and those replace all others."""
    for draft in drafts:
        if draft.demands and draft.label != given[0].label:
            draft.note(f"left out its {counted(len(draft.demands), 'demand')}, since --demands gives others.")
        draft.demands = []
    for draft in given:
        if not draft.demands and (draft.links or draft.lines) and len(given) == 1:
            draft.problem(draft.label, "was given with --demands, but holds none")
        elif not draft.demands:
            draft.note("holds no demands.")
        draft.sites, draft.links, draft.lines, draft.unitless = [], [], [], []
    return drafts + given


def _join(drafts: list[Draft], existing: list[SiteRow], hints: Hints) -> Draft:
    """All files as one, in one kind of position and unit of length, with its lines made links."""
    for draft in drafts:
        check_zeros(draft, hints.skip_unplaced)
    to_degrees(drafts, hints)
    if hints.coordinates:
        for draft in drafts:
            overrule(draft, hints.coordinates)
    whole = merge(drafts)
    refuse_shared_names(whole)
    resolve_aliases(whole, existing + whole.sites)
    geographic = (site for site in existing + whole.sites if site.is_placed and site.lat is not None)
    degrees = {site.id: site.position for site in geographic if site.position}
    for draft in drafts:
        draft.notes = whole.notes
        settle_lengths(draft, degrees, hints.length_unit)
    if whole.lines:
        # Shapely and SciPy take a while to import.
        from hrnplatform.formats.maps.lines import join_lines

        amended = {site.id for site in whole.sites}
        borrowed = [site for site in existing if site.id not in amended]
        whole.sites = borrowed + whole.sites
        join_lines(whole, hints.snap)
        del whole.sites[: len(borrowed)]
    _check_hints(whole, hints)
    return whole


def _check_hints(whole: Draft, hints: Hints) -> None:
    met = {tuple(words(name)) for name in whole.headings}
    for ours in hints.column:
        for theirs in hints.columns_for(ours):
            if theirs != NONE and tuple(words(theirs)) not in met:
                hint = did_you_mean(theirs, whole.headings)
                whole.problems.append(f"--column {ours}={theirs}: no file has such a column{hint}")
    for layer in hints.layers:
        if layer.casefold() not in map(str.casefold, whole.layers):
            known = f"; there are {some(map(repr, sorted(whole.layers)), 20)}" if whole.layers else ""
            whole.problems.append(f"--layer {layer}: no file has such a layer{known}")
    if hints.length_unit and not whole.unitless:
        whole.notes.append("--length-unit changes nothing: no length here lacks a unit.")
    if hints.snap is not None and not whole.lines:
        whole.notes.append("--snap changes nothing: no file here draws lines.")


def _name_after(sources: list[str | Path]) -> str:
    """One file gives its name. Of several, north_sites.csv gives north, and sites.csv its folder's name."""
    path = Path(str(sources[0]).removesuffix(".gz"))
    if len(sources) == 1:
        return path.stem
    parts = re.split(r"[_\- ]+", path.stem)
    own = [part for part in parts if not title_kind(part)]
    return (
        path.stem if own == parts else "-".join(filter(None, own)) or path.resolve().parent.name or path.stem
    )
