"""The usual names of columns, and how a heading is matched against them."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from hrnplatform.formats.draft import Kind
from hrnplatform.formats.hints import NONE, Hints

KM_PER = {
    unit: km
    for km, units in {
        1.0: "km kms kilometre kilometres kilometer kilometers",
        0.001: "m metre metres meter meters",
        1.609344: "mi mile miles",
        0.0003048: "ft foot feet",
    }.items()
    for unit in units.split()
}
OTHER_UNITS = frozenset(
    "deg degree degrees dd decimal wgs84 eur euro euros usd gbp chf "  # noqa: SIM905
    "bps kbps mbps gbps tbps mbit gbit tbit mb gb erlang erlangs".split()
)

# By role, in order of preference. `--column` knows a role by its last word.
_NAMES = {
    "site id": "id siteid nodeid popid sitecode nodecode site node name sitename nodename popname code "
    "identifier label pop standort knoten nom nombre nome clli hostname city town station place location",
    "name": "name sitename nodename label",
    "link id": "id linkid spanid lineid edgeid ductid link duct",
    "lat": "lat latitude sitelatitude sitelat gpslat gpslatitude breite breitengrad latitud",
    "lon": "lon longitude long lng sitelongitude sitelon gpslon gpslongitude langengrad longitud",
    "x": "x xcoord xcoordinate coordx posx xpos pointx easting",
    "y": "y ycoord ycoordinate coordy posy ypos pointy northing",
    "lat and lon": "latlon latlong latlng latitudelongitude gps coordinates coords",
    "geometry": "geometry wkt geom thegeom wktgeom shape route location position",
    "hub_cost": "hubcost hubcosts hubprice",
    "length": "length linklength fibrelength fiberlength routelength spanlength cablelength ductlength "
    "distance dist len lange laenge entfernung longueur distancia " + " ".join(KM_PER),
    "cost": "cost costs linkcost setupcost buildcost totalcost price capex kosten cout coste costo",
    "volume": "volume demand traffic demandvalue demandvolume trafficvolume trafficdemand offeredtraffic "
    "pathbandwidth flow verkehr bedarf trafic trafico",
    "likely volume": "value amount load rate bitrate bandwidth gbps mbps tbps gbit mbit erlangs",
    "weight cost": "weight",
}
_RANKS = {role: {name: k for k, name in enumerate(names.split())} for role, names in _NAMES.items()}
_ENDS = [
    pair.split("/")
    for pairs in (
        "a/b a/z from/to source/target source/destination source/dest source/sink src/dst src/dest src/tgt",
        "origin/destination ingress/egress start/end 1/2 u/v i/j",
        "von/nach von/bis quelle/ziel de/a de/vers origen/destino origine/destination",
    )
    for pair in pairs.split()
]
_END_FILLER = re.compile(
    r"site|node|name|city|endpoint|point|side|termination|location|standort|knoten|code|pop|id$"
)
_TITLES: dict[Kind, str] = {
    "sites": "site node pop location point standorte knoten",
    "links": "link duct span edge fibre fiber cable line distance length cost",
    "demands": "demand traffic service flow",
}


class Heading(NamedTuple):
    """A column's name without case, accents, spaces or unit. `km` is the size of its unit of length."""

    key: str
    km: float | None


def words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=In)(?=Km)", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W_]+", spaced.lower())


def property_name(text: str) -> str:
    """As Cypher can name it without quotes: `Fibre type` is `fibre_type`."""
    return "_".join(words(text))


@lru_cache(maxsize=4096)
def heading(name: str) -> Heading:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name[:200]) if not unicodedata.combining(c))
    main = words(re.sub(r"[(\[].*", "", plain)) or words(plain)
    km = next((KM_PER[word] for word in reversed(words(plain)) if word in KM_PER), None)
    while len(main) > 1 and (main[-1] in KM_PER or main[-1] in OTHER_UNITS or main[-1] in ("in", "s")):
        main.pop()
    return Heading("".join(main), km)


def assigned(names: Sequence[str], ours: str, hints: Hints) -> int | None:
    """The column that the planner named for this field."""
    for theirs in hints.columns_for(ours):
        if theirs in names:
            return names.index(theirs)
        for k, name in enumerate(names):
            if words(name) == words(theirs) != []:
                return k
    return None


def candidates(names: Sequence[str], role: str, hints: Hints) -> list[int]:
    """The columns that could play this role, best first."""
    ours = "" if role == "lat and lon" else role.split()[-1]
    if (chosen := assigned(names, ours, hints)) is not None:
        return [chosen]
    if NONE in hints.columns_for(ours):
        return []
    ranks, reserved = _RANKS[role], {assigned(names, other, hints) for other in hints.column}
    found = [k for k, name in enumerate(names) if heading(name).key in ranks and k not in reserved]
    # A cost with a unit of length is a rate, not the link's cost.
    found = [k for k in found if role != "cost" or heading(names[k]).km is None]
    return sorted(found, key=lambda k: ranks[heading(names[k]).key])


def end_columns(names: Sequence[str], hints: Hints) -> tuple[int, int] | None:
    """The columns that hold the two ends of a link or a demand."""
    sides: dict[str, int] = {}
    for k, name in sorted(enumerate(names), key=lambda item: "name" in item[1].lower()):
        side = _END_FILLER.sub("", "".join(words(name[:200])))
        if not name.isdigit():
            sides.setdefault(side.replace("end", "") or side, k)
    a, b = assigned(names, "a", hints), assigned(names, "b", hints)
    for first, second in _ENDS:
        ends = sides.get(first) if a is None else a, sides.get(second) if b is None else b
        if ends[0] is not None and ends[1] is not None and ends[0] != ends[1]:
            return ends[0], ends[1]
    return None


def title_kind(title: str) -> Kind | None:
    """What the name of a sheet or a file says that it holds. In `site links` the last word counts."""
    kinds = [kind for word in words(title) for kind, nouns in _TITLES.items() if _among(word, nouns)]
    return "demands" if "demands" in kinds else kinds[-1] if kinds else None


def _among(word: str, nouns: str) -> bool:
    return word in nouns.split() or word.removesuffix("s") in nouns.split()
