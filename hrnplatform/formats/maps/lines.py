"""Lines on a map to links between sites."""

import numpy as np
from scipy.spatial import KDTree

from hrnplatform.formats.draft import Draft, Line, Point, SiteRow
from hrnplatform.formats.ducts import fold_directions
from hrnplatform.formats.maps.drawing import Drawing, follow_drawing
from hrnplatform.formats.maps.named_ends import add_named_ends, settle_named_ends
from hrnplatform.formats.maps.pieces import Piece
from hrnplatform.formats.maps.surface import Surface
from hrnplatform.model.checks import MAX_NUMBER
from hrnplatform.model.words import counted, some

MOST_REACH_KM = 1.0
MOST_WIDTH_KM = 0.01


def join_lines(draft: Draft, snap: float | None) -> None:
    """Turn the draft's lines into links: by the ends that they name, or else by where they are drawn."""
    surface = Surface(
        any(s.lat is not None for s in draft.sites) or (not draft.sites and draft.drawn_in != "planar")
    )
    sound = [_rejoined(line, surface) for line in draft.lines if _is_sound(line, surface, draft)]
    lines, listed = _without_copies(sound, draft), any(site.is_placed for site in draft.sites)
    if not draft.sites:
        add_named_ends(lines, surface, _default_reach([], lines, surface) if snap is None else snap, draft)
    placed = [site for site in draft.sites if site.is_placed]
    usual = _default_reach(placed, lines, surface)
    reach = usual if snap is None else snap
    width = min(usual / 10, MOST_WIDTH_KM) if surface.geographic else usual / 100
    drawing = Drawing(placed, surface, reach, max(min(width, reach), width / 1000, 1e-12), listed)
    settle_named_ends(lines, surface, reach, draft)
    follow_drawing(*_by_their_ends(lines, drawing, draft), drawing, draft)


def _by_their_ends(lines: list[Line], drawing: Drawing, draft: Draft) -> tuple[list[Line], list[Piece]]:
    """The lines that stop at what they pass, and those that join just the sites that they name."""
    surface, reach = drawing.surface, drawing.reach
    sites, number = {s.id: s for s in draft.sites}, {s.id: k for k, s in enumerate(drawing.sites)}
    loose, named, astray = [], [], []
    for line in lines:
        link, gap = line.link, 0.0
        a, b = sites.get(link.a), sites.get(link.b)
        if a and b and a is not b and a.position and b.position and {a.id, b.id} <= number.keys():
            is_straight = sum(map(len, line.strokes)) == 2
            # A straight line between named sites shows no route, so the sites that it passes do not count.
            if line.binding or is_straight:
                path, gap = _oriented(line, a.position, b.position, surface)
                named.append(Piece(number[a.id], number[b.id], path, [(link, 1.0)], is_straight))
            else:
                line, gap = _drawn_to(line, [a.position, b.position], surface, reach)
                loose.append(line)
        elif line.binding or (a and b and a is not b):
            surface.lay(link, _chained(line.strokes, surface))
            draft.links.append(link)
        else:
            loose.append(line)
        if gap > reach:
            astray.append(line)
    if astray:
        draft.notes.append(
            f"Joined {counted(len(astray), 'line')} to the sites that they name, though drawn more than "
            f"{surface.describe(reach)} from them: {some((x.link.where for x in astray), 3)}."
        )
    twice = _second_directions([piece for piece in named if piece.straight], draft)
    return loose, [piece for piece in named if piece not in twice]


def _second_directions(straight: list[Piece], draft: Draft) -> set[Piece]:
    """Straight lines are like rows of a table. In our own exports each is a duct, whichever way it runs."""
    links = {x: link for x in straight if (link := x.shares[0][0]).properties.get("kind") != "duct"}
    kept = set(map(id, fold_directions(draft, list(links.values()))))
    return {piece for piece, link in links.items() if id(link) not in kept}


