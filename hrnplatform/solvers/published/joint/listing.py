"""Every valid ring of a small network, by Held and Karp's recursion over sets of sites."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.backbone.step import Remaining
from hrnplatform.solvers.instance.instance import LinkOption
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.links import LinkedRing
from hrnplatform.solvers.rings.evaluate import limits_length, prices_length
from hrnplatform.solvers.tolerance import LIMIT_SLACK
from hrnplatform.solvers.tracker import Stopped

_MOST_SITES = 62
"""A set of sites is the bits of one integer."""
_MOST_STEPS = 6_000_000


class TooManyRings(Exception):
    """The rings would not fit in memory."""


class Paths(NamedTuple):
    """One path or ring a row, all of one size. `mask` has a bit for each site; `spans` are numbers."""

    mask: Ints
    sites: np.ndarray
    spans: np.ndarray
    cost: Floats
    length: Floats

    def rows(self, chosen: np.ndarray) -> "Paths":
        return Paths(*(column[chosen] for column in self))


class RingEnumeration:
    """The rings of each set of sites that no other beats in cost and, where it matters, in length."""

    def __init__(self, instance: PublishedInstance, remaining: Remaining) -> None:
        self._instance, self._remaining = instance, remaining
        self._length_matters = limits_length(instance.rules) or prices_length(instance.rules)
        self._spans: list[LinkOption] = list(instance.links.spans)
        self._ends = np.array([span[:2] for span in self._spans], np.int64).reshape(-1, 2)
        self._cost, self._length = np.array([span[2:4] for span in self._spans], float).reshape(-1, 2).T

    def ring(self, rings: Paths, row: int) -> LinkedRing:
        return LinkedRing(tuple(rings.sites[row].tolist()), tuple(self._spans[k] for k in rings.spans[row]))

    def rings(self, sizes: set[int]) -> Iterator[Paths]:
        """In batches of one size. Raises TooManyRings."""
        if self._instance.n > _MOST_SITES:
            raise TooManyRings
        yield from map(self._short, sorted(sizes & {1, 2}))
        for first in range(self._instance.n):
            # A ring is found from its lowest site, so one through all sites starts at 0.
            longest = max((size for size in sizes if size <= self._instance.n - first), default=0)
            sites, spans = np.full((1, 1), first, np.int8), np.zeros((1, 0), np.int32)
            paths = Paths(np.array([1 << first]), sites, spans, np.zeros(1), np.zeros(1))
            for size in range(2, longest + 1):
                paths = self._extended(paths, first, closing=False)
                if size > 2 and size in sizes:
                    yield self._extended(paths, first, closing=True)

    def _extended(self, paths: Paths, first: int, closing: bool) -> Paths:
        """By one link: to a new site above the first, or with `closing` back to the first."""
        if not self._remaining():
            raise Stopped
        tail, head = np.vstack([self._ends, self._ends[:, ::-1]]).T
        usable = np.flatnonzero(head == first if closing else head > first)
        ending = [np.flatnonzero(paths.sites[:, -1] == site) for site in range(self._instance.n)]
        if sum(len(ending[site]) for site in tail[usable]) > _MOST_STEPS:
            raise TooManyRings
        taken = [ending[tail[arc]] for arc in usable]
        if not closing:
            taken = [k[paths.mask[k] >> head[arc] & 1 == 0] for k, arc in zip(taken, usable, strict=True)]
        row, arc = np.concatenate([np.zeros(0, int), *taken]), np.repeat(usable, list(map(len, taken)))
        span, mask = arc % max(len(self._ends), 1), paths.mask[row] | 1 << head[arc]
        cost, length = paths.cost[row] + self._cost[span], paths.length[row] + self._length[span]
        best = self._unbeaten(mask, head[arc], cost, length)
        sites = paths.sites[row[best]]
        sites = sites if closing else np.column_stack([sites, head[arc[best]].astype(np.int8)])
        spans = np.column_stack([paths.spans[row[best]], span[best].astype(np.int32)])
        return Paths(mask[best], sites, spans, cost[best], length[best])

    def _unbeaten(self, mask: Ints, last: Ints, cost: Floats, length: Floats) -> Ints:
        """The rows that are short enough, and that no other with their sites and their end beats."""
        order = np.lexsort((cost, mask, last))
        order = order[length[order] <= self._instance.problem.max_ring_length * LIMIT_SLACK]
        group = np.cumsum((np.diff(mask[order], prepend=0) != 0) | (np.diff(last[order], prepend=-1) != 0))
        kept = [np.zeros(0, np.int64)]
        while len(order):
            leads = np.diff(group, prepend=-1) != 0
            kept.append(order[leads])
            shorter = length[order] < length[order[leads]][np.cumsum(leads) - 1] * (1 - 1e-12)
            order, group = order[shorter & self._length_matters], group[shorter & self._length_matters]
        return np.concatenate(kept)

    def _short(self, size: int) -> Paths:
        links, limit = self._instance.links, self._instance.problem.max_ring_length * LIMIT_SLACK
        sets = combinations(range(self._instance.n), size)
        rings = [ring for sites in sets for ring in links.short_rings(sites) if ring.length <= limit]
        known = len(self._spans)
        self._spans += (span for ring in rings for span in ring.spans)
        sites = np.array([ring.sites for ring in rings], np.int64).reshape(-1, size)
        spans = np.arange(known, len(self._spans)).reshape(len(rings), 2 * size - 2)
        cost, length = np.array([(ring.cost, ring.length) for ring in rings], float).reshape(-1, 2).T
        return Paths((1 << sites).sum(axis=1), sites, spans, cost, length)
