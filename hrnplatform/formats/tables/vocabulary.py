"""The usual names of columns, and how a heading is matched against them."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from hrnplatform.formats.draft import Kind
from hrnplatform.formats.hints import NONE, Hints

_LANGUAGES = tomllib.loads((files(__package__) / "headings.toml").read_text("utf-8")).values()


def words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=In)(?=Km)", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W_]+", spaced.lower())


def plain_words(text: str) -> list[str]:
    """Without case and accents. A nautical mile is one word, so that it is not taken for a mile."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text[:200]) if not unicodedata.combining(c))
    return " ".join(words(bare)).replace("nautical mile", "nauticalmile").split()


def _key(name: str) -> str:
    return "".join(plain_words(name))


def _listed(part: str) -> list[str]:
    return [name for language in _LANGUAGES if part in language for name in language[part].split(",")]


def _section(part: str) -> dict[str, list[str]]:
    """One table of headings.toml, over all languages."""
    merged: dict[str, list[str]] = {}
    for language in _LANGUAGES:
        for key, names in language.get(part, {}).items():
            merged.setdefault(key, []).extend(map(_key, names.split(",")))
    return merged


_SIZES = {
    "km": 1.0,
    "m": 0.001,
    "cm": 1e-5,
    "mi": 1.609344,
    "nmi": 1.852,
    "kft": 0.3048,
    "yd": 0.0009144,
    "ft": 0.0003048,
    "inch": 2.54e-5,
}
KM_PER = {name: _SIZES[unit] for unit, names in _section("units").items() for name in names}
OTHER_UNITS = frozenset(
    "deg degree degrees dd decimal wgs84 eur euro euros usd gbp chf "  # noqa: SIM905
    "bps kbps mbps gbps tbps mbit gbit tbit mb gb erlang erlangs".split()
)

# By role, in order of preference. `--column` knows a role by its last word.
_NAMES = _section("columns")
_LENGTH_WORDS = frozenset(_NAMES["length"])
_NAMES["length"] += KM_PER
_NAMES["site id"] += _NAMES.pop("place")
_RANKS = {role: {name: k for k, name in enumerate(dict.fromkeys(names))} for role, names in _NAMES.items()}
_ENDS = [[_key(side) for side in pair.split("/")] for pair in _listed("ends")]
_BESIDE_ENDS = frozenset(map(_key, _listed("beside")))
_END_FILLER = re.compile(
    r"site|node|name|city|endpoint|point|side|termination|location|standort|knoten|code|pop|id$"
)
_LESSER_ENDS = ("side", "termination", "name")
_TOPICS = {word: topic for topic, names in _section("titles").items() for word in names}
_KINDS: dict[str, Kind] = {"sites": "sites", "demands": "demands"}
_NO_NAMES = frozenset(("", "none", "null", "na", "nan", "undefined", "unknown", "unnamed", "untitled"))


class Heading(NamedTuple):
    """A column's name without case, accents, spaces or unit. `km` is the size of its unit of length."""

    key: str
    km: float | None


def property_name(text: str) -> str:
    """As Cypher can name it without quotes: `Fibre type` is `fibre_type`."""
    return "_".join(words(text))


def is_placeholder(name: str) -> bool:
    """Whether this stands where nobody knew a name."""
    return name != "NA" and _key(name) in _NO_NAMES


@lru_cache(maxsize=4096)
def heading(name: str) -> Heading:
    every = plain_words(name)
    main = plain_words(re.sub(r"[(\[（].*", "", name[:200])) or list(every)
    km = next((KM_PER[word] for word in reversed(every) if word in KM_PER), None)
    if km and (times := re.search(r"[(\[]x? ?(10+) ?\w+[)\]]", name[:200])):
        km *= int(times[1])
    while len(main) > 1 and (main[-1] in KM_PER or main[-1] in OTHER_UNITS or main[-1] in ("in", "en", "s")):
        main.pop()
    key = "".join(main)
    for unit in KM_PER if km is None else ():
        # Shapefiles and databases run the words together, as in LENGTHKM.
        if key.endswith(unit) and key[: -len(unit)] in _LENGTH_WORDS:
            return Heading(key[: -len(unit)], KM_PER[unit])
    return Heading(key, km)


