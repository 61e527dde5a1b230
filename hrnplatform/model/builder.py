"""The one way into a Network: every value is checked here, and all problems are reported together."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hrnplatform.model.checks import MAX_NUMBER
from hrnplatform.model.distance import TSPLIB_METRICS
from hrnplatform.model.errors import InputError, did_you_mean
from hrnplatform.model.network import Demand, Link, Network, Site
from hrnplatform.model.words import counted

MAX_ID_LENGTH = 500
_MOST_MENTIONS = 10
_PLACE = re.compile(r"(.*?), (?:row|line) (\d+)")


class _Draft(NamedTuple):
    id: str | None
    a: str
    b: str
    length: float | None
    cost: float | None
    properties: dict[str, Any]
    shape: tuple[tuple[float, float], ...]
    where: str


class NetworkBuilder:
    """Collects sites, links and demands in any order. `where` is the place to name in a message."""

    def __init__(self, name: str, metric: str | None = None) -> None:
        self.name, self.metric = name, metric
        self.problems: list[str] = []
        self.notes: list[str] = []
        self.unknown_remedy = ""
        """Ends the message about an unknown site that resembles no known one."""
        self.unplaced_remedy = ""
        """Ends the message about a position that is missing."""
        self._site_places: dict[str, str] = {}
        self._sites: dict[str, Site] = {}
        self._links: list[_Draft] = []
        self._demands: list[tuple[str, str, float, str]] = []
        self._unknown: dict[str, list[tuple[str, str]]] = {}

    def problem(self, where: str, cause: str) -> None:
        self.problems.append(f"{where}: {cause}" if where else cause)

    def add_site(
        self,
        id: str,
        *,
        x: float | None = None,
        y: float | None = None,
        lat: float | None = None,
        lon: float | None = None,
        hub_cost: float | None = None,
        properties: Mapping[str, Any] | None = None,
        where: str = "",
    ) -> None:
        if not self._is_id(id, "site id", where):
            return
        if id in self._sites:
            self.problem(where, f"site id {id!r} is repeated")
            return
        if (x is None) != (y is None) or (lat is None) != (lon is None):
            self.problem(where, f"site {id!r} has only half of a position{self.unplaced_remedy}")
        elif x is not None and lat is not None:
            self.problem(where, f"site {id!r} has both x, y and lat, lon; keep one pair")
        self._site_places[id] = where
        swapped = isinstance(lat, float) and isinstance(lon, float) and abs(lon) <= 90 < abs(lat) <= 180
        remedy = "; are latitude and longitude swapped?" if swapped else ""
        self._sites[id] = Site(
            id,
            self._number(x, f"x of {id!r}", where, -MAX_NUMBER),
            self._number(y, f"y of {id!r}", where, -MAX_NUMBER),
            self._number(lat, f"latitude of {id!r}", where, -90, 90, remedy),
            self._number(lon, f"longitude of {id!r}", where, -180, 180),
            self._number(hub_cost, f"hub cost of {id!r}", where),
            storable(properties or {}),
        )

    def add_link(
        self,
        a: str,
        b: str,
        *,
        id: str | None = None,
        length: float | None = None,
        cost: float | None = None,
        properties: Mapping[str, Any] | None = None,
        shape: Sequence[Sequence[float]] = (),
        where: str = "",
    ) -> None:
        if id is not None and not self._is_id(id, "link id", where):
            return
        length = self._number(length, f"length of link {a!r}–{b!r}", where)
        cost = self._number(cost, f"cost of link {a!r}–{b!r}", where)
        bends = self._bends(shape, where) if shape else ()
        self._links.append(_Draft(id, a, b, length, cost, storable(properties or {}), bends, where))

    def add_demand(self, a: str, b: str, volume: float, where: str = "") -> None:
        if not (type(volume) in (float, int) and 0 <= volume <= MAX_NUMBER):
            given = "nothing" if volume is None else volume
            volume = self._number(given, f"volume of demand {a!r}–{b!r}", where) or 0.0
        self._demands.append((a, b, volume, where))

    def build(self) -> Network:
        """The network, or an InputError that lists every problem."""
        sites = tuple(self._sites.values())
        if not sites and not self.problems:
            self.problem(self.name, "the network has no sites")
        if any(s.x is not None for s in sites) and any(s.lat is not None for s in sites):
            self.problem(self.name, "some sites have x, y and others lat, lon; use one kind of position")
        if self.metric is not None and self.metric not in TSPLIB_METRICS:
            self.problem(self.name, f"metric {self.metric!r} is not one of {', '.join(TSPLIB_METRICS)}")
        bare = Network(self.name, sites, metric=self.metric)
        links, demands = self._finish_links(bare), self._finish_demands(bare)
        self._report_unknown()
        if self.problems:
            raise InputError(*in_file_order(self.problems))
        return Network(self.name, sites, links, demands, self.metric)

    def _finish_links(self, bare: Network) -> tuple[Link, ...]:
        drafts = [x for x in self._links if self._has_ends(x.a, x.b, "link", x.where)]
        if loops := [x.a for x in drafts if x.a == x.b]:
            lost = counted(len(loops), "link")
            self.notes.append(f"Left out {lost} from a site to itself, as at {loops[0]!r}.")
        drafts = [x for x in drafts if x.a != x.b]
        ends = np.array([(bare.index[x.a], bare.index[x.b]) for x in drafts], int).reshape(-1, 2)
        named = {x.id for x in drafts}
        free = (id for k in range(1, 2 * len(drafts) + 1) if (id := f"L{k}") not in named)
        links: dict[str, Link] = {}
        any_placed = any(site.position for site in bare.sites)
        for x, straight in zip(drafts, bare.distances(ends[:, 0], ends[:, 1]).tolist(), strict=True):
            id, length = x.id or next(free), straight if x.length is None else x.length
            if id in links:
                self.problem(x.where, f"link id {id!r} is repeated")
            if math.isnan(length) and x.cost is not None:
                length = x.cost
            elif math.isnan(length) and self._sites[x.a].position and self._sites[x.b].position:
                continue  # The position's own problem is listed already.
            elif math.isnan(length):
                cause = f"link {x.a!r}–{x.b!r} needs a length, or positions for both sites"
                self.problem(x.where, cause + (self._unplaced_end(x) if any_placed else ""))
            links[id] = Link(
                id, x.a, x.b, length, length if x.cost is None else x.cost, x.properties, x.shape
            )
        return tuple(links.values())

    def _unplaced_end(self, link: _Draft) -> str:
        id = link.b if self._sites[link.a].position else link.a
        place = self._site_places[id]
        return f"; {id!r} has none{f' in {place}' * bool(place)}{self.unplaced_remedy}"

    def _finish_demands(self, bare: Network) -> tuple[Demand, ...]:
        index, n, own = bare.index, len(bare.sites), 0
        total: dict[int, float] = {}
        for a, b, volume, where in self._demands:
            if not self._has_ends(a, b, "demand", where):
                continue
            i, j = index[a], index[b]
            if i == j:
                own += volume > 0
                continue
            key = i * n + j if i < j else j * n + i
            total[key] = total.get(key, 0.0) + volume
        if own:
            self.notes.append(f"Left out {counted(own, 'demand')} from a site to itself.")
        ids = list(index)
        return tuple(Demand(ids[key // n], ids[key % n], total[key]) for key in sorted(total))

    def _has_ends(self, a: str, b: str, what: str, where: str) -> bool:
        if a in self._sites and b in self._sites:
            return True
        for end in dict.fromkeys(end for end in (a, b) if end not in self._sites):
            self._unknown.setdefault(end, []).append((where, what))
        return False

    def _report_unknown(self) -> None:
        """One misspelt site can be in a thousand rows, which must not crowd out the other problems."""
        for k, (id, mentions) in enumerate(self._unknown.items()):
            # A suggestion compares with every id, so a large network gets fewer of them.
            hint = (
                did_you_mean(str(id), self._sites)
                if k < 3 or (k < 100 and k * len(self._sites) < 50_000)
                else ""
            )
            for shown, (where, what) in enumerate(mentions[:_MOST_MENTIONS], 1):
                more = len(mentions) - shown if shown == _MOST_MENTIONS else 0
                rest = f", as do {more:,} more" if more else ""
                self.problem(
                    where, f"{what} names the unknown site {id!r}{rest}{hint or self.unknown_remedy}"
                )

    def _bends(self, shape: Any, where: str) -> tuple[tuple[float, float], ...]:
        try:
            points = np.array(shape, float)
        except (TypeError, ValueError, OverflowError):
            points = np.empty(0)
        if points.ndim != 2 or points.shape[1] != 2 or not (np.abs(points) <= MAX_NUMBER).all():
            self.problem(where, "a link's shape must be a list of pairs of finite numbers")
            return ()
        return tuple((x, y) for x, y in points.tolist())

    def _is_id(self, id: object, what: str, where: str) -> bool:
        if not isinstance(id, str) or not id.strip():
            self.problem(where, f"a {what} must be text and not empty, but is {id!r}")
        elif len(id) > MAX_ID_LENGTH:
            self.problem(where, f"{what} {id[:20]!r}… is longer than {MAX_ID_LENGTH} characters")
        elif _clean(id) != id:
            self.problem(where, f"{what} {id!r} holds a broken character")
        else:
            return True
        return False

    def _number(
        self, value: Any, what: str, where: str, low: float = 0.0, high: float = MAX_NUMBER, remedy: str = ""
    ) -> float | None:
        if value is None:
            return None
        if isinstance(value, bool) or not isinstance(value, int | float | np.number):
            cause = f"is {repr(value)[:40]}, not a number"
        elif value != value or value in (math.inf, -math.inf):
            cause = f"is {value}, not a finite number"
        elif value < 0 == low:
            cause = f"is negative ({str(value)[:40].removesuffix('.0')})"
        elif not low <= value <= high:
            cause = f"is {str(value)[:40]}, outside {low:g} to {high:g}"
        else:
            return float(value) + 0.0  # Without the sign of -0.0.
        self.problem(where, f"{what} {cause}{remedy}")
        return 0.0


def in_file_order(problems: Sequence[str]) -> list[str]:
    """Each problem once, by file and then by row."""
    places = {problem: _PLACE.match(problem) for problem in problems}
    tables = {table: k for k, table in enumerate(dict.fromkeys(p and p[1] for p in places.values()))}
    return sorted(places, key=lambda text: (tables[p[1]], int(p[2])) if (p := places[text]) else (-1, 0))


def storable(properties: Mapping[str, Any]) -> dict[str, Any]:
    """Properties as a graph database can hold them: what it cannot becomes JSON text, and nulls go."""
    return {_clean(str(k)): _storable(v) for k, v in properties.items() if v is not None and str(k)}


def _storable(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, str):
        return _clean(value)
    if isinstance(value, int | float):
        fits = -(2**63) <= value < 2**63 if isinstance(value, int) else math.isfinite(value)
        return value if fits else str(value)
    if isinstance(value, list | tuple) and all(isinstance(v, str | int | float) for v in value):
        items = [_storable(v) for v in value]
        if len(set(map(type, items))) <= 1:
            return items
    if isinstance(value, list | tuple | dict):
        return _clean(json.dumps(value, ensure_ascii=False, default=str))
    return _clean(str(value))


def _clean(text: str) -> str:
    """Without lone surrogates and NUL, which the database refuses."""
    return text.encode("utf-8", "replace").decode().replace("\0", "?")
