"""The paper's Move() routine: a site leaves its ring for the cheapest place in another."""

import math
from typing import NamedTuple

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.jit import inner


class Rings(NamedTuple):
    """Ring `r` is `sites[r, : size[r]]`, `home` is each site's ring, and `hubs` is the backbone in order."""

    sites: Ints
    size: Ints
    home: Ints
    hubs: Ints


class Prices(NamedTuple):
    """The cost of one link, and of both links of a ring of two, on each level."""

    link: Floats
    pair: Floats
    backbone_link: Floats
    backbone_pair: Floats


@inner
def ring_cost(link: Floats, pair: Floats, sites: Ints, size: int) -> float:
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
def cheapest_place(link: Floats, sites: Ints, size: int, site: int) -> tuple[int, float]:
    """Where in a ring the site adds least, and how much."""
    place, least = 0, math.inf
    for k in range(size):
        a, b = sites[k - 1 if k else size - 1], sites[k]
        extra = link[site, a] + link[site, b] - link[a, b]
        if extra < least:
            place, least = k, extra
    return place, least


@inner
def copy_with(link: Floats, sites: Ints, size: int, site: int, into: Ints) -> None:
    """Copy a ring with the site at its cheapest place. `into` may be `sites`."""
    place, _ = cheapest_place(link, sites, size, site)
    for k in range(size, -1, -1):
        into[k] = site if k == place else sites[k - (k > place)]


@inner
def replace_hub(link: Floats, hubs: Ints, hub: int, sites: Ints, size: int) -> None:
    """The hub has left `sites`. The paper names no successor, so the cheapest to join takes over."""
    copy_without(hubs, len(hubs), hub, hubs)
    successor, least = sites[0], math.inf
    for k in range(size):
        _, extra = cheapest_place(link, hubs, len(hubs) - 1, sites[k])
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
