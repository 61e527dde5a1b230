"""Links and demands from columns."""

import re
from collections import Counter
from collections.abc import Sequence

from hrnplatform.formats.draft import DemandRow, Line, LinkRow
from hrnplatform.formats.ducts import fold_directions
from hrnplatform.formats.tables.cells import is_missing
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.numbers import is_number
from hrnplatform.formats.tables.vocabulary import end_columns, likely_lengths
from hrnplatform.formats.tables.wkt import geometries, geometry_column
from hrnplatform.model.words import counted, some

_RATE = re.compile(r"(?<![a-z])([kmgt])b(?:it)?(?:ps|/s|\b)", re.IGNORECASE)
_EXPORTED = ["id", "a", "b", "length", "cost", "carries"]
"""Our own table of ducts, in which every row is one, whichever way it runs."""


def add_links(columns: Columns, partial: bool) -> None:
    """In a `partial` table a row may name a link that exists by its id, and leave out the ends."""
    draft, ends = columns.draft, end_columns(columns.names, columns.hints)
    shapes = geometries(columns, geometry_column(columns, "LINESTRING"), "LINESTRING")
    a, b = map(columns.texts, ends or (None, None))
    rows, links = link_rows(columns, a, b, lenient="id" in columns.hints.column), []
    for link, strokes in zip(rows, shapes, strict=True):
        if strokes:
            draft.lines.append(Line(link, strokes, binding=bool(link.a and link.b)))
        elif (link.a and link.b) or (partial and link.id and not link.a and not link.b):
            links.append(link)
        else:
            draft.problem(link.where, _lacks_end("link", columns, ends, link.a))
    if not partial:
        links = _as_ducts(links, columns)
        _note_blanks(links, columns)
    draft.links += links


def _as_ducts(links: list[LinkRow], columns: Columns) -> list[LinkRow]:
    """Rows for one pair are parallel ducts, unless they are its two directions."""
    if columns.names[: len(_EXPORTED)] != _EXPORTED:
        links = fold_directions(columns.draft, links)
    pairs = Counter((min(x.a, x.b), max(x.a, x.b)) for x in links if x.a != x.b)
    if parallel := [f"{a}–{b}" for (a, b), times in pairs.items() if times > 1]:
        columns.note(f"read several rows for one pair of sites as parallel, diverse links: {some(parallel)}.")
    return links


def _note_blanks(links: list[LinkRow], columns: Columns) -> None:
    for figure, instead in ("length", "the straight distance, or else the cost,"), ("cost", "the length"):
        blank = [f"{x.a}–{x.b}" for x in links if getattr(x, figure) is None]
        if 0 < len(blank) < len(links):
            columns.note(
                f"took {instead} for {counted(len(blank), 'link')} with no {figure}: {some(blank, 3)}."
            )


def link_rows(
    columns: Columns, a: Sequence[str], b: Sequence[str], measured: bool = False, lenient: bool = False
) -> list[LinkRow]:
    """A link for each row. `measured` ones get their length elsewhere; `lenient` ids may repeat."""
    length = None if measured else _length_column(columns)
    cost, key = columns.find("cost"), columns.find("link id")
    if cost is None and (cost := columns.find("weight cost")) is not None:
        columns.note(f"took {columns.names[cost]!r} as the links' cost. If not, set --column cost=none.")
    if lenient and key is not None and _repeats(columns.cells[key]):
        key = None
    ids, lengths, costs = columns.texts(key), columns.lengths(length), columns.numbers(cost)
    columns.note_near_misses(["length"] * (length is None and not measured) + ["cost"] * (cost is None))
    links = []
    for k, properties in enumerate(columns.properties()):
        km, stated = lengths[k]
        links.append(LinkRow(a[k], b[k], ids[k] or None, km, costs[k], properties, where=columns.places[k]))
        if km is not None and not stated:
            columns.draft.unitless.append(links[-1])
    return links


def _length_column(columns: Columns) -> int | None:
    if (usual := columns.find("length")) is not None:
        return usual
    free = set(columns.left_over())
    likely = [k for k in likely_lengths(columns.names, columns.hints) if k in free and columns.has_numbers(k)]
    if len(likely) > 1:
        listed = some(repr(columns.names[k]) for k in likely)
        columns.note(f"kept {listed} as properties. If one is the length, set --column length=NAME.")
    elif likely:
        columns.note(f"took {columns.names[likely[0]]!r} as the length. If not, set --column length=none.")
        return likely[0]
    return None


def _repeats(cells: Sequence[object]) -> bool:
    given = [str(cell) for cell in cells if cell != ""]
    return len(set(given)) < len(given)


def add_demands(columns: Columns) -> None:
    draft, ends = columns.draft, end_columns(columns.names, columns.hints)
    starts, stops = map(columns.texts, ends or (None, None))
    column = _volume_column(columns)
    if column is None:
        found = some(map(repr, columns.names), 12)
        draft.problem(
            columns.label, f"the demands have no volume among {found}; name it with --column volume=NAME"
        )
        return
    _check_one_unit(columns, column)
    for a, b, volume, where in zip(starts, stops, columns.numbers(column), columns.places, strict=True):
        if not a or not b:
            draft.problem(where, _lacks_end("demand", columns, ends, a))
        elif volume is None:
            draft.problem(where, f"demand {a!r}–{b!r} has no volume in {columns.names[column]!r}")
        else:
            draft.demands.append(DemandRow(a, b, volume, where))
    if unused := [repr(columns.names[k]) for k in columns.left_over()]:
        columns.note(f"a demand has only ends and a volume, so these columns are left out: {some(unused)}.")


def _check_one_unit(columns: Columns, volumes: int) -> None:
    column = columns.find("volume unit")
    column = columns.find("unit") if column is None else column
    stated = _RATE.search(columns.names[volumes])
    texts = columns.texts(column)
    spelt = {x: _RATE.sub(r"\1bps", x or (stated[0] if stated else "")).lower() for x in set(texts)}
    units = [spelt[text] for text in texts]
    columns.draft.volume_units |= {unit: columns.label for unit in units[:1] if _RATE.match(unit)}
    if len(mixed := list(dict.fromkeys(filter(None, units)))) > 1:
        cause = f"the volumes mix the units {' and '.join(mixed[:5])}; give them all in one"
        columns.draft.problem(columns.places[units.index(mixed[1])], cause)


def _volume_column(columns: Columns) -> int | None:
    for role in "volume", "likely volume":
        if (column := columns.find(role)) is not None:
            return column
    others = (k for k in columns.left_over() if k != columns.find("link id"))
    numeric = [k for k in others if all(is_number(c) or is_missing(c) for c in columns.cells[k])]
    if len(numeric) != 1:
        return None
    columns.note(f"took the volumes from {columns.names[numeric[0]]!r}, the only column of numbers.")
    return numeric[0]


def _lacks_end(what: str, columns: Columns, ends: tuple[int, int] | None, first: str) -> str:
    if ends is None:
        return f"the {what} has no ends; name their columns with --column a=NAME --column b=NAME"
    return f"the {what} lacks an end: {columns.names[ends[bool(first)]]!r} is empty"
