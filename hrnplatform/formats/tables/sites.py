"""Sites from columns."""

import re
from collections import Counter
from collections.abc import Sequence

from hrnplatform.formats.draft import Point, SiteRow
from hrnplatform.formats.tables.cells import as_text
from hrnplatform.formats.tables.columns import Columns, distinct
from hrnplatform.formats.tables.numbers import is_number, parse_angle
from hrnplatform.formats.tables.vocabulary import assigned, heading, words
from hrnplatform.formats.tables.wkt import geometries, geometry_column
from hrnplatform.model.words import counted, some

_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_NETBOX = {"slug", "facility", "tenant"}
_NO_NAME = ("", "none", "null", "?")


def add_sites(columns: Columns, drawn: Sequence[Point] | None = None) -> None:
    """`drawn` holds the positions of points on a map, where names may repeat or be missing."""
    sites = placed_sites(columns)
    for site, point in zip(sites, drawn or (), strict=False):
        site.x, site.y, site.lat, site.lon = *point, None, None
    _identify(columns, sites, lenient=drawn is not None)
    if not any(site.position for site in sites):
        columns.note_near_misses(("lat", "lon"))
    for site, properties in zip(sites, columns.properties(), strict=True):
        site.properties = properties
    columns.draft.sites += [site for site in sites if site.id]


def placed_sites(columns: Columns) -> list[SiteRow]:
    """A site for each row, with its position and hub cost, and as yet no id."""
    sites = [SiteRow("", where=place) for place in columns.places]
    for site, cost in zip(sites, columns.numbers(columns.find("hub_cost")), strict=True):
        site.hub_cost = cost
    lat, lon, x, y = map(columns.find, ("lat", "lon", "x", "y"))
    planar = x is not None and y is not None
    prefer_planar = planar and ("x" in columns.hints.column or columns.hints.coordinates == "planar")
    if not prefer_planar and any(k is not None and columns.has_values(k) for k in (lat, lon)):
        _place_in_degrees(sites, columns, lat, lon)
    elif planar:
        for site, east, north in zip(sites, columns.numbers(x), columns.numbers(y), strict=True):
            site.x, site.y = east, north
    elif (column := geometry_column(columns, "POINT")) is not None:
        _place_at_points(sites, geometries(columns, column, "POINT"))
    elif (column := columns.find("lat and lon")) is not None:
        _place_at_pairs(sites, columns, column)
    return sites


def _place_in_degrees(sites: list[SiteRow], columns: Columns, lat: int | None, lon: int | None) -> None:
    if lat is None or lon is None:
        has, lacks = ("lon", "lat") if lat is None else ("lat", "lon")
        cause = f"has a column for {has} but none for {lacks}; name it with --column {lacks}=NAME"
        columns.draft.problem(columns.label, cause)
        return
    if columns.hints.coordinates == "planar":
        norths, easts = columns.numbers(lat), columns.numbers(lon)
    else:
        norths, easts = columns.angles(lat, "NS"), columns.angles(lon, "EW")
        if sum(abs(north or 0) > 90 for north in norths) > max(1, len(sites) / 2):
            swap = f"--column 'lat={columns.names[lon]}' --column 'lon={columns.names[lat]}'"
            cause = f"most latitudes are beyond 90; for swapped columns set {swap}"
            columns.draft.problem(columns.label, f"{cause}, and for a plane --coordinates planar")
    for site, north, east in zip(sites, norths, easts, strict=True):
        site.lat, site.lon = north, east


def _place_at_points(sites: list[SiteRow], shapes: list[list[list[Point]]]) -> None:
    placed = [(site, parts[0][0]) for site, parts in zip(sites, shapes, strict=True) if parts]
    degrees = all(abs(x) <= 180 and abs(y) <= 90 for _, (x, y) in placed)
    for site, point in placed:
        site.lon, site.lat, site.x, site.y = (*point, None, None) if degrees else (None, None, *point)


