"""The positions of sites, from whichever columns hold them."""

import re
from collections.abc import Sequence

from hrnplatform.formats.draft import Point, SiteRow
from hrnplatform.formats.hints import NO_HINTS
from hrnplatform.formats.positions import wrap_longitudes
from hrnplatform.formats.tables.angles import parse_angle
from hrnplatform.formats.tables.cells import as_text, is_missing
from hrnplatform.formats.tables.columns import Columns
from hrnplatform.formats.tables.figures import STAND_IN, why_no_number
from hrnplatform.formats.tables.vocabulary import candidates, plain_words
from hrnplatform.formats.tables.wkt import geometries, geometry_column
from hrnplatform.formats.tables.zones import convert_zones, place_in_zones, utm_column

_PARTS = (
    ("d", "deg", "degree", "degrees"),
    ("m", "min", "minute", "minutes"),
    ("s", "sec", "second", "seconds"),
)
_SIDE = ("dir", "direction", "hem", "hemi", "hemisphere", "ref", "ns", "ew")
_SIDE_IN_HEADING = re.compile(r"[(\[] ?(?:°|deg\w*)? ?(S|W|south|west)[)\]]", re.IGNORECASE)
_NAMED_PAIR = re.compile(r"\b(lat|lon|lng)\w*['\"]? ?[:=] ?(-?[\d.]+)", re.IGNORECASE)


def place_sites(sites: list[SiteRow], columns: Columns, drawn: Sequence[Point] | None) -> None:
    """`drawn` points overrule the columns, which then only repeat them."""
    lat, lon = _degrees_column(columns, "lat"), _degrees_column(columns, "lon")
    if lat is None and lon in candidates(columns.names, "length", columns.hints):
        lon = None  # The same word means a length.
    x, y = columns.find("x"), columns.find("y")
    planar = x is not None and y is not None
    prefer_planar = planar and ("x" in columns.hints.column or columns.hints.coordinates == "planar")
    in_degrees = not prefer_planar and any(k is not None and columns.has_values(k) for k in (lat, lon))
    if drawn is not None:
        columns.taken.update(
            k for k in ((lat, lon) if in_degrees else (x, y) if planar else ()) if k is not None
        )
        for site, point in zip(sites, drawn, strict=True):
            site.x, site.y = point
    elif in_degrees:
        _place_in_degrees(sites, columns, lat, lon)
    elif x is not None and y is not None:
        for site, east, north in zip(sites, columns.numbers(x), columns.numbers(y), strict=True):
            site.x, site.y = east, north
        convert_zones(sites, columns, columns.names[x])
    elif (column := geometry_column(columns, "POINT")) is not None:
        _place_at_points(sites, columns, column)
    elif (column := _pairs_column(columns)) is not None:
        _place_at_pairs(sites, columns, column)
    elif (column := utm_column(columns)) is not None:
        place_in_zones(sites, columns, column)
    wrap_longitudes(sites, columns.draft)


def _degrees_column(columns: Columns, role: str) -> int | None:
    column = _part_column(columns, role, _PARTS[0])
    return columns.find(role) if column is None else column


def _part_column(columns: Columns, role: str, endings: Sequence[str]) -> int | None:
    """The column that holds one part of an angle, as `lat_min` does."""
    for k in columns.left_over() if role not in columns.hints.column or endings != _PARTS[0] else ():
        key = "".join(plain_words(columns.names[k]))
        stems = [key.removesuffix(ending) for ending in endings if key.endswith(ending)]
        if candidates(stems, role, NO_HINTS) or (
            endings == _SIDE and key == {"lat": "ns", "lon": "ew"}[role]
        ):
            return k
    return None


