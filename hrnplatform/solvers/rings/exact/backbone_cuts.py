"""The cuts that make the backbone links one ring through the hubs."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.jit import folded, lean
from hrnplatform.solvers.rings.exact.rows import CROSSING, NEIGHBOUR, Rows, rows_of
from hrnplatform.solvers.rings.exact.support import Support

_LEAST_EXCESS = 0.01
_MOST_CROSSINGS = 25
_SINKS = 3
_DRY = 1e-9


class _Flow(NamedTuple):
    """What is left of the links between hubs, and of the supply and the drain at each."""

    spare: Floats
    supply: Floats
    drain: Floats
    parent: Ints
    queue: Ints


def neighbour_cuts(support: Support, hubs_per_ring: int) -> Rows:
    homed = support.homed(support.rings.sites[:, 0]) if hubs_per_ring == 1 else 0.0
    violated = (support.links + homed - support.hubs > _LEAST_EXCESS) & (support.links > 0)
    return rows_of(NEIGHBOUR, support.n, np.argwhere(violated), low=0)


def crossing_cuts(support: Support, hubs_per_ring: int, strands: int, distance: Floats) -> Rows:
    """A whole solution whose backbone is in pieces always has one."""
    hubs = np.flatnonzero(support.hubs + support.links.sum(1) > _DRY)
    each = (support.rings.sites[:, 0], support.rings.second)[:hubs_per_ring]
    homed = [np.ascontiguousarray(support.homed(named)[:, hubs]) for named in each]
    links = strands * support.links[np.ix_(hubs, hubs)]
    sides = np.concatenate([_thin_sides(links, source, sink) for source in homed for sink in homed])
    return _crossings(support, hubs, sides, distance, strands)


def _thin_sides(links: Floats, sources: Floats, sinks: Floats) -> Flags:
    """Minimum cuts between the hubs of each site and those of a few sites that share no hub."""
    count, ends = len(links), [int(sinks.max(1).argmax())]
    for _ in range(_SINKS - 1):
        near = sinks[ends].sum(0)
        ends.append(int((sinks * (near + 0.1 * (links * near).sum(1))).sum(1).argmin()))
    flow = _Flow(links.copy(), np.zeros(count), np.zeros(count), *np.zeros((2, count), np.int64))
    sides = np.zeros((len(sources) * len(ends), count), bool)
    return sides[: _cut_all(links, sources, sinks[ends], flow, sides)]


def _crossings(support: Support, hubs: Ints, thin: Flags, distance: Floats, strands: int) -> Rows:
    """For each side, the two sites that make its row most violated."""
    thin = thin[list({side.tobytes(): k for k, side in enumerate(thin ^ thin[:, :1])}.values())]
    # A site that is no hub yet goes with the nearest hub, or the master would evade the row by making it one.
    sides = thin[:, distance[hubs].argmin(0)]
    sides[:, hubs] = thin
    first, second = support.rings.sites[:, 0], support.rings.second
    one, other = sides[:, first], sides[:, np.where(second < 0, first, second)]
    weights = support.holds * support.shares[:, None]
    outside, inside = (np.einsum("sr,ri->si", all_hubs, weights) for all_hubs in (~one & ~other, one & other))
    across = (np.einsum("si,ij->sj", sides[:, hubs], support.links[hubs]) * ~sides).sum(1)
    values = strands * across + 2 * outside.min(1) + 2 * inside.min(1)
    best = np.argsort(values, kind="stable")[: min(_MOST_CROSSINGS, (values < 2 - _LEAST_EXCESS).sum())]
    # Of the sites that would serve, those far from the border are least likely to be homed across it.
    apart = np.where(np.isfinite(distance[hubs]), distance[hubs], 0.0)
    to_inside, to_outside = (np.where(x[:, :, None], apart, np.inf).min(1) for x in (thin[best], ~thin[best]))
    depth = 1e-4 * (to_outside - to_inside) / (apart.max() or 1.0)
    sites = np.stack(((outside[best] - depth).argmin(1), (inside[best] + depth).argmin(1)), 1)
    return rows_of(CROSSING, support.n, sites, side=sides[best], low=2)


@folded
def _find_path(flow: _Flow) -> int:
    """Breadth first from the supply. Returns a hub with drain, or -1; `parent` is -2 if unreached."""
    count, head, tail = len(flow.supply), 0, 0
    for v in range(count):
        flow.parent[v] = -1 if flow.supply[v] > _DRY else -2
        flow.queue[tail] = v
        tail += flow.supply[v] > _DRY
    while head < tail:
        u, head = flow.queue[head], head + 1
        if flow.drain[u] > _DRY:
            return u
        for v in range(count):
            if flow.spare[u, v] > _DRY and flow.parent[v] == -2:
                flow.parent[v], flow.queue[tail] = u, v
                tail += 1
    return -1


@folded
def _augment(flow: _Flow, end: int) -> float:
    amount, v = flow.drain[end], end
    while flow.parent[v] >= 0:
        amount, v = min(amount, flow.spare[flow.parent[v], v]), flow.parent[v]
    amount = min(amount, flow.supply[v])
    flow.supply[v] -= amount
    flow.drain[end] -= amount
    while flow.parent[end] >= 0:
        flow.spare[flow.parent[end], end] -= amount
        flow.spare[end, flow.parent[end]] += amount
        end = flow.parent[end]
    return amount


@lean
def _cut_all(links: Floats, sources: Floats, sinks: Floats, flow: _Flow, sides: Flags) -> int:
    """Record the source's side of each minimum cut below 2."""
    found, count = 0, len(links)
    for i in range(len(sources)):
        for k in range(len(sinks)):
            for u in range(count):
                flow.supply[u], flow.drain[u] = 2 * sources[i, u], 2 * sinks[k, u]
                for v in range(count):
                    flow.spare[u, v] = links[u, v]
            value, end = 0.0, _find_path(flow)
            while end >= 0:
                value += _augment(flow, end)
                end = _find_path(flow)
            if value < 2 - _LEAST_EXCESS:
                for v in range(count):
                    sides[found, v] = flow.parent[v] > -2
                found += 1
    return found
