"""Traffic that no choice of groups and hubs fits into the ring capacity.

All of a site's traffic crosses its group, unless it is a hub, whose outside traffic does not.
"""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.problem import Problem
from hrnplatform.model.words import counted, figure, limit, listed, rounded_up
from hrnplatform.solvers.diagnosis.sizes import noun
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.tolerance import LIMIT_SLACK


def overloaded(problem: Problem) -> str | None:
    network, sizes, group = problem.network, Sizes.of(problem), noun(problem)
    room, total = problem.ring_capacity * LIMIT_SLACK, float(network.demand_arrays.volume.sum())
    if total <= room:
        return None
    if not sizes.most_groups:
        return (
            f"The other options allow only one {group}, and it carries all traffic: "
            f"{rounded_up(total)}, {_above(problem)}. Raise --ring-capacity to {rounded_up(total)}."
        )
    # Whichever sites take the spare hubs, one as busy as the next in line is no hub. And the sites that
    # are no hubs add at least the smallest shares to the groups, of which one carries the average.
    own, hubs = _own_traffic(problem), sizes.most_groups * sizes.hubs_per_group
    required = {network.index[site] for site in problem.options.hub}
    others = [v for v in np.argsort(-own, kind="stable").tolist() if v not in required]
    spare = hubs - len(required)
    heaviest = float(own[others[spare]]) if spare < len(others) else 0.0
    average = float(np.sort(_shares(problem, own)[others])[: len(own) - hubs].sum()) / sizes.most_groups
    advice = f"Raise --ring-capacity to at least {rounded_up(min(max(heaviest, average), total))}"
    if heaviest > room:
        *busier, site = (network.sites[v].id for v in others[: spare + 1])
        rivals = [f"{listed(busier)} {'has' if spare == 1 else 'have'} as much or more"] if busier else []
        rivals += [f"--hub names {listed(problem.options.hub)}"] if required else []
        return (
            f"{site}'s own traffic is {rounded_up(heaviest)}, {_above(problem)}. Only a hub's outside "
            f"traffic stays off its {group}, but there can be at most {hubs} hubs, and "
            f"{' and '.join(rivals)}. {advice}."
        )
    if average > room:
        return (
            f"There can be at most {counted(sizes.most_groups, group)}, and however the "
            f"sites are split, they carry at least {rounded_up(average)} on average, "
            f"{_above(problem)}. {advice}, or allow more {group}s."
        )
    return None


def only_as_hubs(problem: Problem) -> str:
    """A sentence on the sites whose traffic exceeds the capacity, which alone proves nothing."""
    own = _own_traffic(problem)
    room = problem.ring_capacity * LIMIT_SLACK
    busy = [v for v in np.argsort(-own, kind="stable").tolist() if own[v] > room]
    if not busy:
        return ""
    sites = listed([f"{problem.network.sites[v].id} ({figure(own[v])})" for v in busy])
    return f" A site with more than {limit(problem.ring_capacity)} of its own traffic must be a hub: {sites}."


def _above(problem: Problem) -> str:
    return f"above the ring capacity of {limit(problem.ring_capacity)}"


def _own_traffic(problem: Problem) -> Floats:
    (a, b, volume), n = problem.network.demand_arrays, len(problem.network.sites)
    return np.bincount(np.r_[a, b], np.r_[volume, volume], n).astype(float)


def _shares(problem: Problem, own: Floats) -> Floats:
    """The least that each site adds to its group's load if it is no hub.

    A demand between two such sites of one group crosses it once, so each counts half of it, and a site
    has at most `max_size - 1` of those.
    """
    a, b, volume = problem.network.demand_arrays
    site, volume = np.r_[a, b], np.r_[volume, volume]
    order = np.lexsort((-volume, site))
    site, volume = site[order], volume[order]
    largest = np.arange(len(site)) - np.searchsorted(site, site) < problem.max_size - 1
    return own - np.bincount(site[largest], volume[largest], len(own)) / 2
