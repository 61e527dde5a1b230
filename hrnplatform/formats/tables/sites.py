"""Sites from columns."""

import re
from collections import Counter
from collections.abc import Sequence

from hrnplatform.formats.draft import Point, SiteRow
from hrnplatform.formats.tables.cells import as_text
from hrnplatform.formats.tables.columns import Columns, distinct
from hrnplatform.formats.tables.numbers import is_number
from hrnplatform.formats.tables.places import place_sites
from hrnplatform.formats.tables.sectors import joined_properties, rows_by_site
from hrnplatform.formats.tables.suggestions import suggest_positions
from hrnplatform.formats.tables.vocabulary import assigned, candidates, heading, is_placeholder, words
from hrnplatform.model.words import counted, some

_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_NETBOX = {"slug", "facility", "tenant"}
_NO_NAME = ("", "none", "null", "?")


def add_sites(columns: Columns, partial: bool, drawn: Sequence[Point] | None = None) -> None:
    """`drawn` holds the positions of points on a map, where names may repeat or be missing.

    In a `partial` table with a column `action`, each row is an edit of its own.
    """
    rows, key = placed_sites(columns, drawn), _id_column(columns, drawn is not None)
    are_edits = partial and "action" in map(str.casefold, columns.names)
    key, groups = (key, [[k] for k in range(len(rows))]) if are_edits else rows_by_site(columns, rows, key)
    sites = [next((rows[k] for k in group if rows[k].position), rows[group[0]]) for group in groups]
    _identify(columns, key, sites, groups, lenient=drawn is not None)
    if not any(site.position for site in sites):
        columns.note_near_misses(("lat", "lon"))
        if hint := suggest_positions(columns):
            columns.note(f"has no known column of positions{hint}.")
    for site, properties in zip(sites, joined_properties(columns.properties(), groups), strict=True):
        site.properties = properties
    columns.draft.sites += [site for site in sites if site.id]


def placed_sites(columns: Columns, drawn: Sequence[Point] | None = None) -> list[SiteRow]:
    """A site for each row, with its position and hub cost, and as yet no id."""
    sites = [SiteRow("", where=place) for place in columns.places]
    for site, cost in zip(sites, columns.numbers(columns.find("hub_cost")), strict=True):
        site.hub_cost = cost
    place_sites(sites, columns, drawn)
    return sites


def _identify(
    columns: Columns, key: int | None, sites: list[SiteRow], groups: list[list[int]], lenient: bool
) -> None:
    name, every_key = columns.find("name"), columns.texts(key)
    keys = [every_key[group[0]] for group in groups]
    names = keys if name is None else [as_text(columns.cells[name][group[0]]) for group in groups]
    ids = given = keys
    if key is None:
        columns.note("has no column of ids, so the sites are numbered. To name one, set --column id=NAME.")
        ids = [f"S{k + 1}" for k in range(len(sites))]
    elif name not in (None, key) and any(names) and _is_opaque(columns, key, keys):
        columns.note("the sites go by their names; the file's own ids are kept as the property source_id.")
        columns.taken.remove(key)
        columns.names[key] = "source_id"
        ids, given = names_as_ids(names, [key[:8] for key in keys], columns), names
    elif _repeats_placeholders(keys) or (lenient and (not all(keys) or _is_of_names(columns, key))):
        given = [k or n for k, n in zip(keys, names, strict=True)]
        ids = names_as_ids(given, range(1, len(keys) + 1), columns)
    times = Counter(given if given is not ids else ())
    for site, id, own, text, group in zip(sites, ids, given, names, groups, strict=True):
        aliases = dict.fromkeys([*(every_key[k] for k in group), text])
        site.id, site.aliases = id, tuple(alias for alias in aliases if alias and alias != id)
        site.shared_name = own if times[own] > 1 else ""
        if not id and key is not None:
            columns.draft.problem(site.where, f"the site has no id: {columns.names[key]!r} is empty")


def _is_of_names(columns: Columns, key: int) -> bool:
    """Names repeat by nature, but an id that repeats is a mistake."""
    return not heading(columns.names[key]).key.endswith(("id", "code"))


def _repeats_placeholders(keys: list[str]) -> bool:
    repeated = [key for key, times in Counter(keys).items() if times > 1]
    return all(keys) and bool(repeated) and all(map(is_placeholder, repeated))


def _id_column(columns: Columns, of_map: bool) -> int | None:
    """Failing a usual name, a column that tells the rows apart, and best one that looks like a key."""
    usual = columns.find("site id")
    if of_map and usual is not None and _is_population(columns, usual):
        others = candidates(columns.names, "site id", columns.hints)
        usual = next((k for k in others if k != usual and k in columns.left_over()), None)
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


def _is_population(columns: Columns, column: int) -> bool:
    """On a map, numbers under `POP` count people, and name no point of presence."""
    numbers = all(type(cell) is not str or not cell for cell in columns.cells[column])
    return numbers and heading(columns.names[column]).key == "pop" and "id" not in columns.hints.column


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
