"""hrn-network/1, our own format. It is read exactly as written: nothing is trimmed or guessed."""

from collections.abc import Iterator
from types import NoneType
from typing import Any

from hrnplatform.formats.crs import PLANE
from hrnplatform.formats.draft import DemandRow, Draft, LinkRow, SiteRow
from hrnplatform.formats.joining import build
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.model.network import Link, Network, Site
from hrnplatform.model.words import some

FORMAT = "hrn-network/1"
_SITE_NUMBERS = ("x", "y", "lat", "lon", "hub_cost")
_KEYS = {
    "network": {"format", "name", "metric", "sites", "links", "demands"},
    "sites": {"id", *_SITE_NUMBERS, "properties"},
    "links": {"id", "a", "b", "length", "cost", "properties", "shape"},
    "demands": {"a", "b", "volume"},
}
_REQUIRED = {"sites": {"id"}, "links": {"a", "b"}, "demands": {"a", "b", "volume"}}


def network_to_dict(network: Network) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": network.name,
        **({"metric": network.metric} if network.metric else {}),
        "sites": [_site_to_dict(site) for site in network.sites],
        "links": [_link_to_dict(link) for link in network.links],
        "demands": [{"a": a, "b": b, "volume": volume} for a, b, volume in network.demands],
    }


def _site_to_dict(site: Site) -> dict[str, Any]:
    numbers = {key: getattr(site, key) for key in _SITE_NUMBERS if getattr(site, key) is not None}
    return {"id": site.id, **numbers, **({"properties": dict(site.properties)} if site.properties else {})}


def _link_to_dict(link: Link) -> dict[str, Any]:
    values: dict[str, Any] = {
        "id": link.id,
        "a": link.a,
        "b": link.b,
        "length": link.length,
        "cost": link.cost,
    }
    if link.properties:
        values["properties"] = dict(link.properties)
    if link.shape:
        values["shape"] = [list(point) for point in link.shape]
    return values


def network_from_dict(values: Any, where: str = "network", default_name: str = "network") -> Network:
    """The network, or an InputError that lists every problem, each under `where`."""
    draft = Draft(where)
    read_network_json(values, draft)
    return build(draft, draft.name or default_name)


def check_format(values: Any, expected: str, label: str) -> None:
    if not isinstance(values, dict):
        raise InputError(f"{label}: must be a JSON object in the format {expected}")
    found = values.get("format", expected)
    if found != expected:
        newer = str(found).startswith(expected[:-1])
        advice = "; a newer hrnplatform may read it" if newer else ""
        raise InputError(f"{label}: its format is {found!r}, not {expected!r}{advice}")


def read_network_json(values: Any, draft: Draft) -> None:
    check_format(values, FORMAT, draft.label)
    draft.crs = PLANE  # Its lengths and shapes are final, so nothing is converted.
    for key in "name", "metric":
        if isinstance(values.get(key), str | None):
            setattr(draft, key, values.get(key))
        else:
            draft.problem(draft.label, f"{key} must be text, not {values[key]!r}")
    _note_unknown(set(values), "network", "Left out", draft)
    for item, where in _items(values, "sites", draft):
        site = SiteRow(_id(item["id"]), properties=_properties(item, "sites", where, draft), where=where)
        site.x, site.y, site.lat, site.lon, site.hub_cost = map(item.get, _SITE_NUMBERS)
        draft.sites.append(site)
    for item, where in _items(values, "links", draft):
        link = LinkRow(_id(item["a"]), _id(item["b"]), _id(item.get("id")), where=where)
        link.length, link.cost, link.shape = item.get("length"), item.get("cost"), item.get("shape") or ()
        link.properties = _properties(item, "links", where, draft)
        draft.links.append(link)
    for item, where in _items(values, "demands", draft):
        draft.demands.append(DemandRow(_id(item["a"]), _id(item["b"]), item["volume"], where))


def _items(values: dict[str, Any], kind: str, draft: Draft) -> Iterator[tuple[dict[str, Any], str]]:
    items = values.get(kind)
    if not isinstance(items, list | None):
        draft.problem(draft.label, f"{kind} must be a list")
        return
    seen: set[str] = set()
    for k, item in enumerate(items or ()):
        where = f"{draft.label}, {kind}[{k}]"
        if not isinstance(item, dict):
            draft.problem(where, f"must be an object, not {str(item)[:40]!r}")
        elif missing := [key for key in _REQUIRED[kind] if item.get(key) is None]:
            draft.problem(where, f"has no {' and no '.join(map(repr, sorted(missing)))}")
        elif odd := [key for key in ("id", "a", "b") if type(item.get(key)) not in (str, int, NoneType)]:
            draft.problem(where, f"{odd[0]!r} must be text, not {str(item[odd[0]])[:40]}")
        else:
            seen.update(item)
            yield item, where
    _note_unknown(seen, kind, "Left out" if kind == "demands" else "Kept as properties", draft)


def _note_unknown(keys: set[str], kind: str, fate: str, draft: Draft) -> None:
    if unknown := sorted(keys - _KEYS[kind]):
        hint = next(filter(None, (did_you_mean(key, _KEYS[kind]) for key in unknown)), ".")
        draft.note(f"{fate.lower()} the unknown keys of the {kind}: {some(map(repr, unknown))}{hint}")


def _id(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _properties(item: dict[str, Any], kind: str, where: str, draft: Draft) -> dict[str, Any]:
    listed = item.get("properties") or {}
    if not isinstance(listed, dict):
        draft.problem(where, "properties must be an object")
        return {}
    return {key: value for key, value in item.items() if key not in _KEYS[kind]} | listed
