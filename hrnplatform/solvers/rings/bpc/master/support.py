"""A solution of the master, by site and by pair of sites."""

from functools import cached_property

import numpy as np

from hrnplatform.model.arrays import Flags, Floats
from hrnplatform.solvers.backbone.cuts import cycles
from hrnplatform.solvers.rings.bpc.master.columns import Columns, Sites

INTEGRAL = 1e-6


class Support:
    """The rings that have a share, and the share of each backbone link."""

    def __init__(self, columns: Columns, shares: Floats, n: int) -> None:
        (used,) = (shares > 1e-9).nonzero()
        is_ring = columns.size[used] > 0
        rings, links = used[is_ring], used[~is_ring]
        self.rings, self.shares, self.n = columns.take(rings), shares[rings], n
        self._link_ends, self._link_shares = columns.sites[links, :2], shares[links]

    @cached_property
    def links(self) -> Floats:
        links = np.zeros((self.n, self.n))
        np.add.at(links, tuple(self._link_ends.T), self._link_shares)
        return links + links.T

    @cached_property
    def holds(self) -> Flags:
        """By ring and site."""
        holds = np.zeros((len(self.shares), self.n + 1), bool)
        holds[np.arange(len(holds))[:, None], self.rings.sites] = True
        return np.ascontiguousarray(holds[:, :-1])

    @cached_property
    def hubs(self) -> Floats:
        first, second = self.rings.sites[:, 0], self.rings.second + 1
        shares = np.bincount(first, self.shares, self.n) + np.bincount(second, self.shares, self.n + 1)[1:]
        return np.asarray(shares, float)

    @cached_property
    def together(self) -> Floats:
        """The share of the rings that hold both of two sites."""
        sites, n = self.rings.sites.astype(np.int64) + 1, self.n + 1
        cells = (sites[:, :, None] * n + sites[:, None, :]).ravel()
        shares = np.bincount(cells, np.repeat(self.shares, sites.shape[1] ** 2), n * n)
        return np.ascontiguousarray(shares.reshape(n, n)[1:, 1:])

    def homed(self, hubs: np.ndarray) -> Floats:
        """By site and hub: the share of the rings that hold the site, taking each to have the given hub."""
        ring, site = np.nonzero(self.holds)
        shares = np.bincount(site * self.n + hubs[ring], self.shares[ring], self.n**2)
        return np.asarray(shares, float).reshape(self.n, self.n)

    def random_rings(self, rng: np.random.Generator) -> Sites:
        """For each site a ring that holds it, or else a ring of no sites."""
        if not len(self.shares):
            return np.full((self.n, 1), -1, np.int16)
        draws = self.holds * (1 + rng.random(self.holds.shape))
        return np.where(draws.max(0)[:, None] > 0, self.rings.sites[draws.argmax(0)], np.int16(-1))

    def backbone(self) -> list[int] | None:
        """The hubs in order, if whole links make one ring of them."""
        if fractionality(self.links).max() > INTEGRAL:
            return None
        hubs = round(self.hubs.sum())
        return next((tour.tolist() for tour in cycles(self.links) if len(tour) == hubs), None)


def fractionality(shares: Floats) -> Floats:
    """How far each is from a whole number."""
    return np.abs(shares - np.round(shares))
