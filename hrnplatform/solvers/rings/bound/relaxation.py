"""Sets up the sites' choices for a problem, and raises the bound step by step."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.rings.bound.backbone import Backbone
from hrnplatform.solvers.rings.bound.ground import Ground
from hrnplatform.solvers.rings.bound.neighbours import Partners
from hrnplatform.solvers.rings.bound.prices import ACCESS, HUB, Classes, Market, Picks, choose, reprice
from hrnplatform.solvers.rings.bound.tours import empty_tours, fill_tours

_SAMPLE = 200


class Effort(NamedTuple):
    """How many nearest sites and traffic partners a site considers, and in how many classes of length."""

    near: int
    tried: int
    lengths: int


class Survey:
    """What does not depend on how the cable is charged. Every site must be measured before it is used."""

    def __init__(self, ground: Ground, effort: Effort) -> None:
        self.ground, self.effort = ground, effort
        self.tours = empty_tours(len(ground.traffic), effort.tried)

    def measure(self, sites: Ints) -> None:
        ground = self.ground
        fill_tours(ground.metric, ground.cable, ground.partners, ground.near.nearest, sites, self.tours)


class Relaxation:
    """`by_link` is the part of a triangle's cable that is charged by link; longer rings get powers of it."""

    def __init__(self, survey: Survey, by_link: float) -> None:
        ground = self._ground = survey.ground
        n, tried = len(ground.traffic), survey.effort.tried
        self._tours, self._classes = survey.tours, _classes(survey, by_link)
        self._market, self._backbone = _market(ground, tried, self._classes), Backbone(ground)
        self._picks = Picks(*(np.zeros((n, 2), np.int64) for _ in Picks._fields))
        self._room = np.zeros(tried), np.zeros(1 << tried)
        self._hub_prices = np.full(len(self._classes.most), float((ground.traffic - ground.hub_costs).mean()))

    def step(self, size: float) -> None:
        """Move the prices by `size` times a typical link's cost."""
        size *= self._ground.scale
        self._choose(self._backbone.estimate())
        reprice(self._market, self._picks, size)
        (kind, role), share = self._picks.kind.T, self._shares()
        self._backbone.reprice(role.astype(float), size)
        due, found = share * np.bincount(kind, minlength=len(share)), np.bincount(kind, role, len(share))
        self._hub_prices += size * (
            2 * (found - due) / np.maximum(due, 5) + 2 * (found - due).sum() / max(due.sum(), 5)
        )

    def bound(self) -> float:
        return self._ground.crossing + self._backbone.fixed + self._choose(self._backbone.settle())

    def _shares(self) -> Floats:
        """In each class, hubs make up between hubs / most and hubs / least of the sites."""
        return self._market.hubs / np.where(self._hub_prices > 0, self._classes.least, self._classes.most)

    def _choose(self, hub_prices: Floats) -> float:
        market, share = self._market, self._shares()
        market.role[:, HUB] = hub_prices
        market.quota[:, ACCESS] = -self._hub_prices * share
        market.quota[:, HUB] = self._hub_prices * (1 - share)
        return float(choose(market, self._classes, self._tours, self._picks, *self._room))


def _classes(survey: Survey, by_link: float) -> Classes:
    problem, rows = survey.ground.problem, []
    least = max(problem.min_size, problem.hubs_per_group)
    while least <= problem.max_size:
        most = min(problem.max_size, least if least < 8 or problem.max_size == 8 else least + least // 3)
        linked = by_link ** (min(most - 1, 8) / 2)
        edges = [0.0, *_length_edges(survey, least, most, (1 - linked) / most), np.inf]
        rows += [(least, most, low, high, linked, (1 - linked) / most) for low, high in pairwise(edges)]
        least = most + 1
    return Classes(*map(np.array, zip(*rows, strict=True)))


def _length_edges(survey: Survey, least: int, most: int, by_length: float) -> list[float]:
    """Split the lengths where the sites' own favourite rings lie."""
    tours, tried, parts = survey.tours, survey.effort.tried, survey.effort.lengths
    if parts == 1 or not by_length:
        return []
    sample = slice(None, None, 1 + len(tours.tour) // _SAMPLE)
    sets = (np.arange(1 << tried)[:, None] >> np.arange(tried)) & 1
    length = np.maximum(tours.tour[sample], tours.floor[sample, min(least - 1, tried), None])
    value = by_length * length - np.einsum(
        "sm,km->sk", _first(survey.ground.partners, tried)[1][sample], sets
    )
    favourite = np.where(sets.sum(1) < most, value, np.inf).argmin(1)
    lengths = length[np.arange(len(length)), favourite]
    return np.unique(np.quantile(lengths, (np.arange(1, parts) - 0.6) / parts)).tolist()


def _first(partners: Partners, tried: int) -> tuple[Ints, Floats]:
    """Each site's first partners and their rewards, padded with -1 and 0."""
    at = partners.start[:-1, None] + np.arange(tried)
    at[at >= partners.start[1:, None]] = -1
    return np.append(partners.site, -1)[at], np.append(partners.reward, 0.0)[at]


def _market(ground: Ground, tried: int, classes: Classes) -> Market:
    problem, near = ground.problem, ground.near
    network, n, hubs = problem.network, len(problem.network.sites), problem.hubs_per_group
    link = ground.cable.cost(near.distance)[:, None]
    local = np.empty((len(link), len(classes.most), 2, 2))
    local[:] = np.where(2 * link <= classes.longest, classes.by_link * link / 2, np.inf)[:, :, None, None]
    partner, reward = _first(ground.partners, tried)
    claim = np.zeros((n * tried, len(classes.most), 2, 2))
    claim[:, :, ACCESS] = -reward.reshape(-1, 1, 1)
    if hubs == 1:
        claim[:, :, HUB, HUB] = np.inf
    back = (partner[partner] == np.arange(n)[:, None, None]) & (partner >= 0)[:, :, None]
    traffic = ground.traffic.copy()
    traffic[[network.index[site] for site in problem.options.hub]] = np.inf
    return Market(
        start=near.start,
        mirror=near.mirror,
        local=local,
        far_local=ground.cable.cost(near.reach) / 2,
        claim_mirror=np.where(back.any(2), partner * tried + back.argmax(2), -1).ravel(),
        claim=claim,
        role=np.column_stack([traffic, ground.hub_costs]),
        quota=np.zeros((len(classes.most), 2)),
        hubs=hubs,
    )
