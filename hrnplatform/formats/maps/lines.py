"""Lines on a map to links between sites."""

from collections import Counter

import numpy as np
from scipy.spatial import KDTree

from hrnplatform.formats.draft import Draft, Line, Point, SiteRow
from hrnplatform.formats.maps.drawing import follow_drawing
from hrnplatform.formats.maps.surface import Surface
from hrnplatform.model.checks import MAX_NUMBER
from hrnplatform.model.words import counted, some

MOST_REACH_KM = 1.0


def join_lines(draft: Draft, snap: float | None) -> None:
    """Turn the draft's lines into links: by the ends that they name, or else by where they are drawn."""
    surface = Surface(
        any(s.lat is not None for s in draft.sites) or (not draft.sites and draft.drawn_in != "planar")
    )
    lines = _without_copies([line for line in draft.lines if _is_sound(line, surface, draft)], draft)
    if not draft.sites:
        _add_named_ends(lines, surface, draft)
    sites = {site.id: site for site in draft.sites}
    placed = [site for site in draft.sites if site.is_placed]
    reach = _default_reach(placed, lines, surface) if snap is None else snap
    loose, astray = [], []
    for line in lines:
        a, b = (sites.get(end) for end in (line.link.a, line.link.b))
        if line.binding or (a and b and a is not b and _is_schematic(line, a, b)):
            gap = _follow_names(line, sites, surface, draft)
        elif a and b and a is not b:
            line, gap = _drawn_to(line, [site.position for site in (a, b) if site.position], surface, reach)
            loose.append(line)
        else:
            gap = 0.0
            loose.append(line)
        if gap > reach:
            astray.append(line)
    if astray:
        draft.notes.append(
            f"Joined {counted(len(astray), 'line')} to the sites that they name, though drawn more than "
            f"{surface.describe(reach)} from them: {some((x.link.where for x in astray), 3)}."
        )
    if loose:
        follow_drawing(loose, placed, surface, reach, draft)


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


def _add_named_ends(lines: list[Line], surface: Surface, draft: Draft) -> None:
    """With no sites listed, the ends that lines name are the sites. Each is where most of its lines end."""
    ends: dict[str, Counter[Point]] = {}
    for link, strokes, _ in lines:
        tips = strokes[0][0], strokes[-1][-1]
        for name, own in zip((link.a, link.b), tips, strict=True):
            if name and link.a != link.b:
                # Both tips get a vote, as a line may be drawn backwards.
                ends.setdefault(name, Counter()).update([own, own, own, *tips, *tips])
    draft.sites += [surface.site(name, votes.most_common(1)[0][0]) for name, votes in ends.items()]
    if ends:
        draft.notes.append("No file lists sites, so the ends that the lines name are the sites.")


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


def _follow_names(line: Line, sites: dict[str, SiteRow], surface: Surface, draft: Draft) -> float:
    """Adds the link, and returns how far the drawing strays from the sites."""
    link, path = line.link, _chained(line.strokes, surface)
    a, b = (
        sites[end].position if end in sites and sites[end].is_placed else None for end in (link.a, link.b)
    )
    gap = 0.0
    if a and b:
        forward, backward = (surface.between([a, b], [path[i], path[~i]]) for i in (0, -1))
        path = [a, *(path if forward.sum() <= backward.sum() else path[::-1]), b]
        gap = float(min(forward, backward, key=sum).max())
    surface.lay(link, path)
    draft.links.append(link)
    return gap if link.a != link.b else 0.0


def _is_schematic(line: Line, a: SiteRow, b: SiteRow) -> bool:
    """A straight line between named sites shows no route, so the sites that it passes do not count."""
    return sum(map(len, line.strokes)) == 2 or not (a.is_placed and b.is_placed)


def _drawn_to(line: Line, ends: list[Point], surface: Surface, reach: float) -> tuple[Line, float]:
    """The line extended to the sites that it names, unless it passes them, and the greatest extension."""
    strokes, most = list(line.strokes), 0.0
    for end in ends:
        gaps = surface.between(end, [(stroke[0], stroke[-1]) for stroke in strokes])
        k, at_stop = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps.min() <= reach or all(surface.foot(end, np.array(stroke)).gap > reach for stroke in strokes):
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
