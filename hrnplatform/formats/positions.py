"""Degrees or a plane: many files give bare pairs of numbers, or label pixels as degrees."""

from collections.abc import Iterable, Sequence
from typing import Any

from hrnplatform.formats.draft import Draft, Point, SiteRow
from hrnplatform.formats.hints import Coordinates, Hints

ON_A_PLANE = (
    "its coordinates are not degrees, so they are x and y on a plane, in their own unit. "
    "If they are in a map projection, name it with --crs."
)


def settle_positions(draft: Draft, hints: Hints, usually: Coordinates) -> None:
    """Decide what the draft's x and y are. `usually` is the format's habit, followed if the numbers allow."""
    points = [(s.x, s.y) for s in draft.sites if s.x is not None and s.y is not None]
    if hints.coordinates or hints.crs or draft.crs or not points:
        return
    if not all(_within(x, 180) and _within(y, 90) for x, y in points):
        if not any(_within(x, 1e5) and _within(y, 1e5) for x, y in points):
            draft.note(ON_A_PLANE)
        return
    whole = all(float(v).is_integer() for point in points for v in point)
    if usually == "geographic" and not whole:
        convert(draft, "geographic")
        draft.note("assumed that positions are longitude and latitude. If not, set --coordinates planar.")
    elif usually == "geographic" or not whole:
        reason = ", since all are whole numbers" if whole else ""
        draft.note(
            f"assumed that positions are x and y on a plane{reason}. "
            "If they are longitude and latitude, set --coordinates geographic."
        )


def could_be_degrees(points: Iterable[Point]) -> bool:
    """Maps of the Pacific count longitudes on beyond 180."""
    return all(_within(x, 360) and _within(y, 90) for x, y in points)


def wrap_longitudes(sites: Sequence[SiteRow], draft: Draft) -> None:
    """Longitudes beyond 180° become the usual ones. Among both signs they are slips, and stay."""
    lons = [site.lon for site in sites if site.lon is not None and _within(site.lon, 360)]
    if not lons or max(map(abs, lons)) <= 180 or min(lons) < 0 < max(lons):
        return
    beyond = [site for site in sites if not _within(site.lon, 180) and _within(site.lon, 360)]
    before = beyond[0].lon
    for site in beyond:
        site.lon = wrapped(site.lon or 0.0)
    draft.note(
        f"read longitudes beyond 180° as going on round the globe, so {before:g} is {beyond[0].lon:g}."
    )


def wrapped(lon: float) -> float:
    """From -180 up to 180. Rounding undoes the error of having added 360."""
    return lon if -180 <= lon < 180 else round((lon + 180) % 360 - 180, 10)


def overrule(draft: Draft, kind: Coordinates) -> None:
    """Follow the planner's word, whatever the file calls its positions."""
    if draft.metric and kind == "geographic":
        draft.problem(draft.label, f"has the metric {draft.metric}, so --coordinates does not apply")
    else:
        convert(draft, kind)
        draft.drawn_in = kind


def convert(draft: Draft, kind: Coordinates) -> None:
    """Relabel every position as this kind."""
    for s in draft.sites:
        if kind == "geographic" and s.lat is None and s.lon is None:
            s.lon, s.lat, s.x, s.y = s.x, s.y, None, None
        elif kind == "planar" and s.x is None and s.y is None:
            s.x, s.y, s.lon, s.lat = s.lon, s.lat, None, None


def _within(value: Any, limit: float) -> bool:
    return isinstance(value, int | float) and abs(value) <= limit
