"""What each table of a file holds: sites, links or demands."""

from typing import NamedTuple

from hrnplatform.formats.draft import Kind, some
from hrnplatform.formats.hints import NONE, Hints
from hrnplatform.formats.positions import settle_positions
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.cells import Table, as_text
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.header import Header, columns_under, find_header, names_in
from hrnplatform.formats.tables.links import add_demands, add_links
from hrnplatform.formats.tables.matrix import add_matrix, is_matrix
from hrnplatform.formats.tables.sites import add_sites
from hrnplatform.formats.tables.vocabulary import assigned, candidates, end_columns, title_kind, words
from hrnplatform.formats.tables.wkt import geometry_column
from hrnplatform.model.errors import InputError


class _Found(NamedTuple):
    table: Table
    header: Header
    kind: Kind

    @property
    def claim(self) -> int:
        """`Links` has a better claim to hold the links than `Design links`, and that than `Amplifiers`."""
        title = self.table.title
        return 0 if title_kind(title) != self.kind else 2 if len(words(title)) == 1 else 1


def read_tables(tables: list[Table], source: Source) -> None:
    draft, hints = source.draft, source.hints
    expected = source.expected if len(tables) == 1 else None
    found = [each for table in tables if (each := _examine(table, expected, hints))]
    for table in tables:
        draft.headings.update(as_text(cell) for row in table.rows[:10] for cell in row.cells)
        named = len(words(table.title)) == 1 and title_kind(table.title) and table.title.lower().endswith("s")
        lost = table.rows and not any(each.table is table for each in found)
        if lost and named and found and not any(each.kind == title_kind(table.title) for each in found):
            draft.problems.append(_unrecognised(table))
    if not found:
        raise InputError(*[_unrecognised(t) for t in tables if t.rows] or [f"{source.label}: is empty"])
    best = {each.kind: max(other.claim for other in found if other.kind == each.kind) for each in found}
    found = [each for each in found if each.claim == best[each.kind]]
    if unused := [repr(t.title) for t in tables if t.rows and not any(each.table is t for each in found)]:
        draft.note(f"left out the sheets {some(unused, 20)}.")
    for table, header, kind in found:
        if header.matrix:
            add_matrix(table, header.at, kind == "links", draft, hints)
        else:
            add_columns(columns_under(table, header.at, draft, hints), kind, table.title, source)
    settle_positions(draft, hints, "planar")


def add_columns(columns: Columns, kind: Kind, title: str, source: Source) -> None:
    if geometry_column(columns, "LINESTRING") is not None and kind == "sites":
        kind = "links"
    if not columns.places:
        columns.note("has a header, but no rows.")
    elif not source.expected and title_kind(title) != kind:
        _note_doubt(columns, kind)
    if kind == "sites":
        add_sites(columns)
    elif kind == "links":
        add_links(columns, by_id=source.partial)
    else:
        add_demands(columns)


def _note_doubt(columns: Columns, kind: Kind) -> None:
    if kind == "demands" and columns.find("volume") is None:
        columns.note("read as demands. If these are links, set --column volume=none.")
    sure = any(columns.find(role) is not None for role in ("length", "cost", "geometry"))
    if kind == "links" and (not sure or columns.find("volume") is not None):
        columns.note("read as links. If these are demands, give the file with --demands.")


def _examine(table: Table, expected: Kind | None, hints: Hints) -> _Found | None:
    header, said = find_header(table.rows, hints), expected or title_kind(table.title)
    if header and header.matrix:
        return _Found(table, header, "links" if said == "links" else "demands")
    kind = header and kind_of(names_in(table.rows[header.at]), table.title, expected, hints)
    if said == "demands" and kind != "demands" and (header is None or header.score < 2):
        at = next(
            (k for k in range(min(len(table.rows), 10)) if is_matrix(table.rows, k, square=False)), None
        )
        if at is not None:
            return _Found(table, Header(at, 1, matrix=True), "demands")
    return _Found(table, header, kind) if header and kind else None


def kind_of(names: list[str], title: str, expected: Kind | None, hints: Hints) -> Kind | None:
    """By the planner's word first, then by the columns, and where those leave doubt by the title."""

    def has(*roles: str) -> bool:
        return any(candidates(names, role, hints) for role in roles)

    said, placed = expected or title_kind(title), (has("lat") and has("lon")) or (has("x") and has("y"))
    if expected == "sites" or end_columns(names, hints) is None or (placed and said in (None, "sites")):
        if expected == "links" or (has("length", "cost") and not placed and said == "links"):
            return "links" if has("geometry") or (expected and has("link id")) else None
        listed = has("site id") and said in (None, "sites") and not has("length", "volume")
        return "sites" if placed or listed or has("geometry", "lat and lon", "lat", "lon") else None
    if expected:
        return expected
    if assigned(names, "volume", hints) is not None and said != "links":
        return "demands"
    if said == "demands" and NONE not in hints.columns_for("volume"):
        return "links" if has("length") and not has("volume", "likely volume") else "demands"
    if has("length", "cost", "geometry"):
        return "links"
    return "demands" if has("volume") or (has("likely volume") and said != "links") else "links"


def _unrecognised(table: Table) -> str:
    widest = max(table.rows[:10], key=lambda row: len(row.cells))
    found = some((repr(as_text(cell)[:30]) for cell in widest.cells), 8)
    return (
        f"{table.label}: found no known format and no header; row {widest.number} has {found}. Sites need id, "
        "links a and b, and demands a, b and volume; name other columns with --column OURS=THEIRS"
    )


def read_records(records: list[dict], title: str, places: list[str], source: Source) -> None:
    """A list of JSON objects is a table too."""
    draft = source.draft
    columns = Columns.of_records(records, places, draft, source.hints)
    kind = kind_of(columns.names, title, source.expected, source.hints)
    if kind is None:
        found = some(map(repr, columns.names), 8) or "no keys"
        raise InputError(f"{source.label}: found no sites, links or demands among objects with {found}")
    add_columns(columns, kind, title, source)
    settle_positions(draft, source.hints, "planar")
