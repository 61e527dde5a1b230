"""Which of the JSON formats a file is in, by its keys, and the call to that format's reader."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any

from hrnplatform.formats.graphs.adjacency import neighbour_graph
from hrnplatform.formats.graphs.gnpy import read_gnpy
from hrnplatform.formats.graphs.graph import add_graph
from hrnplatform.formats.graphs.node_link import node_link_graph
from hrnplatform.formats.graphs.topohub import forget_false_lengths
from hrnplatform.formats.lengths import convert_stated
from hrnplatform.formats.limits import check_table
from hrnplatform.formats.maps.geojson import read_geojson
from hrnplatform.formats.network_json import read_network_json
from hrnplatform.formats.source import Source
from hrnplatform.formats.tables.kinds import kind_of
from hrnplatform.formats.tables.read import read_records
from hrnplatform.formats.tables.records import flat_record
from hrnplatform.formats.tables.vocabulary import title_kind
from hrnplatform.model.errors import InputError
from hrnplatform.model.words import some

_OWN_KEYS = {"sites": "id", "links": "a", "demands": "a"}
_ABOUT = ("graph", "meta", "metadata", "properties")
_NEXT_PAGE = ("next", "next_page", "nextPage", "nextPageToken", "@odata.nextLink", "has_more")


def read_json(values: Any, source: Source) -> None:
    if isinstance(values, list):
        _read_list(values, PurePath(source.label).stem, "", source)
    elif not _read_object(values, source):
        found = some(map(repr, values)) or "none"
        raise InputError(
            f"{source.label}: is JSON, but holds no network, map, graph or table; its keys are {found}"
        )


def gis_ending(values: Any) -> str | None:
    """For TopoJSON and ArcGIS's JSON, which GDAL reads, the ending by which it knows them."""
    if isinstance(values, dict) and values.get("type") == "Topology" and "objects" in values:
        return ".topojson"
    return ".json" if isinstance(values, dict) and {"geometryType", "features"} <= values.keys() else None


def _read_list(items: list[Any], title: str, key: str, source: Source) -> None:
    if not all(isinstance(item, dict) for item in items):
        raise InputError(f"{source.label}: a JSON list must hold objects, one for each site, link or demand")
    if items and all(item.get("type") == "Feature" for item in items):
        read_geojson({"type": "FeatureCollection", "features": items}, source)
    elif len(items) != 1 or not _holds_lists(items[0]) or not _read_network(items[0], source):
        check_table(source.label, len(items), 0)
        places = (f"{source.label}, {key}[{k}]" for k in range(len(items)))
        read_records([flat_record(item) for item in items], title, places, source)


def _read_object(values: dict[str, Any], source: Source) -> bool:
    """Says whether the object, or anything that it wraps, was recognised."""
    recognised = _read_content(values, source)
    for about in (values, *map(values.get, _ABOUT)) if recognised else ():
        if isinstance(about, dict):
            convert_stated(source.draft, about)
    return recognised


def _read_content(values: dict[str, Any], source: Source) -> bool:
    if _read_network(values, source):
        return True
    title = PurePath(source.label).stem
    if graph := neighbour_graph(values, (source.expected or title_kind(title)) == "demands", source.draft):
        add_graph(graph, source.draft, source.hints)
        return True
    inner = {key: value for key, value in values.items() if value and isinstance(value, list | dict)}
    used = _read_wrapped(inner, title, source)
    if used:
        source.draft.note_unread("the keys", (key for key in inner if key not in used))
        if any(values.get(key) for key in _NEXT_PAGE):
            source.draft.note("is one page of a longer reply; the other pages are not fetched.")
    return bool(used)