def assigned(names: Sequence[str], ours: str, hints: Hints) -> int | None:
    """The column that the planner named for this field. A row of units may have added one to its name."""
    for theirs in hints.columns_for(ours):
        if theirs in names:
            return names.index(theirs)
        for k, name in enumerate(names):
            if words(name) == words(theirs) != []:
                return k
    bare = [name.rpartition(" (")[0] for name in names] if ours in hints.column else []
    return next((bare.index(theirs) for theirs in hints.columns_for(ours) if theirs in bare), None)


def candidates(names: Sequence[str], role: str, hints: Hints) -> list[int]:
    """The columns that could play this role, best first."""
    ours = "" if role == "lat and lon" else role.split()[-1]
    if (chosen := assigned(names, ours, hints)) is not None:
        return [chosen]
    if NONE in hints.columns_for(ours):
        return []
    ranks, reserved = _RANKS[role], {assigned(names, other, hints) for other in hints.column}
    found = [k for k, name in enumerate(names) if heading(name).key in ranks and k not in reserved]
    # A cost with a unit of length is a rate, and in Spanish a longitude with one is a length.
    found = [k for k in found if role not in ("cost", "lat", "lon") or heading(names[k]).km is None]
    return sorted(found, key=lambda k: ranks[heading(names[k]).key])


def likely_lengths(names: Sequence[str], hints: Hints) -> list[int]:
    """The columns that have no usual name, but speak of a length, as `Fibre route (km)` does."""

    def is_likely(name: str) -> bool:
        said, km = set(plain_words(name)), heading(name).km
        if said & _RANKS["not a length"].keys() or re.search(r"/ ?k?m\b", name, re.IGNORECASE):
            return False
        # Metres measure many things, so with them the heading must name what runs between the sites.
        of_link = "links" in topics(name) or not said.isdisjoint(("route", "path", "trench"))
        return bool(said & _LENGTH_WORDS or (km and (km >= 1 or of_link)))

    reserved = {assigned(names, ours, hints) for ours in hints.column}
    found = (k for k, name in enumerate(names) if k not in reserved and is_likely(name))
    return [] if "length" in hints.column else list(found)


def end_columns(names: Sequence[str], hints: Hints) -> tuple[int, int] | None:
    """The columns that hold the two ends of a link or a demand."""
    sides: dict[str, int] = {}
    # A list of cables may name the port at each end as well as its site.
    for k, name in sorted(enumerate(names), key=lambda item: [w in item[1].lower() for w in _LESSER_ENDS]):
        said = "".join(word for word in plain_words(name) if word not in _BESIDE_ENDS)
        side = _END_FILLER.sub("", said)
        if not name.isdigit():
            sides.setdefault(side if side == "ende" else side.replace("end", "") or side, k)
    a, b = assigned(names, "a", hints), assigned(names, "b", hints)
    for first, second in _ENDS:
        ends = sides.get(first) if a is None else a, sides.get(second) if b is None else b
        if ends[0] is not None and ends[1] is not None and ends[0] != ends[1]:
            return ends[0], ends[1]
    return None


def topics(title: str) -> list[str]:
    """What the words of a title speak of, in order: sites, links, lengths, costs or demands."""
    stems = (re.sub(r"(?:mat|matrix|table)?\d*$", "", word) for word in plain_words(title))
    found = (_TOPICS.get(stem) or _TOPICS.get(stem.removesuffix("s")) for stem in stems)
    return [topic for topic in found if topic]


def title_kind(title: str) -> Kind | None:
    """What the name of a sheet or a file says that it holds. In `site links` the last word counts."""
    kinds = [_KINDS.get(topic, "links") for topic in topics(title)]
    return "demands" if "demands" in kinds else kinds[-1] if kinds else None


def title_claim(title: str, kind: Kind) -> int:
    """`Links` has a better claim to hold the links than `Design links`, and `Amplifiers` has none."""
    return 0 if title_kind(title) != kind else 3 if len(words(title)) == 1 else 2


def size_of(unit: str) -> float | None:
    """In km. NetBox writes inches as `in`, which in a heading is a mere word."""
    return KM_PER["inch"] if unit.lower() == "in" else KM_PER.get(_key(unit))


def unit_in(text: str) -> float | None:
    """The size in km of the unit that a remark such as `All lengths in metres` gives to lengths."""
    said = set(plain_words(text))
    sizes = {KM_PER[word] for word in said & KM_PER.keys()}
    alone = len(text) > 1 and said - {"in"} <= KM_PER.keys()
    meant = alone or "lengths" in topics(text) or said & _RANKS["unit"].keys()
    return sizes.pop() if meant and len(sizes) == 1 else None
