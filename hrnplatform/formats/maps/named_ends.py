"""The sites that a line names as its ends. Where places share a name, the drawing tells which."""

from collections import Counter, defaultdict

import numpy as np

from hrnplatform.formats.draft import Draft, Line, Point, SiteRow
from hrnplatform.formats.joining import namesakes
from hrnplatform.formats.maps.surface import Surface
from hrnplatform.formats.tables.columns import distinct
from hrnplatform.formats.tables.vocabulary import is_placeholder
from hrnplatform.model.words import counted, some

_SLACK = 0.25
"""A line may stop short of a site that it names by this share of its own length."""


def add_named_ends(lines: list[Line], surface: Surface, reach: float, draft: Draft) -> None:
    """With no sites listed, the ends that lines name are the sites. Each is where most of its lines end."""
    ends = Counter((name, tip) for x in lines for name in {x.link.a, x.link.b} for tip in set(_tips(x)))
    naming: dict[str, list[tuple[Point, float]]] = defaultdict(list)
    for line in (line for line in lines if line.link.a != line.link.b):
        names, tips = (line.link.a, line.link.b), (line.strokes[0][0], line.strokes[-1][-1])
        # A line may be drawn backwards, which shows by where other lines of its names end.
        tips = max(tips, tips[::-1], key=lambda tips: ends[names[0], tips[0]] + ends[names[1], tips[1]])
        slack = np.inf if line.binding else max(reach, _SLACK * sum(map(surface.length, line.strokes)))
        for name, tip in zip(names, tips, strict=True):
            if name and (line.binding or not is_placeholder(name)):
                naming[name].append((tip, slack))
    found: list[tuple[str, Point]] = []
    for name, left in naming.items():
        while left:
            found.append((name, point := Counter(tip for tip, _ in left).most_common(1)[0][0]))
            left = [(tip, slack) for tip, slack in left if surface.between(tip, point) > slack]
    times = Counter(name for name, _ in found)
    for id, (name, point) in zip(distinct([name for name, _ in found], "-"), found, strict=True):
        draft.sites.append(surface.site(id, point))
        draft.sites[-1].shared_name = name if times[name] > 1 else ""
    if found:
        draft.notes.append("No file lists sites, so the ends that the lines name are the sites.")
    if repeated := [repr(name) for name, count in times.items() if count > 1]:
        draft.notes.append(f"Numbered the names that lines give to places far apart: {some(repeated)}.")


def settle_named_ends(lines: list[Line], surface: Surface, reach: float, draft: Draft) -> None:
    """Of sites with one name a line gets the nearest. A name that its drawing belies is taken from it."""
    shared, sites = namesakes(draft.sites), {site.id: site for site in draft.sites}
    chosen, belied = 0, []
    for line in lines:
        link = line.link
        names = [link.a, link.b]
        rivals = [None if name in line.by_key else shared.get(name) for name in names]
        named = (own or filter(None, [sites.get(name)]) for own, name in zip(rivals, names, strict=True))
        options = [[site for site in own if site.is_placed] for own in named]
        if any(rivals):
            chosen += 1
            options = _nearest(line, options, surface)
        for side, site in ((side, own[0]) for side, own in enumerate(options) if own):
            # Any number of places may be called Undefined, in the list of sites or not.
            slack = 0 if is_placeholder(names[side]) else _SLACK
            if line.binding or (site.position and _reaches(line, site.position, surface, reach, slack)):
                names[side] = site.id
            else:
                belied += [f"{names[side]!r} ({link.where})"] * bool(slack)
                names[side] = ""
        link.a, link.b = names
    if chosen:
        draft.notes.append(
            f"Where sites share a name, {counted(chosen, 'line')} went to the nearest of them."
        )
    if belied:
        draft.notes.append(
            f"Followed the drawing for {counted(len(belied), 'end')} far from the site that the line names: "
            f"{some(belied, 3)}."
        )


def _tips(line: Line) -> list[Point]:
    return [tip for stroke in line.strokes for tip in (stroke[0], stroke[-1])]


def _nearest(line: Line, options: list[list[SiteRow]], surface: Surface) -> list[list[SiteRow]]:
    """One site for each end, at opposite tips of the line, which may be drawn either way."""
    tips = np.array(_tips(line))
    gaps = [surface.between(np.array([s.position for s in own]).reshape(-1, 1, 2), tips) for own in options]
    misses = [gap.min(axis=0) if len(gap) else np.zeros(len(tips)) for gap in gaps]
    total = misses[0][:, None] + misses[1] + np.diag(np.full(len(tips), np.inf))
    best = np.unravel_index(total.argmin(), total.shape)
    return [own and [own[gap[:, tip].argmin()]] for own, gap, tip in zip(options, gaps, best, strict=True)]


def _reaches(line: Line, point: Point, surface: Surface, reach: float, slack: float) -> bool:
    most = max(reach, slack * sum(map(surface.length, line.strokes)))
    return bool(surface.between(point, _tips(line)).min() <= most) or any(
        surface.foot(point, surface.unwrapped(stroke)).gap <= reach for stroke in line.strokes
    )
