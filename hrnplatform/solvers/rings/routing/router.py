"""The one entry to routing: bounds, quick routings and proofs for the rings of one problem."""

import math
import threading
from collections.abc import Iterable, Sequence
from functools import cached_property
from weakref import finalize

import numpy as np

from hrnplatform.model.distance import Floats
from hrnplatform.model.layout import GroupLink, around
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.routing.catalogue import Catalogue, catalogue_of
from hrnplatform.solvers.rings.routing.cover import Request, covering_trail
from hrnplatform.solvers.rings.routing.cycles import Cycles, cycles_of
from hrnplatform.solvers.rings.routing.ducts import Ints, duct_ends, ducts_of
from hrnplatform.solvers.rings.routing.floors import link_floor, nearest_sites, ring_floor
from hrnplatform.solvers.rings.routing.job import Job, Map
from hrnplatform.solvers.rings.routing.pieces import Piece, entered, in_any_order
from hrnplatform.solvers.rings.routing.pricing import Memo, new_memo
from hrnplatform.solvers.rings.routing.program import timer
from hrnplatform.solvers.rings.routing.ring import QUICK_STEPS, price_list
from hrnplatform.solvers.rings.routing.terms import COST, Cover, Fixed, Routing, Terms, Verdict
from hrnplatform.solvers.rings.routing.trails import MOST_IN_ANY_ORDER

_THOROUGH_STEPS = 2_000_000
_SWEEPS = 100
_MOST_REMEMBERED = 100_000
_routers: dict[tuple[int, str | None, str], "Router"] = {}
_lock = threading.Lock()