def _rejoined(line: Line, surface: Surface) -> Line:
    """GeoJSON cuts a line in two where it crosses 180°."""
    strokes = line.strokes[:1]
    for stroke in line.strokes[1:]:
        last = strokes[-1][-1]
        if surface.geographic and abs(last[0]) == 180 and stroke[0] == (-last[0], last[1]):
            strokes[-1] = strokes[-1] + stroke[1:]
        else:
            strokes.append(stroke)
    return line._replace(strokes=strokes)


def _is_sound(line: Line, surface: Surface, draft: Draft) -> bool:
    limits = (360, 90) if surface.geographic else (MAX_NUMBER, MAX_NUMBER)
    if not all(len(stroke) > 1 for stroke in line.strokes):
        draft.notes.append(f"{line.link.where}: left out a line of a single point.")
    elif not all((np.abs(stroke) <= limits).all() for stroke in line.strokes):
        draft.problem(
            line.link.where, "the line's coordinates are not of the sites' kind, or are out of range"
        )
    else:
        return True
    return False


def _without_copies(lines: list[Line], draft: Draft) -> list[Line]:
    """A line drawn twice is one duct, and must not pass for two diverse ones."""
    first: dict[object, Line] = {}
    for k, line in enumerate(lines):
        course = frozenset(min(tuple(stroke), tuple(stroke[::-1])) for stroke in line.strokes)
        first.setdefault(k if line.binding else course, line)
    if copies := len(lines) - len(first):
        draft.notes.append(
            f"Left out {counted(copies, 'line')} drawn exactly over another: they are one duct."
        )
    return list(first.values())


def _default_reach(sites: list[SiteRow], lines: list[Line], surface: Surface) -> float:
    """A tenth of the usual distance between neighbours, so that it suits a campus as well as a country."""
    points = {s.position for s in sites if s.position}
    if len(points) > 1:
        space = surface.in_space(list(points))
        usual = float(np.median(KDTree(space).query(space, k=2)[0][:, 1]))
    else:
        usual = float(np.median([surface.length(s) for line in lines for s in line.strokes] or [0]))
    reach = float(f"{usual / 10:.2g}")
    return min(reach, MOST_REACH_KM) if surface.geographic else reach


def _oriented(line: Line, a: Point, b: Point, surface: Surface) -> tuple[list[Point], float]:
    """The line's path from `a` to `b`, and how far it strays from them."""
    path = _chained(line.strokes, surface)
    forward, backward = (surface.between([a, b], [path[i], path[~i]]) for i in (0, -1))
    return path if forward.sum() <= backward.sum() else path[::-1], float(
        min(forward, backward, key=sum).max()
    )


def _drawn_to(line: Line, ends: list[Point], surface: Surface, reach: float) -> tuple[Line, float]:
    """The line extended to the sites that it names, unless it passes them, and the greatest extension."""
    strokes, most = list(line.strokes), 0.0
    for end in ends:
        gaps = surface.between(end, [(stroke[0], stroke[-1]) for stroke in strokes])
        k, at_stop = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps.min() <= reach or all(
            surface.foot(end, surface.unwrapped(stroke)).gap > reach for stroke in strokes
        ):
            strokes[k] = [*strokes[k], end] if at_stop else [end, *strokes[k]]
            most = max(most, float(gaps.min()))
    return line._replace(strokes=strokes), most


def _chained(strokes: list[list[Point]], surface: Surface) -> list[Point]:
    """The strokes as one path, joined at their nearest tips: parts come in any order and direction."""
    path, left = list(strokes[0]), strokes[1:]
    while left:
        tips = np.array([(stroke[0], stroke[-1]) for stroke in left])
        gaps = surface.between(tips[None], np.array([path[-1], path[0]])[:, None, None])
        at_start, k, turned = np.unravel_index(gaps.argmin(), gaps.shape)
        stroke = left.pop(k)[:: -1 if turned else 1]
        path = stroke[::-1] + path if at_start else path + stroke
    return path
