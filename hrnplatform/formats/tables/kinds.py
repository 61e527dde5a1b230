"""Whether a table holds sites, links or demands."""

from hrnplatform.formats.draft import Kind
from hrnplatform.formats.hints import NONE
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.vocabulary import (
    assigned,
    candidates,
    end_columns,
    likely_lengths,
    title_kind,
)


def kind_of(names: list[str], title: str, source: Source) -> Kind | None:
    """By the planner's word first, then by the columns, and where those leave doubt by the title."""
    hints, said = source.hints, source.expected or title_kind(title)

    def has(*roles: str) -> bool:
        return any(candidates(names, role, hints) for role in roles)

    placed = (has("lat") and has("lon")) or (has("x") and has("y"))
    if end_columns(names, hints) is None or source.expected == "sites":
        priced = has("length", "cost") and said is None
        if not placed and source.partial and has("link id") and (said == "links" or priced):
            return "links"
        listed = has("site id") and said in (None, "sites") and not has("length", "volume")
        return "sites" if listed or placed or has("geometry", "lat and lon", "lat", "lon") else None
    if source.expected:
        return source.expected
    # In several languages one word is both length and longitude, and another width and latitude.
    measured = set(candidates(names, "lon", hints)[:1]) & set(candidates(names, "length", hints))
    if placed and said in (None, "sites") and not measured:
        return "sites"
    if assigned(names, "volume", hints) is not None and said != "links":
        return "demands"
    if said == "demands" and NONE not in hints.columns_for("volume"):
        return "links" if has("length") and not has("volume", "likely volume") else "demands"
    if has("length", "cost", "geometry") or (likely_lengths(names, hints) and not has("volume")):
        return "links"
    return "demands" if has("volume") or (has("likely volume") and said != "links") else "links"


def note_doubt(columns: Columns, kind: Kind) -> None:
    """For a table whose title does not say what it holds."""
    if kind == "demands" and columns.find("volume") is None:
        columns.note("read as demands. If these are links, set --column volume=none.")
    sure = any(columns.find(role) is not None for role in ("length", "cost", "geometry"))
    if kind == "links" and (not sure or columns.find("volume") is not None):
        columns.note("read as links. If these are demands, give the file with --demands.")
