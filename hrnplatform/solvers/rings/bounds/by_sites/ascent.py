"""Subgradient ascent on the multipliers of the sites' subproblems."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.rings.bounds.backbone import BackboneLagrangian
from hrnplatform.solvers.rings.bounds.by_sites.subproblems import (
    ACCESS,
    HUB,
    RingClasses,
    SiteChoices,
    SiteDuals,
    choose,
    reprice,
)
from hrnplatform.solvers.rings.bounds.by_sites.tours import empty_tours, fill_tours
from hrnplatform.solvers.rings.bounds.data import BoundData
from hrnplatform.solvers.rings.bounds.neighbours import Partners

_SAMPLE = 200


class ListSizes(NamedTuple):
    """How many nearest sites and traffic partners a site considers, and in how many classes of length."""

    near: int
    tried: int
    lengths: int


class SiteData:
    """What does not depend on how the cable is charged. Every site must be measured before it is used."""

    def __init__(self, data: BoundData, sizes: ListSizes) -> None:
        self.data, self.sizes = data, sizes
        self.tours = empty_tours(len(data.traffic), sizes.tried)

    def measure(self, sites: Ints) -> None:
        data = self.data
        fill_tours(data.metric, data.discount, data.partners, data.near.nearest, sites, self.tours)


class SiteLagrangian:
    """The bound by sites. A triangle pays `by_link` of its cable by link, and longer rings its powers."""

    def __init__(self, site_data: SiteData, by_link: float) -> None:
        data = self._data = site_data.data
        n, tried = len(data.traffic), site_data.sizes.tried
        self._tours, self._classes = site_data.tours, _classes(site_data, by_link)
        self._duals = _first_multipliers(data, tried, self._classes)
        self._backbone = BackboneLagrangian(data)
        self._picks = SiteChoices._make(
            (*np.zeros((4, n, 2), np.int64), np.zeros(tried), np.zeros(1 << tried))
        )
        self._hub_prices = np.full(len(self._classes.most), float((data.traffic - data.hub_costs).mean()))

    def step(self, size: float) -> None:
        """Move the prices by `size` times a typical link's cost."""
        size *= self._data.scale
        self._choose(self._backbone.estimate())
        reprice(self._duals, self._picks, size)
        (kind, role), share = self._picks.kind.T, self._shares()
        self._backbone.reprice(role.astype(float), size)
        due, found = share * np.bincount(kind, minlength=len(share)), np.bincount(kind, role, len(share))
        surplus = (found - due) / np.maximum(due, 5) + (found - due).sum() / max(due.sum(), 5)
        self._hub_prices += 2 * size * surplus

    def bound(self) -> float:
        return self._data.crossing + self._backbone.fixed + self._choose(self._backbone.exact_prices())

    def _shares(self) -> Floats:
        """In each class, hubs make up between hubs / most and hubs / least of the sites."""
        return self._duals.hubs / np.where(self._hub_prices > 0, self._classes.least, self._classes.most)

    def _choose(self, hub_prices: Floats) -> float:
        duals, share = self._duals, self._shares()
        duals.role[:, HUB] = hub_prices
        duals.quota[:, ACCESS] = -self._hub_prices * share
        duals.quota[:, HUB] = self._hub_prices * (1 - share)
        return float(choose(duals, self._classes, self._tours, self._picks))


def _classes(site_data: SiteData, by_link: float) -> RingClasses:
    problem, rows = site_data.data.problem, []
    least = Sizes.of(problem).smallest_group
    while least <= problem.max_size:
        most = min(problem.max_size, least if least < 8 or problem.max_size == 8 else least + least // 3)
        linked = by_link ** (min(most - 1, 8) / 2)
        edges = [0.0, *_length_edges(site_data, least, most, (1 - linked) / most), np.inf]
        rows += [(least, most, low, high, linked, (1 - linked) / most) for low, high in pairwise(edges)]
        least = most + 1
    return RingClasses(*map(np.array, zip(*rows, strict=True)))


def _length_edges(site_data: SiteData, least: int, most: int, by_length: float) -> list[float]:
    """Split the lengths where the sites' own favourite rings lie."""
    tours, tried, parts = site_data.tours, site_data.sizes.tried, site_data.sizes.lengths
    if parts == 1 or not by_length:
        return []
    sample = slice(None, None, 1 + len(tours.tour) // _SAMPLE)
    sets = (np.arange(1 << tried)[:, None] >> np.arange(tried)) & 1
    length = np.maximum(tours.tour[sample], tours.floor[sample, min(least - 1, tried), None])
    rewards = _first(site_data.data.partners, tried)[1][sample]
    value = by_length * length - np.einsum("sm,km->sk", rewards, sets)
    favourite = np.where(sets.sum(1) < most, value, np.inf).argmin(1)
    lengths = length[np.arange(len(length)), favourite]
    return np.unique(np.quantile(lengths, (np.arange(1, parts) - 0.6) / parts)).tolist()


def _first(partners: Partners, tried: int) -> tuple[Ints, Floats]:
    """Each site's first partners and their rewards, padded with -1 and 0."""
    at = partners.start[:-1, None] + np.arange(tried)
    at[at >= partners.start[1:, None]] = -1
    return np.append(partners.site, -1)[at], np.append(partners.reward, 0.0)[at]


def _first_multipliers(data: BoundData, tried: int, classes: RingClasses) -> SiteDuals:
    problem, near = data.problem, data.near
    network, n, hubs = problem.network, len(problem.network.sites), problem.hubs_per_group
    link = data.discount.cost(near.distance)[:, None]
    local = np.empty((len(link), len(classes.most), 2, 2))
    local[:] = np.where(2 * link <= classes.longest, classes.by_link * link / 2, np.inf)[:, :, None, None]
    partner, reward = _first(data.partners, tried)
    claim = np.zeros((n * tried, len(classes.most), 2, 2))
    claim[:, :, ACCESS] = -reward.reshape(-1, 1, 1)
    if hubs == 1:
        claim[:, :, HUB, HUB] = np.inf
    back = (partner[partner] == np.arange(n)[:, None, None]) & (partner >= 0)[:, :, None]
    traffic = data.traffic.copy()
    traffic[[network.index[site] for site in problem.options.hub]] = np.inf
    return SiteDuals(
        start=near.start,
        mirror=near.mirror,
        local=local,
        far_local=data.discount.cost(near.reach) / 2,
        claim_mirror=np.where(back.any(2), partner * tried + back.argmax(2), -1).ravel(),
        claim=claim,
        role=np.column_stack([traffic, data.hub_costs]),
        quota=np.zeros((len(classes.most), 2)),
        hubs=hubs,
    )
