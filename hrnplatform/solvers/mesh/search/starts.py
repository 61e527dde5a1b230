"""A state for the search to start from: the rest of an earlier design, completed, or a new one."""

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.graph.spanning_tree import spanning_pairs
from hrnplatform.solvers.mesh.search.data import MeshData
from hrnplatform.solvers.mesh.search.state import Mesh, state_of
from hrnplatform.solvers.two_level.instance import HEIGHTS, TwoLevelInstance
from hrnplatform.solvers.two_level.layouts import PartialDesign

_DETOUR = 0.6
"""A new site weighs the way on to its hub by this much, against the link that it adds."""
_CENTRINGS = 4


def completed(
    instance: TwoLevelInstance, data: MeshData, partial: PartialDesign, rng: np.random.Generator
) -> Mesh:
    """Every group is connected, if need be by links that do not exist."""
    count = instance.fewest_groups
    home, hubs = np.full(instance.n, -1), np.full(count, -1)
    for group, sites in enumerate(partial.groups[:count]):
        home[sites], hubs[group] = group, partial.hubs[group]
    fresh = (hubs < 0).all()
    for group in np.flatnonzero(hubs < 0).tolist():
        hubs[group] = _new_hub(data, hubs[hubs >= 0], rng)
    if fresh and instance.straight:
        _centre(instance.lines, hubs, data.hub < 0)
    home[hubs] = np.arange(count)
    linked = np.zeros((2, instance.n, instance.n), bool)
    for height in HEIGHTS:
        for a, b in [*partial.links[height], *instance.pinned[height]]:
            linked[height, a, b] = linked[height, b, a] = True
    _attach(data, home, hubs, linked[0])
    is_hub = np.isin(np.arange(instance.n), hubs)
    linked &= np.stack([home[:, None] == home, is_hub[:, None] & is_hub]) & (data.setup < data.limits.big_m)
    for group in range(count):
        _connect(data.setup[0], linked[0], np.flatnonzero(home == group))
    _connect(data.setup[1], linked[1], hubs)
    return state_of(linked, home, hubs, np.zeros(count + 1, np.int64), data.demand)


def _new_hub(data: MeshData, hubs: Ints, rng: np.random.Generator) -> int:
    """A site that must be a hub, or else one far from the others that can be linked to one of them."""
    big_m, score = data.limits.big_m, rng.random(len(data.hub))
    if len(hubs):
        nearest = data.setup[1, hubs].min(axis=0)
        score = np.where(nearest < big_m, nearest * (1 + score), -big_m / 8)
    score -= np.where(np.abs(data.hub) > big_m / 2, data.hub, 0.0)
    score[hubs] = -np.inf
    return int(score.argmax())


def _centre(distances: Floats, hubs: Ints, fixed: np.ndarray) -> None:
    """Move each hub to the middle of the sites nearest to it."""
    for _ in range(_CENTRINGS):
        home = distances[hubs].argmin(axis=0)
        home[hubs] = np.arange(len(hubs))
        for group in np.flatnonzero(~fixed[hubs]):
            sites = np.flatnonzero(home == group)
            hubs[group] = sites[distances[np.ix_(sites, sites)].sum(axis=1).argmin()]


def _attach(data: MeshData, home: Ints, hubs: Ints, linked: np.ndarray) -> None:
    """Link the sites that have no group to those that have, cheapest first, and small groups first."""
    setup, limits = data.setup[0], data.limits
    size, depth = np.bincount(home[home >= 0]), np.zeros(len(home))
    price, via = np.full((len(hubs), len(home)), np.inf), np.zeros((len(hubs), len(home)), np.int64)

    def open_to_others(site: int) -> None:
        offer, group = setup[site] + _DETOUR * depth[site], home[site]
        via[group, offer < price[group]] = site
        np.minimum(price[group], offer, out=price[group])

    for site in np.flatnonzero(home >= 0).tolist():
        open_to_others(site)
    while len(loose := np.flatnonzero(home < 0)):
        urge = limits.big_m * ((size >= limits.max_size) * 4.0 - (size < limits.min_size))
        group, at = divmod(int((price[:, loose] + urge[:, None]).argmin()), len(loose))
        site, parent = loose[at], via[group, loose[at]]
        home[site], linked[site, parent], linked[parent, site] = group, True, True
        size[group] += 1
        depth[site] = depth[parent] + (setup[site, parent] if 0 < setup[site, parent] < limits.big_m else 0)
        open_to_others(site)


def _connect(setup: Floats, linked: np.ndarray, sites: Ints) -> None:
    among = np.ix_(sites, sites)
    for a, b in spanning_pairs(np.where(linked[among], setup[among].min() - 1, setup[among])):
        linked[sites[a], sites[b]] = linked[sites[b], sites[a]] = True
