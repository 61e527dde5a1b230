"""Lengths with no unit of their own: in that of their file, or held against the straight distances."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hrnplatform.formats.draft import Draft, Point
from hrnplatform.formats.hints import NO_HINTS, LengthUnit
from hrnplatform.formats.tables.columns import in_km
from hrnplatform.formats.tables.vocabulary import KM_PER, candidates, size_of
from hrnplatform.model.distance import GEOGRAPHIC, distance

_PLAUSIBLE = (0.9, 3.0)
"""A duct is at least as long as the straight line, and seldom three times that."""


def settle_lengths(draft: Draft, degrees: dict[str, Point], unit: LengthUnit | None) -> None:
    """Convert one file's unitless lengths to kilometres. `degrees` places the sites of all files."""
    ratio = None if unit else _usual_ratio(draft, degrees)
    size = KM_PER[unit] if unit else None
    low, high = _PLAUSIBLE
    if ratio is not None and not low <= ratio <= high:
        # Feet are told from metres only by the coordinate system.
        fitting = (km for km in (draft.plane_unit, KM_PER["m"]) if km and low <= ratio * km <= high)
        size = next(fitting, None)
        name = (
            "kilometres" if size is None else "metres" if size == KM_PER["m"] else "the unit of its positions"
        )
        draft.note(
            f"lengths have no unit, and are about {ratio:,.4g} times the straight distance in km; "
            f"assumed {name}. If not, set --length-unit."
        )
    if size:
        _convert(draft, size)


def convert_stated(draft: Draft, about: Mapping[str, Any]) -> None:
    """Convert unitless lengths by a unit among what a file says `about` itself.

    Beside x and y, a bare `units` is theirs too, so the lengths stay in it.
    """
    names = list(about)
    planar = not draft.crs and any(site.x is not None for site in draft.sites)
    for role in ("length unit",) if planar else ("length unit", "unit"):
        for name in (names[k] for k in candidates(names, role, NO_HINTS)):
            unit = about[name]
            if isinstance(unit, dict):
                unit = unit.get("length") or unit.get("distance")
            if draft.unitless and isinstance(unit, str) and (size := size_of(unit)):
                _convert(draft, size)
                draft.unitless = []


def _convert(draft: Draft, km_per_unit: float) -> None:
    for link in draft.unitless:
        link.length = in_km(link.length or 0.0, km_per_unit)


def _usual_ratio(draft: Draft, degrees: dict[str, Point]) -> float | None:
    drawn = {
        id(x.link): (x.strokes[0][0], x.strokes[-1][-1]) for x in draft.lines if draft.drawn_in != "planar"
    }
    spans, lengths = [], []
    for link in draft.unitless:
        span = (
            (degrees[link.a], degrees[link.b])
            if link.a in degrees and link.b in degrees
            else drawn.get(id(link))
        )
        if span and all(abs(v) <= 360 for point in span for v in point):
            spans.append(span)
            lengths.append(link.length)
    ends = np.array(spans, float).reshape(-1, 2, 2)
    straight = distance(GEOGRAPHIC, ends[:, 0], ends[:, 1])
    ratios = np.array(lengths, float)[straight > 0] / straight[straight > 0]
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    return float(np.median(ratios)) if len(ratios) else None
