"""Eastings and northings whose UTM zone or EPSG code stands in a column, or in their heading."""

import re
from collections import defaultdict

from hrnplatform.formats.crs import convert_sites
from hrnplatform.formats.draft import SiteRow
from hrnplatform.formats.tables.cells import as_text, is_missing
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.vocabulary import heading

_ZONE = re.compile(r"(?:UTM)? ?(?:ZONE)? ?(-?)(\d\d?) ?(NORTH|SOUTH|[C-HJ-NP-X]?)", re.ASCII)
_CODE = re.compile(r"(?:EPSG:? ?)?(\d{4,6})", re.ASCII)
_IN_HEADING = re.compile(r"EPSG:? ?\d{4,6}|UTM ?(?:ZONE)? ?\d\d? ?[A-Z]?\b", re.ASCII)
_POSITION = re.compile(r"(\d\d? ?[A-Z]{0,5})[ ,;]+(\d{6}(?:\.\d+)?) ?M?E?[ ,;]+(\d{1,8}(?:\.\d+)?) ?M?N?")
_BAND_S = (3.54e6, 4.44e6)
"""The northings of 32° to 40° north. South of the equator they have land only in the zones of Patagonia."""

_PATAGONIA = range(18, 22)


def convert_zones(sites: list[SiteRow], columns: Columns, east_heading: str) -> None:
    """Gives the sites latitudes and longitudes, if the table says what their x and y are."""
    if columns.hints.coordinates != "planar" and (zones := _zones(sites, columns, east_heading)):
        _convert(sites, zones, columns)


def place_in_zones(sites: list[SiteRow], columns: Columns, column: int) -> None:
    """From cells such as `33U 391000 5820000`."""
    zones = []
    for site, text in zip(sites, columns.texts(column), strict=True):
        match = _POSITION.fullmatch(text.upper())
        zones.append(match[1] if match else "")
        if match:
            site.x, site.y = float(match[2]), float(match[3])
        elif not is_missing(text):
            cause = f"{columns.names[column]} is {text[:40]!r}, not a position such as 33U 391000 5820000"
            columns.draft.problem(site.where, cause)
    if columns.hints.coordinates != "planar":
        _convert(sites, zones, columns)


def utm_column(columns: Columns) -> int | None:
    """The column that holds zone, easting and northing in one cell."""
    column = columns.find("utm")
    cells = () if column is None else columns.cells[column]
    return column if any(_POSITION.fullmatch(as_text(cell).upper()) for cell in cells) else None


def _convert(sites: list[SiteRow], zones: list[str], columns: Columns) -> None:
    by_system = defaultdict(list)
    reported = {problem.partition(": ")[0] for problem in columns.draft.problems}
    for site, zone in zip(sites, zones, strict=True):
        if site.position and site.where not in reported:
            try:
                by_system[_system(zone.upper(), site, columns)].append(site)
            except ValueError as error:
                columns.draft.problem(site.where, str(error))
    for system, own in by_system.items():
        convert_sites(own, system, columns.draft)
    for site in (site for site in sites if site.position):
        site.x = site.y = None  # What could not be converted is reported, and must not be again as planar.


def _zones(sites: list[SiteRow], columns: Columns, east_heading: str) -> list[str]:
    column = columns.find("zone")
    if column is None or not columns.has_values(column):
        stated = _IN_HEADING.search(east_heading.upper())
        return [stated[0]] * len(sites) if stated else []
    named = "zone" in columns.hints.column or re.search(
        "utm|epsg|srid|crs", heading(columns.names[column]).key
    )
    if not named:
        # A column called just zone may hold sales areas.
        texts = [as_text(cell).upper() for cell in columns.cells[column] if cell != ""]
        fit = sum(_is_utm(site) for site in sites) > len(sites) / 2
        if columns.hints.crs or not fit or not all(map(_ZONE.fullmatch, texts)):
            return []
        columns.note(f"took {columns.names[column]!r} as the UTM zone. If not, set --column zone=none.")
    letters = columns.texts(side := columns.find("zone letter"))
    if side is not None and "hemisphere" in heading(columns.names[side]).key:
        letters = ["south" if letter.upper() == "S" else letter for letter in letters]
    zones = columns.texts(column)
    return [zone + letter * zone[-1:].isdigit() for zone, letter in zip(zones, letters, strict=True)]


def _is_utm(site: SiteRow) -> bool:
    return 0 < (site.x or 0) < 1e6 and 0 <= (site.y or 0) <= 1e7 and max(site.x or 0, site.y or 0) > 1e5


def _system(zone: str, site: SiteRow, columns: Columns) -> str:
    """A letter is a hemisphere or a band of latitude, which differ only over S."""
    if code := _CODE.fullmatch(zone):
        return f"EPSG:{code[1]}"
    match = _ZONE.fullmatch(zone)
    if not match or not 1 <= int(match[2]) <= 60:
        raise ValueError(f"the zone is {zone[:40]!r}, not a UTM zone such as 32N or an EPSG code")
    if not _is_utm(site):
        raise ValueError(f"{site.x:g}, {site.y:g} is no position in a UTM zone")
    number, letter = int(match[2]), match[3]
    south = bool(match[1]) or letter in ("S", "SOUTH") or "C" <= letter <= "M"
    if letter == "S" and _BAND_S[0] <= (site.y or 0) <= _BAND_S[1]:
        if number in _PATAGONIA:
            raise ValueError(f"the zone {zone} could be north or south; write {number}N or {number} south")
        columns.note(
            f"took the S of zone {zone} as the band from 32° to 40° north. If not, write {number} south."
        )
        south = False
    elif not letter and not south:
        columns.note(
            "assumed that UTM zones with no letter are north of the equator. If not, write them as 33S."
        )
    return f"EPSG:{(32700 if south else 32600) + number}"