def _place_at_pairs(sites: list[SiteRow], columns: Columns, column: int) -> None:
    columns.note(f"assumed that {columns.names[column]!r} holds latitude, then longitude.")
    for site, text in zip(sites, columns.texts(column), strict=True):
        halves = next(
            (h for gap in (";", ", ", ",", " ") if len(h := text.strip("()[]").split(gap)) == 2), None
        )
        if halves:
            site.lat, site.lon = parse_angle(halves[0].strip(), "NS"), parse_angle(halves[1].strip(), "EW")
        if text and site.position is None:
            columns.draft.problem(
                site.where, f"{columns.names[column]} is {text[:40]!r}, not a latitude and a longitude"
            )
            site.lat = site.lon = None


def _identify(columns: Columns, sites: list[SiteRow], lenient: bool) -> None:
    key, name = _id_column(columns), columns.find("name")
    keys = columns.texts(key)
    names = keys if name is None else [as_text(cell) for cell in columns.cells[name]]
    ids = keys
    if key is None:
        columns.note("has no column of ids, so the sites are numbered. To name one, set --column id=NAME.")
        ids = [f"S{k + 1}" for k in range(len(sites))]
    elif name not in (None, key) and any(names) and _is_opaque(columns, key, keys):
        columns.note("the sites go by their names; the file's own ids are kept as the property source_id.")
        columns.taken.remove(key)
        columns.names[key] = "source_id"
        ids = names_as_ids(names, [key[:8] for key in keys], columns)
    elif lenient and (key == name or not all(keys)):
        ids = names_as_ids(
            [k or n for k, n in zip(keys, names, strict=True)], range(1, len(keys) + 1), columns
        )
    for site, id, *aliases in zip(sites, ids, keys, names, strict=True):
        site.id, site.aliases = id, tuple(alias for alias in aliases if alias and alias != id)
        if not id and key is not None:
            columns.draft.problem(site.where, f"the site has no id: {columns.names[key]!r} is empty")


def _id_column(columns: Columns) -> int | None:
    """Failing a usual name, a column that tells the rows apart, and best one that looks like a key."""
    usual = columns.find("site id")
    if usual is not None:
        return usual
    fit = []
    for k in columns.left_over():
        texts = [as_text(cell) for cell in columns.cells[k]]
        keyed = not {"id", "name", "code", "no", "nr", "ref"}.isdisjoint(words(columns.names[k])[-1:])
        if all(texts) and len(set(texts)) == len(texts) and (keyed or not all(map(is_number, texts))):
            fit.append((not keyed, bool(_UUID.fullmatch(texts[0])), k))
    if not fit:
        return None
    chosen = min(fit)[-1]
    columns.note(
        f"took the sites' ids from {columns.names[chosen]!r}. If that is wrong, set --column id=NAME."
    )
    return chosen


def _is_opaque(columns: Columns, key: int, keys: list[str]) -> bool:
    """Whether these are a database's keys, which no planner wants to read in a design."""
    if assigned(columns.names, "id", columns.hints) == key or len(set(keys)) < len(keys):
        return False
    netbox = len(_NETBOX & {heading(name).key for name in columns.names}) > 1
    return all(_UUID.fullmatch(text) or (netbox and text.isdigit()) for text in keys)


def names_as_ids(names: Sequence[str], keys: Sequence[object], columns: Columns) -> list[str]:
    """Names made unique. A site with no name is called after its key."""
    nameless = sum(name.lower() in _NO_NAME for name in names)
    filled = [f"site-{key}" if n.lower() in _NO_NAME else n for n, key in zip(names, keys, strict=True)]
    ids = distinct(filled, "-")
    if nameless:
        example = next(id for id, name in zip(ids, names, strict=True) if name.lower() in _NO_NAME)
        columns.note(f"gave ids to {counted(nameless, 'site')} with no name, such as {example!r}.")
    if repeated := [name for name, times in Counter(filled).items() if times > 1]:
        columns.note(f"numbered the names that repeat, to tell the sites apart: {some(map(repr, repeated))}.")
    return ids
