"""Strokes cut at their stops, tidied so that only sites and true junctions remain."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from hrnplatform.formats.draft import LinkRow, Point
from hrnplatform.formats.maps.snapping import Place, Stop
from hrnplatform.formats.maps.surface import Surface, stretch
from hrnplatform.model.arrays import Floats


@dataclass(eq=False)
class Piece:
    """`shares` holds each line that the piece follows, with the fraction of that line.

    A `straight` piece is of a line that joins two named sites, and shows no route between them.
    """

    a: Place
    b: Place
    path: list[Point]
    shares: list[tuple[LinkRow, float]]
    straight: bool = False

    def leaving(self, place: Place) -> "Piece":
        return self if self.a == place else Piece(self.b, self.a, self.path[::-1], self.shares)


def cut(
    stroke: Floats, stops: list[Stop], link: LinkRow, drawn_length: float, surface: Surface
) -> list[Piece]:
    pieces = []
    for start, stop in pairwise(stops):
        path = stretch(stroke, start.along, stop.along)
        share = surface.length(path) / drawn_length if drawn_length else 1.0
        pieces.append(Piece(start.place, stop.place, path, [(link, share)]))
    return pieces


def simplify(pieces: list[Piece], keep_loose: bool) -> tuple[list[Piece], list[Piece]]:
    """Joins pieces that meet two at a time away from any site. Returns those kept, and the dead ends."""
    kept, dead = dict.fromkeys(pieces), []
    touching: dict[Place, list[Piece]] = defaultdict(list)
    for piece in pieces:
        touching[piece.a].append(piece)
        touching[piece.b].append(piece)

    def remove(piece: Piece) -> None:
        del kept[piece]
        touching[piece.a].remove(piece)
        touching[piece.b].remove(piece)

    waiting = list(touching)
    while waiting and not keep_loose:
        place = waiting.pop()
        here = list(touching[place])
        if isinstance(place, int) or len(here) not in (1, 2):
            continue
        if len(here) == 1 or here[0] is here[1]:
            remove(here[0])
            dead.append(here[0])
            waiting += [here[0].a, here[0].b]
            continue
        back, on = here[0].leaving(place), here[1].leaving(place)
        joined = Piece(back.b, on.b, back.path[::-1] + on.path, back.shares + on.shares)
        for piece in here:
            remove(piece)
        kept[joined] = None
        touching[joined.a].append(joined)
        touching[joined.b].append(joined)
    return list(kept), dead