class Router:
    """Safe to share between threads. The same question gets the same answer, unless time runs out."""

    def __init__(self, problem: Problem) -> None:
        self.ducts = ducts_of(problem)
        ends = duct_ends(problem)
        self._map = Map(self.ducts, ends, ends.tolist())
        self._site_ids = [site.id for site in problem.network.sites]
        self._duct_ids = [link.id for link in problem.network.links]
        self._known: dict[object, Verdict] = {}

    @classmethod
    def of(cls, problem: Problem) -> "Router":
        """The router of this network, link mode and diversity, which lives as long as the network."""
        key = id(problem.network), problem.options.links, problem.options.diversity
        with _lock:
            if key not in _routers:
                router = cls(problem)
                router._compile()
                _routers[key] = router
                finalize(problem.network, _routers.pop, key)
            return _routers[key]

    def floor(self, terms: Terms = COST, sources: Iterable[int] | None = None) -> Floats:
        """The least value of one link from each source, or each site, to each site."""
        sources = range(len(self._site_ids)) if sources is None else sources
        return link_floor(self.ducts, self._prices(terms), list(map(int, sources)))

    def nearest(self, count: int) -> tuple[Ints, Floats]:
        """For each site, the sites cheapest to link to and that cost, padded with -1 and infinity."""
        return nearest_sites(self.ducts, self._prices(COST), count)

    def pair_floor(self, terms: Terms = COST) -> Floats:
        """The least value of any ring that holds both of two sites."""
        n, price = len(self._site_ids), self._prices(terms)
        # A ring of given links passes its own sites, so here the sites are open.
        price[-n:] = 0.0
        return ring_floor(self.ducts, price, link_floor(self.ducts, price, list(range(n))), n)

    def route(
        self,
        sites: Sequence[int],
        terms: Terms = COST,
        *,
        keep_order: bool = False,
        fixed: Fixed | None = None,
    ) -> Routing | None:
        """A good routing, quickly, and in a better order unless `keep_order`. None is no proof."""
        return self._quick(self._job(sites, terms, keep_order, fixed)).routing

    def prove(
        self,
        sites: Sequence[int],
        terms: Terms = COST,
        *,
        keep_order: bool = False,
        fixed: Fixed | None = None,
        cutoff: float = math.inf,
        seconds: float = math.inf,
        halt: np.ndarray | None = None,
    ) -> Verdict:
        """The best routing in this order, or in any; or a proof that none has a value below `cutoff`."""
        job, seconds_left = self._job(sites, terms, keep_order, fixed), timer(seconds, halt)
        verdict = job.merged(self._quick(job), cutoff=cutoff)
        if verdict.proven or seconds_left() <= 0:
            return verdict
        if (key := (job.key, cutoff)) in self._known:
            return self._known.get(key, verdict)
        verdict = job.searched(verdict, cutoff, _THOROUGH_STEPS)
        if not verdict.proven:
            verdict = job.programmed(verdict, cutoff, seconds_left)
        return self._remember(key, verdict) if verdict.proven else verdict

    def cover(
        self,
        groups: Sequence[Sequence[int]],
        prices: Floats,
        terms: Terms = COST,
        *,
        need: int = 1,
        start: Routing | None = None,
        seed: int = 0,
        sweeps: int = 200,
        halt: np.ndarray | None = None,
    ) -> Cover:
        """A routed ring through `need` sites of each group, with a low sum of value and their `prices`."""
        ducts, hubs = [], [list[int]() for _ in groups]
        if self._duct_ids and len(self._cycles.lanes):
            request = Request(groups, prices, need, _ducts_of(start) if start else (), seed, sweeps)
            price = self._prices(terms)
            ducts, hubs = covering_trail(self.ducts, self._map.ends, self._cycles, price, request, halt)
        routing = self._through([hub for found in hubs for hub in found], ducts)
        passed = entered(self._map.pairs, routing.sites[0], _ducts_of(routing)) if routing.sites else []
        missed = tuple(g for g, found in enumerate(hubs) if len(found) < need)
        return Cover(routing, missed, tuple(dict.fromkeys([*routing.sites[:1], *passed])))

    def along(self, routing: Routing, sites: Sequence[int]) -> Routing:
        """The ring over the same trail that stops at `sites` instead, all of which it must pass."""
        return self._through(list(map(int, sites)), _ducts_of(routing))

    def memo(self) -> Memo:
        """For one thread's calls of `pricing.ring_bound`."""
        return new_memo(self.ducts, self._catalogue)

    def ids(self, routing: Routing) -> tuple[str, ...]:
        return tuple(self._site_ids[site] for site in routing.sites)

    def links(self, routing: Routing) -> tuple[GroupLink, ...]:
        return tuple(
            GroupLink(a, b, tuple(self._duct_ids[e] for e in route))
            for (a, b), route in zip(around(self.ids(routing)), routing.routes, strict=True)
        )

    @cached_property
    def _cycles(self) -> Cycles:
        return cycles_of(self.ducts, self._map.ends)

    @cached_property
    def _catalogue(self) -> Catalogue:
        return catalogue_of(self.ducts)

    def _prices(self, terms: Terms) -> Floats:
        return price_list(self.ducts, float(terms.cost_weight), float(terms.length_weight))

    def _job(self, sites: Sequence[int], terms: Terms, keep_order: bool, fixed: Fixed | None) -> Job:
        return Job(self._map, tuple(map(int, sites)), Terms(*map(float, terms)), keep_order, fixed or {})

    def _through(self, sites: Sequence[int], ducts: Sequence[int]) -> Routing:
        if len(sites) < 2:
            return Routing(tuple(sites), (), 0.0, 0.0)
        return self._map.priced(in_any_order(self._map.pairs, [Piece((v,)) for v in sites], ducts))

    def _quick(self, job: Job) -> Verdict:
        if (known := self._known.get(job.key)) is not None:
            return known
        verdict = job.searched(Verdict(None, 0.0, False), math.inf, QUICK_STEPS)
        any_order = not (job.keep_order or job.fixed or self.ducts.direct)
        if any_order and not verdict.proven and (len(job.sites) > MOST_IN_ANY_ORDER or not verdict.routing):
            alone, free = [[site] for site in job.sites], np.zeros(len(self._site_ids))
            cover = self.cover(alone, free, job.terms, start=verdict.routing, sweeps=_SWEEPS)
            if not cover.missed:
                verdict = job.merged(verdict, cover.routing)
        return self._remember(job.key, verdict)

    def _remember(self, key: object, verdict: Verdict) -> Verdict:
        if len(self._known) >= _MOST_REMEMBERED:
            self._known.clear()
        self._known[key] = verdict
        return verdict

    def _compile(self) -> None:
        """Run every kernel once, so that no later solve has to wait for the compiler."""
        if self._duct_ids:
            ends = self._map.pairs[0]
            self.route(ends)
            if not self.ducts.direct:
                self.cover([ends], np.zeros(len(self._site_ids)), sweeps=1, halt=np.ones(1))


def _ducts_of(routing: Routing) -> list[int]:
    return [e for route in routing.routes for e in route]
