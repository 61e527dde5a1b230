"""Degrees or a plane: many files give bare pairs of numbers, or label pixels as degrees."""

from typing import Any

from hrnplatform.formats.draft import Draft
from hrnplatform.formats.hints import Coordinates, Hints


def settle_positions(draft: Draft, hints: Hints, usually: Coordinates) -> None:
    """Decide what the draft's x and y are. `usually` is the format's habit, followed if the numbers allow."""
    points = [(s.x, s.y) for s in draft.sites if s.x is not None and s.y is not None]
    if hints.coordinates or not points or not all(_within(x, 180) and _within(y, 90) for x, y in points):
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
