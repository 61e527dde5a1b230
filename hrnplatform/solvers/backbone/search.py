"""A good backbone in milliseconds: take hubs out, put the cheapest back, and uncross, under annealing."""

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.backbone.cuts import thin_cuts
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep, HubChoices, Remaining
from hrnplatform.solvers.compiled.decorators import inner, kernel
from hrnplatform.solvers.compiled.random import Rng, below, chance, metropolis_threshold, random_state
from hrnplatform.solvers.graph.tours import cheapest_insertion, two_opt_descent
from hrnplatform.solvers.mip.highs import sparse

_MOST_REMOVED = 12
_WORK = 4e7
"""About the most comparisons in one pass, which keeps a pass well under a second."""


def search_backbone(
    step: BackboneStep, remaining: Remaining, seed: int = 0, hurried: bool = False
) -> Backbone:
    """With no bound, unless the answer is plain."""
    return step.settled() or step.choices.backbone(search_tour(step.choices, remaining, seed, hurried))


def search_tour(choices: HubChoices, remaining: Remaining, seed: int, hurried: bool = False) -> Ints:
    """A tour of three hubs or more. It takes a missing link only if it finds no way round."""
    linked = np.isfinite(choices.link_cost)
    dearest = choices.link_cost[linked].max(initial=0.0) + np.ptp(choices.hub_cost)
    penalty = float(2 * choices.length * dearest or 1.0)
    soft = choices._replace(link_cost=np.where(linked, choices.link_cost, penalty))
    other_rings = np.where(choices.ring[:, None] == choices.ring, penalty, soft.link_cost)
    heat = float(np.median(other_rings.min(axis=1)))
    size = choices.length * len(choices.site)
    steps = int(min(3 * size, _WORK / size)) + 20
    steps, attempts = (steps // 8 + 10, 1) if hurried else (steps, 1 + min(choices.length // 8, 3))
    best, least = np.zeros(0, np.int64), np.inf
    for attempt in range(attempts):
        tour = _anneal(soft, penalty, heat, steps, random_state(seed, attempt))
        if (cost := _cost(soft, tour, penalty)) < least:
            best, least = tour, cost
        if not remaining():
            break
    return best


def warm_up() -> None:
    """Compile the kernels now, so that no later solve has to."""
    search_backbone(BackboneStep([[0], [1], [2]], np.ones((3, 3)), np.zeros(3)), lambda: 0.0)
    list(thin_cuts(np.ones((2, 2)), np.eye(2), [(0, 1)]))
    sparse(np.eye(2))


@kernel
def _anneal(choices: HubChoices, penalty: float, heat: float, steps: int, random: Rng) -> Ints:
    length = (len(choices.first) - 1) * choices.hubs_per_ring
    tour, owed = np.zeros(length, np.int64), np.zeros(length, np.int64)
    for k in range(length):
        owed[k] = k // choices.hubs_per_ring
    _recreate(choices, tour, owed, penalty, random)
    two_opt_descent(choices.link_cost, tour, 1e-12 * penalty / length)
    best = tour.copy()
    cost = least = _cost(choices, tour, penalty)
    for step in range(steps):
        trial = tour.copy()
        _recreate(choices, trial, _ruin(choices, trial, random), penalty, random)
        two_opt_descent(choices.link_cost, trial, 1e-12 * penalty / length)
        new = _cost(choices, trial, penalty)
        if new < cost + metropolis_threshold(random, heat * 0.02 ** (step / steps)):
            tour, cost = trial, new
            if cost < least:
                best, least = tour, cost
    return best


@kernel
def _ruin(choices: HubChoices, tour: Ints, random: Rng) -> Ints:
    """Take out a run of hubs, or the hubs nearest to one. Returns the rings that are now owed a hub."""
    owed = np.zeros(1 + below(random, min(len(tour), _MOST_REMOVED)), np.int64)
    at = below(random, len(tour))
    centre, nearest = tour[at], chance(random, 0.5)
    for k in range(len(owed)):
        left = len(tour) - k
        at %= left
        if nearest and k:
            for other in range(left):
                if choices.link_cost[centre, tour[other]] < choices.link_cost[centre, tour[at]]:
                    at = other
        owed[k] = choices.ring[tour[at]]
        for later in range(at, left - 1):
            tour[later] = tour[later + 1]
    return owed


@inner
def _recreate(choices: HubChoices, tour: Ints, owed: Ints, penalty: float, random: Rng) -> None:
    """Fill the end of the tour with a hub for each ring that is owed one, in random order."""
    for k in range(len(owed)):
        pick = k + below(random, len(owed) - k)
        owed[k], owed[pick] = owed[pick], owed[k]
        _insert(choices, tour, len(tour) - len(owed) + k, owed[k], penalty, random)


@inner
def _insert(choices: HubChoices, tour: Ints, count: int, ring: int, penalty: float, random: Rng) -> None:
    cost, partner, due = choices.link_cost, -1, -1
    for k in range(count):
        if choices.ring[tour[k]] == ring:
            partner = tour[k]
    for site in range(choices.first[ring], choices.first[ring + 1]):
        if choices.required[site] and site != partner:
            due = site
    least, hub, place = np.inf, -1, 0
    for site in range(choices.first[ring], choices.first[ring + 1]):
        if site == partner or (due >= 0 and site != due):
            continue
        own = choices.hub_cost[site] + (penalty if partner >= 0 and choices.apart[site, partner] else 0.0)
        # Passing over a site now and then leads to hubs that only pay off together.
        if chance(random, 0.15):
            own += penalty / 2
        detour, at = cheapest_insertion(cost, tour[:count], site) if count else (0.0, 0)
        if own + detour < least:
            least, hub, place = own + detour, site, at
    for k in range(count, place, -1):
        tour[k] = tour[k - 1]
    tour[place] = hub


@kernel
def _cost(choices: HubChoices, tour: Ints, penalty: float) -> float:
    total = 0.0
    for k in range(len(tour)):
        total += choices.hub_cost[tour[k]] + choices.link_cost[tour[k - 1], tour[k]]
        for earlier in range(k if choices.hubs_per_ring > 1 else 0):
            total += penalty * choices.apart[tour[k], tour[earlier]]
    return total
