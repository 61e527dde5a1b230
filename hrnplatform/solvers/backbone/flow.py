"""Finds where fractional links fail to join hubs, by maximum flow."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.jit import inner, kernel

VIOLATION = 1e-3
_DRY = 1e-7


class _Arcs(NamedTuple):
    """Both directions of each link in use. Those that leave site `s` are `first[s]` to `first[s + 1]`."""

    first: Ints
    head: Ints
    back: Ints
    capacity: Floats


def thin_cuts(
    links: Floats, shares: Floats, pairs: Iterable[tuple[int, int]]
) -> Iterator[tuple[Flags, int, int]]:
    """Sets S, with rows a and b of `shares`, where links(leaving S) < 2 (a(S) + b(outside S) − 1).

    That is a cut below 2 between a source that feeds each site 2a and a sink that drains 2b from it.
    """
    tail, head = np.argwhere(links > _DRY).T.copy()
    first = np.searchsorted(tail, np.arange(len(links) + 1))
    arcs = _Arcs(first, head, np.lexsort((tail, head)), links[tail, head])
    seen = set()
    for a, b in pairs:
        inside = _source_side(arcs, 2.0 * shares[a], 2.0 * shares[b])
        if len(inside) and inside.tobytes() not in seen:
            seen.add(inside.tobytes())
            yield inside, a, b


@kernel
def _source_side(arcs: _Arcs, supply: Floats, drain: Floats) -> Flags:
    """The sites that the source still reaches at the greatest flow, or an empty array if that is 2."""
    room, flow = arcs.capacity.copy(), 0.0
    by, queue = np.zeros(len(supply), np.int64), np.zeros(len(supply), np.int64)
    reached = np.zeros(len(supply), np.bool_)
    while flow < 2 - VIOLATION:
        end = _search(arcs, room, supply, drain, reached, by, queue)
        if end < 0:
            return reached
        amount, site = drain[end], end
        while by[site] >= 0:
            amount, site = min(amount, room[by[site]]), arcs.head[arcs.back[by[site]]]
        amount = min(amount, supply[site])
        supply[site] -= amount
        drain[end] -= amount
        flow += amount
        while by[end] >= 0:
            room[by[end]] -= amount
            room[arcs.back[by[end]]] += amount
            end = arcs.head[arcs.back[by[end]]]
    return np.zeros(0, np.bool_)


@inner
def _search(
    arcs: _Arcs, room: Floats, supply: Floats, drain: Floats, reached: Flags, by: Ints, queue: Ints
) -> int:
    """Breadth first from the sites with supply to one with drain, or -1. `by` is the arc into each site."""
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
