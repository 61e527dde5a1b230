"""The one entry to routing: quick routings and proofs for the rings of one problem."""

import threading
from collections.abc import Sequence
from functools import cached_property
from weakref import finalize

import numpy as np

from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.ducts import duct_ends
from hrnplatform.solvers.rings.routing.by_blocks import QUICK_STEPS
from hrnplatform.solvers.rings.routing.cycles import Cycles, cycles_of
from hrnplatform.solvers.rings.routing.integer_programs import timer
from hrnplatform.solvers.rings.routing.job import DuctLists, RoutingJob
from hrnplatform.solvers.rings.routing.ring_bound import BoundCache, new_cache
from hrnplatform.solvers.rings.routing.routing_graph import routing_graph
from hrnplatform.solvers.rings.routing.terms import COST, Fixed, Routing, RoutingResult, RoutingWeights
from hrnplatform.solvers.rings.routing.trail_search import MOST_IN_ANY_ORDER
from hrnplatform.solvers.rings.routing.trail_table import TrailTable, trail_table

_THOROUGH_STEPS = 2_000_000
_MOST_REMEMBERED = 100_000
_routers: dict[tuple[int, str | None, str], "Router"] = {}
_lock = threading.Lock()


class Router:
    """A router that threads may share. The same question gets the same answer, unless time runs out."""

    def __init__(self, problem: Problem) -> None:
        self.ducts = routing_graph(problem)
        ends = duct_ends(problem.network)
        self._map = DuctLists(self.ducts, ends, ends.tolist())
        self._known: dict[object, RoutingResult] = {}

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

    def route(
        self,
        sites: Sequence[int],
        terms: RoutingWeights = COST,
        *,
        keep_order: bool = False,
        fixed: Fixed | None = None,
    ) -> Routing | None:
        """A good routing, quickly, and in a better order unless `keep_order`. None is no proof."""
        return self._quick(self._job(sites, terms, keep_order, fixed)).routing

    def prove(
        self,
        sites: Sequence[int],
        terms: RoutingWeights = COST,
        *,
        keep_order: bool = False,
        fixed: Fixed | None = None,
        seconds: float = np.inf,
        halt: np.ndarray | None = None,
    ) -> RoutingResult:
        """The best routing in this order, or in any, with a bound that proves it if time allows."""
        job, seconds_left = self._job(sites, terms, keep_order, fixed), timer(seconds, halt)
        result = self._quick(job)
        if result.proven or seconds_left() <= 0:
            return result
        if known := self._known.get(key := (job.key, "proven")):
            return known
        result = job.searched(result, _THOROUGH_STEPS)
        if not result.proven:
            result = job.programmed(result, seconds_left)
        return self._remember(key, result) if result.proven else result

    def cache(self) -> BoundCache:
        """For one thread's calls of `ring_bound`."""
        return new_cache(self.ducts, self._table)

    @cached_property
    def _cycles(self) -> Cycles:
        return cycles_of(self.ducts, self._map.ends)

    @cached_property
    def _table(self) -> TrailTable:
        return trail_table(self.ducts)

    def _job(
        self, sites: Sequence[int], terms: RoutingWeights, keep_order: bool, fixed: Fixed | None
    ) -> RoutingJob:
        weights = RoutingWeights(*map(float, terms))
        return RoutingJob(self._map, tuple(map(int, sites)), weights, keep_order, fixed or {})

    def _quick(self, job: RoutingJob) -> RoutingResult:
        if (known := self._known.get(job.key)) is not None:
            return known
        result = job.searched(RoutingResult(None, 0.0, False), QUICK_STEPS)
        any_order = not (job.keep_order or job.fixed or self.ducts.direct)
        if any_order and not result.proven and (len(job.sites) > MOST_IN_ANY_ORDER or not result.routing):
            result = job.annealed(result, self._cycles)
        return self._remember(job.key, result)

    def _remember(self, key: object, result: RoutingResult) -> RoutingResult:
        if len(self._known) >= _MOST_REMEMBERED:
            self._known.clear()
        self._known[key] = result
        return result

    def _compile(self) -> None:
        """Run every kernel once, so that no later solve has to wait for the compiler."""
        if self._map.pairs:
            job = self._job(self._map.pairs[0], COST, False, None)
            result = self._quick(job)
            if not self.ducts.direct:
                job.annealed(result, self._cycles)
