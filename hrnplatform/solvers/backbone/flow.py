"""Finds where fractional links fail to join hubs, by maximum flow."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.jit import inner, lean

VIOLATION = 1e-3
_DRY = 1e-7
_BATCH = 128


class _Arcs(NamedTuple):
    """Both directions of each link in use. Those that leave site `s` are `first[s]` to `first[s + 1]`."""

    first: Ints
    head: Ints
    back: Ints
    capacity: Floats


class _Flow(NamedTuple):
    """What is left of each arc, and of each site's supply and drain. `by` is the arc into each site."""

    room: Floats
    supply: Floats
    drain: Floats
    by: Ints
    queue: Ints


def thin_cuts(
    links: Floats, shares: Floats, pairs: Iterable[tuple[int, int]]
) -> Iterator[tuple[Flags, int, int]]:
    """Sets S, with rows a and b of `shares`, where links(leaving S) < 2 (a(S) + b(outside S) − 1).

    That is a cut below 2 between a source that feeds each site 2a and a sink that drains 2b from it.
    """
    tail, head = np.argwhere(links > _DRY).T.copy()
    first = np.searchsorted(tail, np.arange(len(links) + 1))
    arcs = _Arcs(first, head, np.lexsort((tail, head)), links[tail, head])
    supplies, seen, untried = 2.0 * np.ascontiguousarray(shares), set(), iter(pairs)
    flow = _Flow(np.empty(len(head)), *np.empty((2, len(links))), *np.empty((2, len(links)), np.int64))
    while batch := list(islice(untried, _BATCH)):
        sides = np.empty((len(batch), len(links)), bool)
        thin = np.empty(len(batch), bool)
        _cut_all(arcs, flow, supplies, np.array(batch, np.int64), sides, thin)
        for k in np.flatnonzero(thin).tolist():
            if (side := sides[k].tobytes()) not in seen:
                seen.add(side)
                yield sides[k], *batch[k]


@lean
def _cut_all(arcs: _Arcs, flow: _Flow, supplies: Floats, pairs: Ints, sides: Flags, thin: Flags) -> None:
    """For each pair, the sites that the source still reaches at the greatest flow, if that is below 2."""
    for k in range(len(pairs)):
        for arc in range(len(arcs.head)):
            flow.room[arc] = arcs.capacity[arc]
        for site in range(len(flow.supply)):
            flow.supply[site], flow.drain[site] = supplies[pairs[k, 0], site], supplies[pairs[k, 1], site]
        value, thin[k] = 0.0, False
        while value < 2 - VIOLATION and not thin[k]:
            end = _search(arcs, flow, sides[k])
            thin[k] = end < 0
            value += _augment(arcs, flow, end) if end >= 0 else 0.0


@inner
def _augment(arcs: _Arcs, flow: _Flow, end: int) -> float:
    room, by = flow.room, flow.by
    amount, site = flow.drain[end], end
    while by[site] >= 0:
        amount, site = min(amount, room[by[site]]), arcs.head[arcs.back[by[site]]]
    amount = min(amount, flow.supply[site])
    flow.supply[site] -= amount
    flow.drain[end] -= amount
    while by[end] >= 0:
        room[by[end]] -= amount
        room[arcs.back[by[end]]] += amount
        end = arcs.head[arcs.back[by[end]]]
    return amount


@inner
def _search(arcs: _Arcs, flow: _Flow, reached: Flags) -> int:
    """Breadth first from the sites with supply to one with drain, or -1."""
    room, supply, drain, by, queue = flow
    done = count = 0
    for site in range(len(supply)):
        reached[site], by[site], queue[count] = supply[site] > _DRY, -1, site
        count += reached[site]
    while done < count:
        site, done = queue[done], done + 1
        if drain[site] > _DRY:
            return site
        for arc in range(arcs.first[site], arcs.first[site + 1]):
            onward = arcs.head[arc]
            if room[arc] > _DRY and not reached[onward]:
                reached[onward], by[onward], queue[count] = True, arc, onward
                count += 1
    return -1
