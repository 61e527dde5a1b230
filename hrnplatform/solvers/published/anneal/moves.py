"""The paper's Move() routine: a site leaves its ring for the cheapest place in another."""

import math
from typing import NamedTuple

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.graph.tours import cheapest_insertion


class AnnealedRings(NamedTuple):
    """Ring `r` is `sites[r, : size[r]]`, `home` is each site's ring, and `hubs` is the backbone in order."""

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