def _angles(columns: Columns, column: int, role: str, hemispheres: str) -> list[float | None]:
    """Registers of licences keep the minutes, seconds and side of an angle in columns of their own."""
    texts = columns.texts(column)
    whole = not any(mark in text for text in texts for mark in ".,°")
    parts = [_part_column(columns, role, endings) if whole else None for endings in _PARTS[1:]]
    side = _part_column(columns, role, _SIDE)
    values: list[float | None] = []
    others = [columns.texts(k) for k in (*parts, side)]
    for text, minutes, seconds, letter, place in zip(texts, *others, columns.places, strict=True):
        if minutes or seconds:
            text = text and f"{text} {minutes or 0} {seconds or 0}"
        if letter and not is_missing(text):
            # The side may only repeat a sign that the number has already.
            text = f"{text.removeprefix('-') if letter[0].upper() == hemispheres[1] else text} {letter[0]}"
        value = None if is_missing(text) else parse_angle(text, hemispheres)
        if value is None and not is_missing(text):
            columns.draft.problem(place, f"{columns.names[column]} {why_no_number(text)}")
            value = STAND_IN
        values.append(value)
    stated = _SIDE_IN_HEADING.search(columns.names[column])
    if stated and stated[1][0].upper() == hemispheres[1] and side is None and all(map(_is_bare, texts)):
        columns.note(f"read {columns.names[column]!r} as degrees {'south' if role == 'lat' else 'west'}.")
        return [value and -value for value in values]
    return values


def _is_bare(angle: str) -> bool:
    return not re.search("^[-−+]|[NSEW]", angle.upper())


def _place_in_degrees(sites: list[SiteRow], columns: Columns, lat: int | None, lon: int | None) -> None:
    if lat is None or lon is None:
        has, lacks = ("lon", "lat") if lat is None else ("lat", "lon")
        cause = f"has a column for {has} but none for {lacks}; name it with --column {lacks}=NAME"
        columns.draft.problem(columns.label, cause)
        return
    if columns.hints.coordinates == "planar":
        norths, easts = columns.numbers(lat), columns.numbers(lon)
    else:
        norths, easts = _angles(columns, lat, "lat", "NS"), _angles(columns, lon, "lon", "EW")
    beyond = sum(abs(north or 0) > 90 for north in norths) > len(sites) / 2
    for site, north, east in zip(sites, norths, easts, strict=True):
        if beyond and columns.hints.crs:
            site.x, site.y = east, north
        else:
            site.lat, site.lon = north, east
    if beyond and len(sites) > 1 and not columns.hints.crs and columns.hints.coordinates != "planar":
        swap = f"--column 'lat={columns.names[lon]}' --column 'lon={columns.names[lat]}'"
        cause = f"most latitudes are beyond 90; for swapped columns set {swap}"
        columns.draft.problem(
            columns.label, f"{cause}, for a projection --crs, and for a plane --coordinates planar"
        )


def _place_at_points(sites: list[SiteRow], columns: Columns, column: int) -> None:
    shapes = geometries(columns, column, "POINT")
    placed = [(site, parts[0][0]) for site, parts in zip(sites, shapes, strict=True) if parts]
    degrees = all(abs(x) <= 180 and abs(y) <= 90 for _, (x, y) in placed)
    for site, point in placed:
        site.lon, site.lat, site.x, site.y = (*point, None, None) if degrees else (None, None, *point)


def _pairs_column(columns: Columns) -> int | None:
    """Neo4j writes a point as {latitude: 52.5, longitude: 13.4}."""
    for k in candidates(columns.names, "geometry", columns.hints):
        if any(len(_NAMED_PAIR.findall(as_text(cell))) == 2 for cell in columns.cells[k]):
            return k
    return columns.find("lat and lon")


def _place_at_pairs(sites: list[SiteRow], columns: Columns, column: int) -> None:
    texts = columns.texts(column)
    if not any(map(_NAMED_PAIR.search, texts)):
        columns.note(f"assumed that {columns.names[column]!r} holds latitude, then longitude.")
    for site, text in zip(sites, texts, strict=True):
        if halves := _halves(text):
            site.lat, site.lon = parse_angle(halves[0].strip(), "NS"), parse_angle(halves[1].strip(), "EW")
        if text and site.position is None:
            columns.draft.problem(
                site.where, f"{columns.names[column]} is {text[:40]!r}, not a latitude and a longitude"
            )
            site.lat = site.lon = None


def _halves(text: str) -> list[str] | None:
    if len(named := _NAMED_PAIR.findall(text)) == 2:
        return [value for _, value in sorted(named, key=lambda pair: pair[0].lower())]
    gaps = (";", ", ", ",", " ", r" (?=[EW] ?\d)", r"(?<=[NS]) ?(?=\d)")
    return next((halves for gap in gaps if len(halves := re.split(gap, text.strip("()[]"))) == 2), None)
