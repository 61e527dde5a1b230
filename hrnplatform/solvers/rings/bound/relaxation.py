"""Sets up the sites' choices for a problem, and raises the bound step by step."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.rings.bound.metric import Metric
from hrnplatform.solvers.rings.bound.neighbours import Partners, neighbours_of, partners_of
from hrnplatform.solvers.rings.bound.prices import ACCESS, HUB, Classes, Market, Picks, choose, reprice
from hrnplatform.solvers.rings.bound.tours import Cable, empty_tours, fill_tours
from hrnplatform.solvers.rings.bound.tree import Tree, moats

_LOCAL_SHARE_OF_MOATS = 1 / 6
_SAMPLE = 200


class Effort(NamedTuple):
    """How many nearest sites and traffic partners a site considers, and in how many classes of length."""

    near: int
    tried: int
    lengths: int


class Ground:
    """What does not depend on how the cable is charged."""

    def __init__(self, problem: Problem, metric: Metric, tree: Tree, effort: Effort) -> None:
        network, options, n = problem.network, problem.options, len(problem.network.sites)
        self.problem, self.effort, self._metric = problem, effort, metric
        self.partners = partners_of(metric, network.demand_arrays, problem.traffic_cost, 1 / problem.max_size)
        self.near = neighbours_of(metric, effort.near)
        self.tours = empty_tours(n, effort.tried)
        factor = options.backbone_factor
        self.upper_factor = min(factor, factor ** min(options.levels - 1, n) if factor < 1 else factor)
        # If the backbone does not leave a cluster, at least this many local rings do.
        width, knee = min(self.upper_factor, 4.0), 1.5 * float(np.median(self.near.reach))
        rings = max(1, math.ceil(width / _LOCAL_SHARE_OF_MOATS))
        self.moats = width * moats(
            tree, knee, (rings - 1) * max(1, problem.max_size - problem.hubs_per_group) + 1
        )
        self._width = width if self.moats else 0.0
        self.cable = Cable(knee, 1 - self._width / rings)

    def measure(self, sites: Ints) -> None:
        fill_tours(self._metric, self.cable, self.partners, self.near.nearest, sites, self.tours)

    def upper_cost(self, lengths: Floats) -> Floats:
        return self.upper_factor * lengths - self._width * np.maximum(0.0, lengths - self.cable.knee)


class Relaxation:
    """`by_link` is the part of a triangle's cable that is charged by link; longer rings get powers of it."""

    def __init__(self, ground: Ground, by_link: float) -> None:
        problem = self._problem = ground.problem
        n = len(problem.network.sites)
        self._tours, self._classes = ground.tours, _classes(ground, by_link)
        self._market = _market(ground, self._classes)
        self._picks = Picks(*(np.zeros((n, 2), np.int64) for _ in Picks._fields))
        self._room = np.zeros(ground.effort.tried), np.zeros(1 << ground.effort.tried)
        # Every demand crosses one group whatever the design; the roles pay for the other crossings.
        self._fixed = ground.moats + problem.traffic_cost * float(problem.network.demand_arrays.volume.sum())
        traffic = 2 * problem.traffic_cost * float(problem.network.demand_arrays.volume.sum()) / n
        self.scale = float(np.median(ground.near.reach)) / 2 or traffic
        self._hub_prices = np.full(len(self._classes.most), traffic - float(self._market.role[:, HUB].mean()))
        self._count_price, self._hub_counts = 0.0, _hub_counts(problem)

    def step(self, size: float) -> float:
        """The bound at today's prices; then move them."""
        classes, market, hubs = self._classes, self._market, self._problem.hubs_per_group
        # In each class, hubs make up between hubs / most and hubs / least of the sites.
        share = hubs / np.where(self._hub_prices > 0, classes.least, classes.most)
        market.quota[:, ACCESS] = -self._hub_prices * share
        market.quota[:, HUB] = self._hub_prices * (1 - share) + self._count_price
        total = self._hub_counts[int(self._count_price > 0)]
        bound = (
            self._fixed
            + choose(market, classes, self._tours, self._picks, *self._room)
            - self._count_price * total
        )
        reprice(market, self._picks, size)
        kind, role = self._picks.kind.T
        due, found = share * np.bincount(kind, minlength=len(share)), np.bincount(kind, role, len(share))
        self._hub_prices += size * (
            2 * (found - due) / np.maximum(due, 5) + 2 * (found - due).sum() / max(due.sum(), 5)
        )
        moved = self._count_price + 2 * size * (found.sum() - total) / max(total, found.sum(), 5)
        free = self._hub_counts[0] <= found.sum() <= self._hub_counts[1]
        self._count_price = 0.0 if free and moved * self._count_price <= 0 else moved
        return float(bound)


