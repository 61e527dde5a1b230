"""The cuts that make the backbone links one ring through the hubs."""

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.graph.max_flow import minimum_cuts
from hrnplatform.solvers.rings.bpc.master.rows import CROSSING, NEIGHBOUR, Rows, rows_of
from hrnplatform.solvers.rings.bpc.master.support import Support

_LEAST_EXCESS = 0.01
_MOST_CROSSINGS = 25
_SINKS = 3
_DRY = 1e-9


def neighbour_cuts(support: Support, hubs_per_ring: int) -> Rows:
    homed = support.homed(support.rings.sites[:, 0]) if hubs_per_ring == 1 else 0.0
    violated = (support.links + homed - support.hubs > _LEAST_EXCESS) & (support.links > 0)
    return rows_of(NEIGHBOUR, support.n, np.argwhere(violated), low=0)


def crossing_cuts(support: Support, hubs_per_ring: int, copies: int, distance: Floats) -> Rows:
    """A whole solution whose backbone is in pieces always has one."""
    hubs = np.flatnonzero(support.hubs + support.links.sum(1) > _DRY)
    each = (support.rings.sites[:, 0], support.rings.second)[:hubs_per_ring]
    homed = [np.ascontiguousarray(support.homed(named)[:, hubs]) for named in each]
    links = copies * support.links[np.ix_(hubs, hubs)]
    sides = np.concatenate([_thin_sides(links, source, sink) for source in homed for sink in homed])
    return _crossings(support, hubs, sides, distance, copies)


def _thin_sides(links: Floats, sources: Floats, sinks: Floats) -> Flags:
    """Minimum cuts between the hubs of each site and those of a few sites that share no hub."""
    ends = [int(sinks.max(1).argmax())]
    for _ in range(_SINKS - 1):
        near = sinks[ends].sum(0)
        ends.append(int((sinks * (near + 0.1 * (links * near).sum(1))).sum(1).argmin()))
    inside, outside = np.tile(2 * sinks[ends], (len(sources), 1)), np.repeat(2 * sources, len(ends), 0)
    sides, values = minimum_cuts(links, inside, outside, 2 - _LEAST_EXCESS)
    return sides[values < 2 - _LEAST_EXCESS]


def _crossings(support: Support, hubs: Ints, thin: Flags, distance: Floats, copies: int) -> Rows:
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
    values = copies * across + 2 * outside.min(1) + 2 * inside.min(1)
    best = np.argsort(values, kind="stable")[: min(_MOST_CROSSINGS, (values < 2 - _LEAST_EXCESS).sum())]
    # Of the sites that would serve, those far from the border are least likely to be homed across it.
    apart = np.where(np.isfinite(distance[hubs]), distance[hubs], 0.0)
    to_inside, to_outside = (np.where(x[:, :, None], apart, np.inf).min(1) for x in (thin[best], ~thin[best]))
    depth = 1e-4 * (to_outside - to_inside) / (apart.max() or 1.0)
    sites = np.stack(((outside[best] - depth).argmin(1), (inside[best] + depth).argmin(1)), 1)
    return rows_of(CROSSING, support.n, sites, side=sides[best], low=2)
