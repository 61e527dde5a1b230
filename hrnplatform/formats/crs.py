"""Coordinate reference systems: positions in a projection or on another datum become WGS 84 degrees."""

import re
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from hrnplatform.formats.draft import Draft, Point, SiteRow
from hrnplatform.formats.hints import Hints
from hrnplatform.formats.positions import ON_A_PLANE, convert, could_be_degrees, wrap_longitudes
from hrnplatform.model.errors import InputError

WGS84 = "EPSG:4326"
PLANE = "plane"
"""In place of a system: x and y that lie nowhere on the Earth."""

_WGS84 = re.compile(r"[\w:./+=]*(?:[:/]4326|CRS:?84)", re.IGNORECASE)
_NAMES_A_FILE = re.compile(r"grids ?= ?(?!@null)|file ?=|init ?= ?(?!epsg:)|PARAMETERFILE", re.IGNORECASE)
_MARGIN = 5
"""In degrees. Projections are often used a little beyond their area."""


def to_degrees(drafts: list[Draft], hints: Hints) -> None:
    """Convert each file from the system that it declares, or else from `--crs`, or that of the others."""
    if hints.coordinates == "planar":
        return
    given = None if hints.crs is None else str(hints.crs)
    if given is not None and _system(given) is None:
        raise InputError(
            f"--crs {given!r} is no known coordinate system on the Earth; try one like EPSG:25832"
        )
    used = [draft for draft in drafts if _from_own_system(draft, given)]
    if given is None:
        _from_system_of_others(drafts)
    elif not used:
        drafts[-1].notes.append(
            "--crs changes nothing: every position here looks like degrees, or is in a declared system."
        )


def _from_system_of_others(drafts: list[Draft]) -> None:
    """A table of sites seldom names its projection, but the map that comes with it does."""
    projected = {draft.crs: draft for draft in drafts if draft.crs and draft.plane_unit}
    earthly = next((draft for draft in drafts if draft.crs and draft.drawn_in == "geographic"), None)
    for draft in drafts:
        if earthly is None or draft.crs or draft.metric or could_be_degrees(_unconverted(draft)):
            continue
        if len({_system(name) for name in projected}) != 1:
            cause = f"has x and y, but {earthly.label} lies on the Earth; name their system with --crs"
            draft.problem(draft.label, cause)
            continue
        name, other = next(iter(projected.items()))
        draft.notes[:] = [note for note in draft.notes if not note.endswith(ON_A_PLANE)]
        draft.note(f"assumed that it has the coordinate system of {other.label}. If not, set --crs.")
        _convert(draft, name)


def _unconverted(draft: Draft) -> list[Point]:
    points = [s.position for s in draft.sites if s.position and s.is_placed and s.lat is None]
    return points + [point for line in draft.lines for stroke in line.strokes for point in stroke]


def _from_own_system(draft: Draft, given: str | None) -> bool:
    """Says whether the `given` system was used."""
    if draft.metric or draft.crs == PLANE:
        return False
    name = draft.crs
    if not (name or given) or not (draft.lines or any(site.is_placed for site in draft.sites)):
        return False
    if name and not _WGS84.fullmatch(name) and _system(name) is None:
        remedy = "" if given else " Set --crs to place it on the Earth."
        draft.note(f"declares {name[:60]!r}, which is no known coordinate system on the Earth.{remedy}")
        name = None
    if not (name := name or given):
        return False
    points = _unconverted(draft)
    if _WGS84.fullmatch(name):
        _label_as_degrees(draft)
    elif _system(name).is_geographic or not could_be_degrees(points):
        _convert(draft, name)
    elif name == draft.crs and points:
        draft.note(
            f"declares {_system(name).name}, but all its positions look like degrees, and are read so."
        )
        _label_as_degrees(draft)
    else:
        return False
    return name != draft.crs


def _label_as_degrees(draft: Draft) -> None:
    convert(draft, "geographic")
    wrap_longitudes(draft.sites, draft)
    draft.drawn_in = "geographic"


def _convert(draft: Draft, name: str) -> None:
    geographic = _system(name).is_geographic
    convert_sites([s for s in draft.sites if s.is_placed and (geographic or s.lat is None)], name, draft)
    strokes = [stroke for line in draft.lines for stroke in line.strokes]
    moved = iter(_transform([point for stroke in strokes for point in stroke], name, draft))
    for stroke in strokes:
        stroke[:] = [next(moved) for _ in stroke]
    _label_as_degrees(draft)


def convert_sites(sites: Sequence[SiteRow], name: str, draft: Draft) -> None:
    """Gives placed sites their latitude and longitude."""
    if _system(name) is None:
        draft.problem(sites[0].where, f"{name} is no known coordinate system")
        return
    points = _transform([site.position for site in sites if site.position], name, draft)
    for site, (lon, lat) in zip(sites, points, strict=True):
        if not np.isfinite((lon, lat)).all():
            draft.problem(site.where, f"the position {site.position} lies outside {_system(name).name}")
            lon = lat = 0.0
        site.x, site.y, site.lon, site.lat = None, None, lon, lat


def _transform(points: list[Point], name: str, draft: Draft) -> list[Point]:
    if not points:
        return []
    system = _system(name)
    # Nine decimals are a tenth of a millimetre, and hide the last digits that differ between machines.
    lon, lat = np.round(_transformer(name).transform(*np.array(points, float).T.tolist()), 9)
    title = "its projection" if system.name in ("unknown", "unnamed") else system.name
    if system.is_projected:
        unit = system.axis_info[0]
        draft.plane_unit = unit.unit_conversion_factor / 1000
        draft.note(
            f"converted positions from {title} to latitude and longitude, so the unit of length is the "
            f"km, not the {unit.unit_name}. To keep x and y, set --coordinates planar."
        )
    else:
        draft.note(f"converted positions from {system.name} to WGS 84.")
    if (area := system.area_of_use) and np.isfinite(lon).all():
        east = (lon - area.west + _MARGIN) % 360 <= ((area.east - area.west) % 360 or 360) + 2 * _MARGIN
        if (east & (lat >= area.south - _MARGIN) & (lat <= area.north + _MARGIN)).mean() < 0.5:
            draft.note(f"its positions lie far outside the area of {system.name}; are x and y swapped?")
    return list(zip(lon.tolist(), lat.tolist(), strict=True))


@lru_cache(maxsize=256)
def _system(name: str) -> Any:
    """None for a name that is unknown, is of a local plane, or would have PROJ open a file."""
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    if _NAMES_A_FILE.search(name):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # Older files write +init=epsg:25832.
            system = CRS(name)
            _transformer(name)
    except (ProjError, ValueError):
        return None
    return system if system.is_projected or system.is_geographic else None


@lru_cache(maxsize=256)
def _transformer(name: str) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(name, WGS84, always_xy=True)
