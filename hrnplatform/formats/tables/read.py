"""The tables of one file: which of them count, and the reader for each."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, zip_longest
from pathlib import PurePath
from typing import Any, NamedTuple, get_args

from hrnplatform.formats.draft import Kind
from hrnplatform.formats.positions import settle_positions
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.cells import Table, as_text
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.header import Header, columns_under, find_header, names_in
from hrnplatform.formats.tables.kinds import kind_of, note_doubt
from hrnplatform.formats.tables.links import add_demands, add_links
from hrnplatform.formats.tables.matrix import Meaning, add_matrix, is_matrix, labels_first, meaning_of
from hrnplatform.formats.tables.neo4j_admin import by_relationship
from hrnplatform.formats.tables.sites import add_sites
from hrnplatform.formats.tables.suggestions import SAMPLE_ROWS, suggest_columns
from hrnplatform.formats.tables.vocabulary import title_claim, title_kind
from hrnplatform.formats.tables.wkt import geometry_column
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import some

_TOP_ROWS = 10


class _Found(NamedTuple):
    table: Table
    header: Header
    kind: Kind
    matrix: Meaning | None = None

    @property
    def claim(self) -> int:
        return title_claim(self.table.title, self.kind) or int(self.header.score > 1)


def read_tables(tables: list[Table], source: Source) -> None:
    tables = [part for table in tables if table.rows for part in by_relationship(labels_first(table))]
    if len(tables) > 1:
        source = replace(source, expected=None)
    draft, hints = source.draft, source.hints
    draft.headings.update(as_text(c) for table in tables for row in table.rows[:_TOP_ROWS] for c in row.cells)
    for table, header, kind, matrix in _choose(tables, source):
        if matrix:
            add_matrix(table, header.at, matrix, draft, hints)
        else:
            _add_columns(columns_under(table, header.at, draft, hints), kind, table.title, source)
    settle_positions(draft, hints, "planar")


def read_records(records: list[dict[str, Any]], title: str, places: Iterable[str], source: Source) -> None:
    """A list of JSON objects is a table too."""
    names = list(dict.fromkeys(chain.from_iterable(records)))
    kind = kind_of(names, title, source)
    if kind is None:
        found = some(map(repr, names), 8) or "no keys"
        hint = suggest_columns(names, ([x.get(name) or "" for x in records[:SAMPLE_ROWS]] for name in names))
        raise InputError(f"{source.label}: found no sites, links or demands among objects with {found}{hint}")
    _add_columns(Columns.of_records(records, list(places), source.draft, source.hints), kind, title, source)
    settle_positions(source.draft, source.hints, "planar")


def _choose(tables: list[Table], source: Source) -> list[_Found]:
    # The name of a workbook says nothing about a matrix if another sheet is named for the same thing.
    name = PurePath(source.label).stem
    if title_kind(name) in {title_kind(table.title) for table in tables} - {None}:
        name = ""
    found = [each for table in tables if (each := _examine(table, name, source))]
    if not found:
        raise InputError(*[_unrecognised(table) for table in tables] or [f"{source.label}: is empty"])
    chosen = []
    for kind in get_args(Kind):
        rivals = [each for each in found if each.kind == kind]
        best = [each for each in rivals if each.claim == max(rival.claim for rival in rivals)]
        chosen += best
        if len(best) > 1:
            source.draft.note(f"read the {kind} of all the sheets {some(repr(x.table.title) for x in best)}.")
        elif not best:
            lost = (t for t in tables if not any(each.table is t for each in found))
            source.draft.problems += [_unrecognised(t) for t in lost if t.title.strip().lower() == kind]
    if unused := [repr(t.title) for t in tables if not any(each.table is t for each in chosen)]:
        source.draft.note(f"left out the sheet{'s' * (len(unused) > 1)} {some(unused, 20)}.")
    return chosen


def _examine(table: Table, file_name: str, source: Source) -> _Found | None:
    header, said = find_header(table.rows, source.hints), source.expected or title_kind(table.title)
    if header and header.matrix:
        meaning = meaning_of(table, header.at, file_name)
        if source.expected == "demands":
            meaning = Meaning("demands", "--demands")
        return _Found(table, header, "demands" if meaning.holds == "demands" else "links", meaning)
    kind = header and kind_of(names_in(table.rows[header.at]), table.title, source)
    if said == "demands" and (header is None or header.score < 2):
        for at in range(_TOP_ROWS):
            if is_matrix(table.rows, at, square=False):
                return _Found(table, Header(at, 1, matrix=True), "demands", Meaning("demands", "its name"))
    return _Found(table, header, kind) if header and kind else None


def _add_columns(columns: Columns, kind: Kind, title: str, source: Source) -> None:
    if kind == "sites" and geometry_column(columns, "LINESTRING") is not None:
        kind = "links"
    if not columns.places:
        columns.note("has a header, but no rows.")
    elif not source.expected and title_kind(title) != kind:
        note_doubt(columns, kind)
    if kind == "sites":
        add_sites(columns, source.partial)
    elif kind == "links":
        add_links(columns, source.partial)
    else:
        add_demands(columns)


def _unrecognised(table: Table) -> str:
    widest = max(table.rows[:_TOP_ROWS], key=lambda row: len(row.cells))
    found = some((repr(as_text(cell)[:30]) for cell in widest.cells), 8)
    below = [row.cells for row in table.rows[:SAMPLE_ROWS] if row.number > widest.number]
    hint = suggest_columns(list(map(as_text, widest.cells)), list(zip_longest(*below, fillvalue="")))
    return (
        f"{table.label}: found no known format and no header; row {widest.number} has {found}. Sites need "
        f"id, links a and b, and demands a, b and volume; name other columns with --column OURS=THEIRS{hint}"
    )
