"""Where lines run together they lie in one trench, which becomes one link, so that a cut there cuts both."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from hrnplatform.formats.draft import Point
from hrnplatform.formats.maps.pieces import Piece
from hrnplatform.formats.maps.snapping import Place
from hrnplatform.formats.maps.surface import Surface, spot, stretch
from hrnplatform.model.arrays import Floats

SHORTEST = 10
"""In widths. Lines that fork or cross are close together for a short way too."""

_WANDER = 5
"""In widths: how far two tracings of one trench may drift apart before they meet again."""

_GROUPS = 10


class _Overlap(NamedTuple):
    """Where a stretch starts and stops on each of two paths, counted in vertices."""

    own: tuple[float, float]
    other: tuple[float, float]


def share_trenches(pieces: list[Piece], surface: Surface, width: float) -> tuple[list[Piece], list[Piece]]:
    """Cuts the pieces where they run within `width` of each other, and keeps that stretch of the first.

    Returns all pieces, and the stretches that were left out.
    """
    if len(pieces) <= _GROUPS:
        return _share(pieces, surface, width)
    # Each group is rid of its own overlaps first, so that many cables in one trench are not all compared.
    size = math.ceil(len(pieces) / _GROUPS)
    groups = [share_trenches(pieces[k : k + size], surface, width) for k in range(0, len(pieces), size)]
    kept, dropped = _share([piece for own, _ in groups for piece in own], surface, width)
    return kept, [piece for _, own in groups for piece in own] + dropped


def _share(pieces: list[Piece], surface: Surface, width: float) -> tuple[list[Piece], list[Piece]]:
    parts: list[list[Piece]] = []
    dropped = []

    @cache
    def ball(piece: Piece) -> tuple[list[float], float]:
        """The centre and radius of a ball around the piece."""
        points = surface.in_space(piece.path)
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        return centre.tolist(), 1.1 * float(np.linalg.norm(points - centre, axis=1).max()) + width

    for piece, partners in zip(pieces, _partners(pieces, surface, width), strict=True):
        earlier = [parts[k] for k in partners if not (piece.straight and pieces[k].straight)]
        waiting, own = [piece], []
        while waiting:
            part = waiting.pop()
            overlaps = (
                (line, k, overlap)
                for line in earlier
                for k, other in enumerate(line)
                if _touch(ball(part), ball(other)) and (overlap := _overlap(part, other, surface, width))
            )
            if (found := next(overlaps, None)) is None:
                own.append(part)
                continue
            line, k, overlap = found
            line[k : k + 1], rest, shared = _split(part, line[k], overlap, surface, width)
            waiting += rest[::-1]
            dropped.append(shared)
        parts.append(own)
    return [part for own in parts for part in own], dropped


def _touch(first: tuple[list[float], float], second: tuple[list[float], float]) -> bool:
    return math.dist(first[0], second[0]) <= first[1] + second[1]


def _partners(pieces: list[Piece], surface: Surface, width: float) -> list[list[int]]:
    """For each piece, the earlier ones that it comes close to at two spots well apart."""
    paths = [surface.unwrapped(piece.path) for piece in pieces]
    partners: list[list[int]] = [[] for _ in pieces]
    if len(paths) < 2:
        return partners
    points, owner = np.concatenate(paths), np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    starts = np.flatnonzero(owner[:-1] == owner[1:])
    steps = shapely.STRtree(shapely.linestrings(np.stack([points[starts], points[starts + 1]], axis=1)))
    radius = width / surface.scale_at((0, min(np.abs(points[:, 1]).max(), 85))).min()
    close = defaultdict(set)
    for turn in surface.turns if np.abs(points[:, 0]).max() >= 180 else (0,):
        at, step = steps.query(shapely.points(points + np.array([turn, 0])), "dwithin", radius)
        for vertex, other in np.column_stack([at, owner[starts[step]]])[
            owner[at] != owner[starts[step]]
        ].tolist():
            close[max(owner[vertex], other), min(owner[vertex], other)].add(vertex)
    for (later, earlier), vertices in sorted(close.items()):
        spots = points[sorted(vertices)]
        if surface.between(spots[0], spots).max() >= SHORTEST * width / 2:
            partners[later].append(earlier)
    return partners


def _overlap(piece: Piece, other: Piece, surface: Surface, width: float) -> _Overlap | None:
    """The first stretch of `piece` that starts, ends and mostly runs within `width` of `other`."""
    own, theirs = surface.unwrapped(piece.path), surface.unwrapped(other.path)
    centre = own.mean(axis=0)
    theirs[:, 0] += min(surface.turns, key=lambda turn: abs(theirs[:, 0].mean() + turn - centre[0]))
    p, q = ((path - centre) * surface.scale_at((0, centre[1])) for path in (own, theirs))
    # The gap changes evenly between the bends of both paths, so it is measured at each, and halfway.
    gaps, feet = _feet(q, p, _WANDER * width)
    bends = np.unique(np.concatenate([_mileage(p), feet[np.isfinite(gaps)]]))
    along = np.sort(np.concatenate([bends, (bends[:-1] + bends[1:]) / 2]))
    spots = np.column_stack([np.interp(along, _mileage(p), axis) for axis in p.T])
    gaps, across = _feet(spots, q, _WANDER * width)
    # The other path may leave for a detour and come back to the same spot.
    unbroken = np.abs(np.abs(np.diff(across)) - np.diff(along)) <= 2 * _WANDER * width
    together = unbroken & (np.maximum(gaps[:-1], gaps[1:]) <= _WANDER * width)
    for start, stop in np.flatnonzero(np.diff(together, prepend=False, append=False)).reshape(-1, 2):
        run = np.arange(start, stop + 1)
        tight = run[(gaps[run] <= width) & (run % 2 == 0)]
        if len(tight) < 2:
            continue
        first, last = tight[0], tight[-1]
        within = np.maximum(gaps[first:last], gaps[first + 1 : last + 1]) <= width
        length = min(along[last] - along[first], abs(across[last] - across[first]))
        if length >= SHORTEST * width and np.diff(along[first : last + 1])[within].sum() >= length / 2:
            return _Overlap(_in_vertices(along[[first, last]], p), _in_vertices(across[[first, last]], q))
    return None


def _feet(points: Floats, path: Floats, most: float) -> tuple[Floats, Floats]:
    """How far each point is from the path, or infinity beyond `most`, and how far along the path that is."""
    steps, spots = shapely.linestrings(np.stack([path[:-1], path[1:]], axis=1)), shapely.points(points)
    (near, step), found = shapely.STRtree(steps).query_nearest(
        spots, max_distance=most, return_distance=True, all_matches=False
    )
    gaps, along = np.full(len(points), np.inf), np.zeros(len(points))
    gaps[near] = found
    along[near] = _mileage(path)[step] + np.nan_to_num(shapely.line_locate_point(steps[step], spots[near]))
    return gaps, along


def _mileage(path: Floats) -> Floats:
    return np.concatenate([[0], np.hypot(*np.diff(path, axis=0).T).cumsum()])


def _in_vertices(distances: Floats, path: Floats) -> tuple[float, float]:
    start, stop = np.interp(distances, _mileage(path), np.arange(len(path))).round(12).tolist()
    return start, stop


def _split(
    piece: Piece, other: Piece, overlap: _Overlap, surface: Surface, width: float
) -> tuple[list[Piece], list[Piece], Piece]:
    """What becomes of `other`, what is left of `piece`, and the stretch that `piece` gives up."""
    (start, stop), (low, high) = overlap.own, sorted(overlap.other)
    own, theirs = _thirds(piece, start, stop, surface), _thirds(other, low, high, surface)
    forward = overlap.other[0] < overlap.other[1]

    def place(own_rest: Piece, own_end: Place, at_start: bool) -> Place:
        """An end of either piece that is near, or else a new junction."""
        their_rest, their_end = (theirs[0], other.a) if at_start else (theirs[2], other.b)
        ends = [(their_rest, their_end), (own_rest, own_end)]
        near = [end for rest, end in ends if surface.length(rest.path) < SHORTEST * width / 2]
        x, y = spot(surface.unwrapped(other.path), low if at_start else high)
        return near[0] if near else surface.wrapped((round(x, 10), round(y, 10)))

    first, last = place(own[0], piece.a, forward), place(own[2], piece.b, not forward)
    own[0].b, own[2].a = first, last
    theirs[0].b, theirs[2].a = theirs[1].a, theirs[1].b = (first, last) if forward else (last, first)
    for rest, whole in (theirs[0], True), (theirs[2], False):
        if rest.a == rest.b and surface.length(rest.path) < SHORTEST * width:
            theirs[1].path = rest.path + theirs[1].path if whole else theirs[1].path + rest.path
            theirs[1].shares = [(theirs[1].shares[0][0], theirs[1].shares[0][1] + rest.shares[0][1])]
    (link, share), second = theirs[1].shares[0], piece.shares[0][0]
    theirs[1].shares = [
        (replace(link, properties=second.properties | link.properties | {"shared": True}), share)
    ]
    return [x for x in theirs if x.a != x.b], [x for x in (own[0], own[2]) if x.a != x.b], own[1]


def _thirds(piece: Piece, start: float, stop: float, surface: Surface) -> list[Piece]:
    """The parts before, on and after a stretch, each with its share of the line, and the piece's own ends."""
    path, (link, share) = surface.unwrapped(piece.path), piece.shares[0]
    parts: list[list[Point]] = [
        stretch(path, *ends) for ends in ((0, start), (start, stop), (stop, len(path) - 1))
    ]
    lengths = [surface.length(part) for part in parts]
    return [
        Piece(piece.a, piece.b, part, [(link, share * length / sum(lengths))], piece.straight)
        for part, length in zip(parts, lengths, strict=True)
    ]