def _read_network(values: dict[str, Any], source: Source) -> bool:
    draft = source.draft
    if str(values.get("format")).startswith("hrn-design/") and "network" in values:
        draft.note("is a design; read its network.")
        read_network_json(values["network"], draft)
    elif values.get("type") in ("FeatureCollection", "Feature"):
        read_geojson(values, source)
    elif isinstance(values.get("elements"), list) and "connections" in values:
        read_gnpy(values, source)
    elif _is_fibre_standard(values):
        for key in ("nodes", "spans"):
            if values.get(key):
                _read_list(_listed(values, key, source), key, key, replace(source, expected=None))
        lists = (key for key, value in values.items() if value and isinstance(value, list))
        draft.note_unread("the keys", (key for key in lists if key not in ("nodes", "spans", "links")))
    elif "nodes" in values and "sites" not in values:
        graph = node_link_graph(values, draft)
        add_graph(graph, draft, source.hints)
        if any("ecmp_fwd" in edge.attributes for edge in graph.edges):
            forget_false_lengths(draft, source.hints)
    elif _is_our_own(values):
        read_network_json(values, draft)
    else:
        return False
    return True


def _listed(values: dict[str, Any], key: str, source: Source) -> list[Any]:
    if not isinstance(values[key], list):
        raise InputError(f"{source.label}: {key} must be a list")
    return values[key]


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _holds_lists(values: dict[str, Any]) -> bool:
    lists = ("sites", "nodes", "spans", "edges", "features", "elements")
    return any(_is_records(values.get(key)) for key in lists)


def _is_fibre_standard(values: dict[str, Any]) -> bool:
    """A network of the Open Fibre Data Standard has spans. Its `links` are to documents."""
    documents = _is_records(values.get("links")) and all("href" in link for link in values["links"])
    return bool(values.get("spans")) or (documents and "nodes" in values)


def _is_our_own(values: dict[str, Any]) -> bool:
    """The format need not be stated. A web service's reply has `links` too, but to its other pages."""
    if str(values.get("format")).startswith("hrn-"):
        return True
    lists = {key: values[key] for key in _OWN_KEYS if isinstance(values.get(key), list)}
    return bool(lists) and not any(
        _is_records(items) and all(_OWN_KEYS[key] not in item for item in items)
        for key, items in lists.items()
    )


def _read_wrapped(inner: dict[str, Any], title: str, source: Source) -> list[str]:
    """Reads the networks, the tables or the one object that an outer object holds, and returns their keys."""
    for key, items in inner.items():
        if _is_records(items) and (networks := [item for item in items if _holds_lists(item)]):
            return [key] * _read_network(_one_network(networks, source), source)
    tables = {key: items for key, items in inner.items() if _is_table(items, key, source)}
    tables = {key: items for key, items in tables.items() if title_kind(key)} or tables
    for key, items in tables.items():
        alone = source if len(tables) == 1 else replace(source, expected=None)
        _read_list(items, key if title_kind(key) else title, key, alone)
    if tables:
        return list(tables)
    objects = {key: value for key, value in inner.items() if isinstance(value, dict)}
    if (
        len(objects) > 1
        and (networks := [{**x, "name": key} for key, x in objects.items() if _holds_lists(x)])[1:]
    ):
        return list(objects) * _read_network(_one_network(networks, source), source)
    if used := next(([key] for key, value in objects.items() if _read_object(value, source)), None):
        return used
    if len(objects) > 1 and all(_is_table([value], "", source) for value in objects.values()):
        _read_list([{"id": key, **value} for key, value in objects.items()], title, "", source)
        return list(objects)
    return []


def _is_table(items: Any, key: str, source: Source) -> bool:
    if not _is_records(items) or "href" in items[0]:
        return False
    return items[0].get("type") == "Feature" or kind_of(list(flat_record(items[0])), key, source) is not None


def _one_network(networks: list[dict[str, Any]], source: Source) -> dict[str, Any]:
    """Each network of a package has ids of its own, so they cannot be read as one."""
    names = [str(network.get("name") or network.get("id") or k) for k, network in enumerate(networks, 1)]
    source.draft.layers.update(names)
    asked = [name.casefold() for name in source.hints.layers]
    chosen = [x for x, name in zip(networks, names, strict=True) if name.casefold() in asked] or networks
    if len(chosen) > 1:
        listed = some(map(repr, names), 20)
        raise InputError(f"{source.label}: holds the networks {listed}; choose one with --layer NAME")
    return chosen[0]