def _hub_counts(problem: Problem) -> tuple[int, int]:
    n, rings, hubs = len(problem.network.sites), problem.options.rings, problem.hubs_per_group
    fewest, most = rings or math.ceil(n / problem.max_size), rings or n // problem.min_size
    return hubs * fewest, min(hubs * most, problem.max_backbone_size if problem.options.levels == 2 else n)


def _classes(ground: Ground, by_link: float) -> Classes:
    problem, rows = ground.problem, []
    least = max(problem.min_size, problem.hubs_per_group)
    while least <= problem.max_size:
        most = min(problem.max_size, least if least < 8 or problem.max_size == 8 else least + least // 3)
        linked = by_link ** (min(most - 1, 8) / 2)
        edges = [0.0, *_length_edges(ground, least, most, (1 - linked) / most), np.inf]
        rows += [(least, most, low, high, linked, (1 - linked) / most) for low, high in pairwise(edges)]
        least = most + 1
    return Classes(*map(np.array, zip(*rows, strict=True)))


def _length_edges(ground: Ground, least: int, most: int, by_length: float) -> list[float]:
    """Split the lengths where the sites' own favourite rings lie."""
    tours, tried, parts = ground.tours, ground.effort.tried, ground.effort.lengths
    if parts == 1 or not by_length:
        return []
    sample = slice(None, None, 1 + len(tours.tour) // _SAMPLE)
    sets = (np.arange(1 << tried)[:, None] >> np.arange(tried)) & 1
    length = np.maximum(tours.tour[sample], tours.floor[sample, min(least - 1, tried), None])
    value = by_length * length - np.einsum("sm,km->sk", _first(ground.partners, tried)[1][sample], sets)
    favourite = np.where(sets.sum(1) < most, value, np.inf).argmin(1)
    lengths = length[np.arange(len(length)), favourite]
    return np.unique(np.quantile(lengths, (np.arange(1, parts) - 0.6) / parts)).tolist()


def _first(partners: Partners, tried: int) -> tuple[Ints, Floats]:
    """Each site's first partners and their rewards, padded with -1 and 0."""
    at = partners.start[:-1, None] + np.arange(tried)
    at[at >= partners.start[1:, None]] = -1
    return np.append(partners.site, -1)[at], np.append(partners.reward, 0.0)[at]


def _market(ground: Ground, classes: Classes) -> Market:
    problem, near, tried = ground.problem, ground.near, ground.effort.tried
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
    a, b, volume = network.demand_arrays
    traffic = problem.traffic_cost * (np.bincount(a, volume, n) + np.bincount(b, volume, n))
    traffic[[network.index[site] for site in problem.options.hub]] = np.inf
    return Market(
        start=near.start,
        mirror=near.mirror,
        local=local,
        upper=ground.upper_cost(near.distance) / 2,
        far_local=ground.cable.cost(near.reach) / 2,
        far_upper=ground.upper_cost(near.reach) / 2,
        claim_mirror=np.where(back.any(2), partner * tried + back.argmax(2), -1).ravel(),
        claim=claim,
        role=np.column_stack([traffic, network.hub_costs(problem.options.hub_cost)]),
        quota=np.zeros((len(classes.most), 2)),
        hubs=hubs,
        backbone_pairs=problem.options.levels > 2 or _hub_counts(problem)[0] <= 2,
    )
