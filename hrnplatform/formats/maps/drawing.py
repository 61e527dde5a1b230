"""Links from where lines are drawn, and an account of what did not join."""

from dataclasses import replace
from itertools import count
from typing import NamedTuple

from hrnplatform.formats.draft import Draft, Line, LinkRow, SiteRow
from hrnplatform.formats.maps.pieces import Piece, cut, simplify
from hrnplatform.formats.maps.snapping import Place, Snapper
from hrnplatform.formats.maps.surface import Surface
from hrnplatform.formats.maps.trenches import share_trenches
from hrnplatform.formats.tables.columns import distinct
from hrnplatform.model.words import counted, some


class Drawing(NamedTuple):
    """`reach` is the snapping distance and `width` that of a trench. A file has `listed` sites, or not."""

    sites: list[SiteRow]
    surface: Surface
    reach: float
    width: float
    listed: bool


def follow_drawing(lines: list[Line], named: list[Piece], drawing: Drawing, draft: Draft) -> None:
    """`lines` stop at whatever they meet. The `named` pieces have their ends already."""
    sites, surface = drawing.sites, drawing.surface
    drawn = [(line, surface.unwrapped(stroke)) for line in lines for stroke in line.strokes]
    points = [site.position for site in sites if site.position]
    snapper = Snapper([stroke for _, stroke in drawn], points, surface, drawing.reach)
    whole = {id(line): sum(map(surface.length, line.strokes)) for line in lines}
    pieces = [
        piece
        for (line, stroke), stops in zip(drawn, snapper.stops() if lines else [], strict=True)
        for piece in cut(stroke, stops, line.link, whole[id(line)], surface)
    ]
    parts, shared = share_trenches(named + _distinct_pieces(pieces, draft), surface, drawing.width)
    kept, dead = simplify(parts, keep_loose=not drawing.listed)
    kept = [piece for piece in kept if piece.a != piece.b]
    places = _places(kept, drawing, draft)
    links = [_link(piece, places[piece.a], places[piece.b], surface) for piece in kept]
    with_ids = [link for link in links if link.id]
    for link, unique in zip(with_ids, distinct([link.id or "" for link in with_ids], "."), strict=True):
        link.id = unique
    draft.links += links
    if shared:
        length = surface.describe(sum(surface.length(piece.path) for piece in shared))
        listed = some(dict.fromkeys(piece.shares[0][0].where for piece in shared), 3)
        draft.notes.append(
            f"Lines run within {surface.describe(drawing.width)} of others for {length} in all. "
            f"Each such trench is one link, marked shared: {listed}."
        )
    if not lines:
        return
    draft.notes.append(
        f"Made {counted(len(links), 'link')} from {counted(len(lines) + len(named), 'line')}, joined to "
        f"sites and to each other within {surface.describe(drawing.reach)} (--snap)."
    )
    used = {id(link) for piece in pieces if piece.a != piece.b for link, _ in piece.shares}
    _note_losses(dead, [line for line in lines if id(line.link) not in used], surface, draft)
    _note_unreached(sites, snapper, draft)


def _distinct_pieces(pieces: list[Piece], draft: Draft) -> list[Piece]:
    """Without loops, and without pieces of one line that lie exactly on another line."""
    proper = [piece for piece in pieces if piece.a != piece.b]
    first: dict[object, Piece] = {}
    for piece in proper:
        course = frozenset((round(x, 7), round(y, 7)) for x, y in piece.path)
        first.setdefault((frozenset((piece.a, piece.b)), course), piece)
    if copies := len(proper) - len(first):
        draft.notes.append(
            f"Left out {counted(copies, 'piece')} of line drawn exactly over another: they are one duct."
        )
    return list(first.values())


def _places(pieces: list[Piece], drawing: Drawing, draft: Draft) -> dict[Place, SiteRow]:
    """Every place as a site. A junction has to be one, since links meet only at sites."""
    places: dict[Place, SiteRow] = dict(enumerate(drawing.sites))
    taken = {site.id for site in draft.sites}
    free = (id for k in count(1) if (id := f"J{k}") not in taken)
    junctions = list(
        dict.fromkeys(p for piece in pieces for p in (piece.a, piece.b) if not isinstance(p, int))
    )
    for point in junctions:
        places[point] = replace(
            drawing.surface.site(next(free), point), properties={"junction": True} if drawing.listed else {}
        )
        draft.sites.append(places[point])
    if junctions:
        why = (
            "where lines branch, marked junction"
            if drawing.listed
            else "at the ends of lines, since no file places any"
        )
        draft.notes.append(
            f"Added {counted(len(junctions), 'site')} {why}: {some(places[p].id for p in junctions)}."
        )
    return places


def _link(piece: Piece, a: SiteRow, b: SiteRow, surface: Surface) -> LinkRow:
    """A stated length or cost is shared among the pieces of its line."""
    link = replace(piece.shares[0][0], a=a.id, b=b.id, length=None, cost=None)
    for figure in "length", "cost":
        stated = [(getattr(line, figure), share) for line, share in piece.shares]
        if all(value is not None for value, _ in stated):
            setattr(link, figure, sum(value * share for value, share in stated))
    surface.lay(link, [point for point in (a.position, *piece.path, b.position) if point])
    return link


def _note_losses(dead: list[Piece], idle: list[Line], surface: Surface, draft: Draft) -> None:
    if dead:
        length = surface.describe(sum(surface.length(piece.path) for piece in dead))
        places = some(dict.fromkeys(piece.shares[0][0].where for piece in dead), 3)
        draft.notes.append(
            f"Left out {counted(len(dead), 'dead end')} of {length} in all, reaching no site: {places}."
        )
    if idle:
        places = some((line.link.where for line in idle), 3)
        draft.notes.append(f"Left out {counted(len(idle), 'line')} with both ends at one place: {places}.")


def _note_unreached(sites: list[SiteRow], snapper: Snapper, draft: Draft) -> None:
    linked = {end for link in draft.links for end in (link.a, link.b)}
    gaps = sorted(
        (snapper.gap_to_strokes(s.position), s.id) for s in sites if s.position and s.id not in linked
    )
    if gaps:
        listed = some(f"{id!r} ({snapper.surface.describe(gap)} away)" for gap, id in gaps)
        draft.notes.append(
            f"No line reaches {counted(len(gaps), 'site')}: {listed}. A larger --snap may join them."
        )
