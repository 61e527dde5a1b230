"""The paper's improvement heuristic: its Move() routine, its choice of moves, and its cooling."""

import math
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, kernel
from hrnplatform.solvers.compiled.random import Rng, below, metropolis_threshold
from hrnplatform.solvers.graph.tours import cheapest_insertion

_RIVALS = 2
"""The site to move is the one of highest precedence among this many, drawn at random."""


class AnnealedRings(NamedTuple):
    """A design: ring `r` is `sites[r, : size[r]]`, `home` each site's ring, `hubs` the backbone."""

    sites: Ints
    size: Ints
    home: Ints
    hubs: Ints


class AnnealingCosts(NamedTuple):
    """The cost of one link, and of both links of a ring of two, on each level."""

    link: Floats
    pair: Floats
    backbone_link: Floats
    backbone_pair: Floats


class Schedule(NamedTuple):
    """The temperature at step t is `scale / log t`, equation (12).

    `scale` is the paper's c times the start's cost, by which equation (14) divides. Cooling ends
    after `steps`, or after `patience` steps in a row that lower no cost.
    """

    scale: float
    steps: int
    patience: int
    min_size: int
    max_size: int
    precedence: bool


@kernel
def cool(
    rings: AnnealedRings, prices: AnnealingCosts, schedule: Schedule, random: Rng, halt: Bytes
) -> AnnealedRings:
    """Anneal `rings` in place, and return the best state met."""
    link, pair, top_link, top_pair = prices
    sites, size, home, hubs = rings
    best = AnnealedRings(sites.copy(), size.copy(), home.copy(), hubs.copy())
    shrunk, grown, backbone = sites[0].copy(), sites[0].copy(), hubs.copy()
    precedence, cost = np.zeros(len(home)), np.zeros(len(size))
    for ring in range(len(size)):
        cost[ring] = _rank(link, pair, sites[ring], size[ring], precedence)
    backbone_cost = tour_cost(top_link, top_pair, hubs, len(hubs))
    least = cost.sum() + backbone_cost
    gained = 0
    for step in range(schedule.steps):
        if halt[0] or step - gained > schedule.patience:
            break
        site = _pick(precedence, _RIVALS if schedule.precedence else 1, random)
        source, target = home[site], below(random, len(size))
        if source == target or size[source] <= schedule.min_size or size[target] >= schedule.max_size:
            continue
        copy_without(sites[source], size[source], site, shrunk)
        copy_with(link, sites[target], size[target], site, grown)
        if _copy_finding(hubs, site, backbone):
            replace_hub(top_link, backbone, site, shrunk, size[source] - 1)
        shift_hub(top_link, backbone, home, target, site)
        new_backbone = tour_cost(top_link, top_pair, backbone, len(hubs))
        rise = tour_cost(link, pair, shrunk, size[source] - 1)
        rise += tour_cost(link, pair, grown, size[target] + 1)
        rise += new_backbone - backbone_cost - cost[source] - cost[target]
        if rise > 0 and rise >= metropolis_threshold(random, schedule.scale / math.log(step + 2)):
            continue
        home[site], size[source], size[target] = target, size[source] - 1, size[target] + 1
        for ring, order in (source, shrunk), (target, grown):
            _copy(order, sites[ring])
            cost[ring] = _rank(link, pair, order, size[ring], precedence)
        _copy(backbone, hubs)
        backbone_cost, gained = new_backbone, step if rise < 0 else gained
        total = cost.sum() + backbone_cost
        if total < least:
            best, least = AnnealedRings(sites.copy(), size.copy(), home.copy(), hubs.copy()), total
    return best


@inner
def _rank(link: Floats, pair: Floats, sites: Ints, size: int, precedence: Floats) -> float:
    """Set each site's precedence, equation (10): the ring's cost over its cost without the site.

    Returns the ring's cost.
    """
    cost = tour_cost(link, pair, sites, size)
    for k in range(size):
        a, site, b = sites[(k + size - 1) % size], sites[k], sites[(k + 1) % size]
        without = cost - link[site, a] - link[site, b] + link[a, b]
        precedence[site] = cost / without if without > 0 else math.inf if cost > 0 else 1.0
    return cost


@inner
def _pick(precedence: Floats, rivals: int, random: Rng) -> int:
    site = -1
    for _ in range(rivals):
        rival = below(random, len(precedence))
        if site < 0 or precedence[rival] > precedence[site]:
            site = rival
    return site


@inner
def _copy(values: Ints, into: Ints) -> None:
    # A slice assignment takes Numba seconds to compile.
    for k in range(len(values)):
        into[k] = values[k]


@inner
def _copy_finding(hubs: Ints, site: int, into: Ints) -> bool:
    """Copy the backbone, and say whether the site is on it."""
    found = False
    for k in range(len(hubs)):
        into[k] = hubs[k]
        found |= hubs[k] == site
    return found


@inner
def tour_cost(link: Floats, pair: Floats, sites: Ints, size: int) -> float:
    if size == 2:
        return pair[sites[0], sites[1]]
    total = 0.0
    for k in range(size):
        total += link[sites[k - 1 if k else size - 1], sites[k]]
    return total


@inner
def copy_without(sites: Ints, size: int, site: int, into: Ints) -> None:
    count = 0
    for k in range(size):
        if sites[k] != site:
            into[count] = sites[k]
            count += 1


@inner
def copy_with(link: Floats, sites: Ints, size: int, site: int, into: Ints) -> None:
    """Copy a ring with the site at its cheapest place. `into` may be `sites`."""
    place = cheapest_insertion(link, sites[:size], site)[1]
    for k in range(size, -1, -1):
        into[k] = site if k == place else sites[k - (k > place)]


@inner
def replace_hub(link: Floats, hubs: Ints, hub: int, sites: Ints, size: int) -> None:
    """The hub has left `sites`. The paper names no successor, so the cheapest to join takes over."""
    copy_without(hubs, len(hubs), hub, hubs)
    successor, least = sites[0], math.inf
    for k in range(size):
        extra = cheapest_insertion(link, hubs[:-1], sites[k])[0]
        if extra < least:
            successor, least = sites[k], extra
    copy_with(link, hubs, len(hubs) - 1, successor, hubs)


@inner
def shift_hub(link: Floats, hubs: Ints, home: Ints, ring: int, site: int) -> None:
    """The site has joined the ring, and becomes its hub if that shortens the backbone."""
    for k in range(len(hubs)):
        if home[hubs[k]] == ring:
            a, b = hubs[k - 1], hubs[k + 1 - len(hubs)]
            if link[site, a] + link[site, b] < link[hubs[k], a] + link[hubs[k], b]:
                hubs[k] = site
            return
