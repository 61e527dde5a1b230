"""First rings: the annealing paper's two constructions, which also start the exact methods."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.distance import GEOGRAPHIC, to_sphere
from hrnplatform.model.network import Network
from hrnplatform.solvers.backbone.search import search_tour
from hrnplatform.solvers.backbone.step import BackboneStep, Remaining
from hrnplatform.solvers.graph.spanning_tree import spanning_pairs
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.links import LinkedRing, with_penalties
from hrnplatform.solvers.rings.public import RingSearch
from hrnplatform.solvers.task import Task

_SEARCH_STEPS = (100, 400, 1600)
"""For each site."""
_SHORTLIST = 1.5
"""The paper's k: hubs are drawn from this many times as many sites of high degree."""


def by_clustering(
    instance: PublishedInstance, cost: Floats, count: int, rng: np.random.Generator, remaining: Remaining
) -> list[list[int]]:
    """k-means, then a short tour through each cluster."""
    points = _points(instance.problem.network, cost)
    if count == 1:
        return [_tour(cost, np.arange(instance.n), rng, remaining)]
    with warnings.catch_warnings(), np.errstate(invalid="ignore"):
        # A cluster that comes out empty is filled with the others that are too small.
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        centres, _ = kmeans2(points, points[rng.choice(instance.n, count, replace=False)], 30, minit="matrix")
    home = _within_sizes(cdist(points, centres, "sqeuclidean"), instance.sizes)
    return [_tour(cost, np.flatnonzero(home == ring), rng, remaining) for ring in range(count)]


def by_spanning_tree(cost: Floats, count: int, rng: np.random.Generator) -> list[list[int]]:
    """Hubs of high degree in a minimum spanning tree; then each ring in turn takes its cheapest site.

    Each ring starts at its hub.
    """
    degree = np.bincount(np.ravel(spanning_pairs(cost)), minlength=len(cost))
    shortlist = np.lexsort((rng.random(len(cost)), -degree))[: math.ceil(_SHORTLIST * count)]
    rings = [[hub] for hub in rng.choice(shortlist, count, replace=False).tolist()]
    free = np.setdiff1d(np.arange(len(cost)), rings)
    for turn in range(len(free)):
        ring = rings[turn % count]
        after = np.roll(ring, -1)
        detour = cost[np.ix_(ring, free)] + cost[np.ix_(after, free)] - cost[ring, after][:, None]
        place, pick = divmod(int(detour.argmin()), len(free))
        ring.insert(place + 1, int(free[pick]))
        free = np.delete(free, pick)
    return rings


def first_partitions(
    instance: PublishedInstance, seed: int, remaining: Remaining
) -> Iterator[list[LinkedRing]]:
    """Clusterings into the fewest rings allowed and a few more, less the rings that break a rule."""
    cost, rng = with_penalties(instance.link_matrix()), np.random.default_rng(seed)
    for count in [1] * instance.may_be_lone + 2 * list(instance.counts[:3]):
        rings = map(instance.links.ring, by_clustering(instance, cost, count, rng, remaining))
        yield [ring for ring in rings if ring and instance.allows(ring)]
        if not remaining():
            return


def searched_partition(task: Task, instance: PublishedInstance) -> list[LinkedRing]:
    """The local rings of a short search, for when limits or missing links spoil every clustering.

    The search's design goes to the tracker, so that a run that CBC cannot finish still ends with one.
    """
    search = RingSearch(task)
    for steps in _SEARCH_STEPS:
        if search.plan is None:
            search.advance(steps * instance.n)
    rings = (instance.links.ring(ring.sites) for ring in (search.plan or [[]])[0])
    return [ring for ring in rings if ring and instance.allows(ring)]


def _points(network: Network, cost: Floats) -> Floats:
    """Positions for k-means. A site with none is placed by its costs to a few others."""
    points = network.positions
    if np.isnan(points).any():
        return cost[:, :: 1 + len(cost) // 50].copy()
    return to_sphere(points) if network.geometry == GEOGRAPHIC else points


def _within_sizes(distance: Floats, sizes: range) -> Ints:
    """Each site's cluster: the nearest, as far as the size limits allow."""
    n, count = distance.shape
    nearest = np.bincount(distance.argmin(axis=1), minlength=count)
    places = np.clip(nearest, math.ceil(n / count) + 1, None).clip(sizes[0], sizes[-1])
    cluster = np.repeat(np.arange(count), places)
    # A cluster's first places are so attractive that none of them stays empty.
    compulsory = np.concatenate([np.arange(k) < sizes[0] for k in places])
    _, taken = linear_sum_assignment(distance[:, cluster] - compulsory * (n * distance.max() or 1.0))
    return cluster[taken]


def _tour(cost: Floats, sites: Ints, rng: np.random.Generator, remaining: Remaining) -> list[int]:
    if len(sites) < 4:
        return list(sites.tolist())
    choices = BackboneStep(sites[:, None].tolist(), cost, np.zeros(len(cost))).choices
    return list(sites[search_tour(choices, remaining, int(rng.integers(2**30)))].tolist())
