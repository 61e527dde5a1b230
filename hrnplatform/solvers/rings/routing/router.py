"""The one entry to routing: quick routings and proofs for the rings of one problem."""

import math
import threading
from collections.abc import Sequence
from functools import cached_property
from weakref import finalize

import numpy as np

from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.routing.catalogue import Catalogue, catalogue_of
from hrnplatform.solvers.rings.routing.cycles import Cycles, cycles_of
from hrnplatform.solvers.rings.routing.ducts import duct_ends, ducts_of
from hrnplatform.solvers.rings.routing.job import Job, Map
from hrnplatform.solvers.rings.routing.pricing import Memo, new_memo
from hrnplatform.solvers.rings.routing.program import timer
from hrnplatform.solvers.rings.routing.ring import QUICK_STEPS
from hrnplatform.solvers.rings.routing.terms import COST, Fixed, Routing, Terms, Verdict
from hrnplatform.solvers.rings.routing.trails import MOST_IN_ANY_ORDER

_THOROUGH_STEPS = 2_000_000
_MOST_REMEMBERED = 100_000
_routers: dict[tuple[int, str | None, str], "Router"] = {}
_lock = threading.Lock()


class Router:
    """Safe to share between threads. The same question gets the same answer, unless time runs out."""

    def __init__(self, problem: Problem) -> None:
        self.ducts = ducts_of(problem)
        ends = duct_ends(problem)
        self._map = Map(self.ducts, ends, ends.tolist())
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

    def memo(self) -> Memo:
        """For one thread's calls of `pricing.ring_bound`."""
        return new_memo(self.ducts, self._catalogue)

    @cached_property
    def _cycles(self) -> Cycles:
        return cycles_of(self.ducts, self._map.ends)

    @cached_property
    def _catalogue(self) -> Catalogue:
        return catalogue_of(self.ducts)

    def _job(self, sites: Sequence[int], terms: Terms, keep_order: bool, fixed: Fixed | None) -> Job:
        return Job(self._map, tuple(map(int, sites)), Terms(*map(float, terms)), keep_order, fixed or {})

    def _quick(self, job: Job) -> Verdict:
        if (known := self._known.get(job.key)) is not None:
            return known
        verdict = job.searched(Verdict(None, 0.0, False), math.inf, QUICK_STEPS)
        any_order = not (job.keep_order or job.fixed or self.ducts.direct)
        if any_order and not verdict.proven and (len(job.sites) > MOST_IN_ANY_ORDER or not verdict.routing):
            verdict = job.annealed(verdict, self._cycles)
        return self._remember(job.key, verdict)

    def _remember(self, key: object, verdict: Verdict) -> Verdict:
        if len(self._known) >= _MOST_REMEMBERED:
            self._known.clear()
        self._known[key] = verdict
        return verdict

    def _compile(self) -> None:
        """Run every kernel once, so that no later solve has to wait for the compiler."""
        if self._map.pairs:
            job = self._job(self._map.pairs[0], COST, False, None)
            verdict = self._quick(job)
            if not self.ducts.direct:
                job.annealed(verdict, self._cycles)
