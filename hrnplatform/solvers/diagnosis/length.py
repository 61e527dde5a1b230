"""Sites too far from the others for any group within the length limit."""

from itertools import islice

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.problem import Problem
from hrnplatform.model.topology import topology
from hrnplatform.model.words import limit, listed, rounded_up
from hrnplatform.solvers.diagnosis.ducts import MOST_LINKS_SEARCHED
from hrnplatform.solvers.diagnosis.nearby import neighbours, outwards, shortest_cycle
from hrnplatform.solvers.diagnosis.sizes import noun
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.tolerance import LIMIT_SLACK

_MOST_MATES = 16
_MOST_ROWS = 200


def too_far(problem: Problem) -> str | None:
    """A group goes out to the farthest of a site's mates and back, by two ways."""
    sizes, room = Sizes.of(problem), problem.max_ring_length * LIMIT_SLACK
    least = sizes.smallest_group if sizes.most_groups else sizes.sites
    mates = min(least, sizes.sites, _MOST_MATES + 1) - 1
    if room == np.inf or mates < 1:
        return None
    shortest = (_over_lines if problem.options.links == "any" else _over_ducts)(problem, mates, room)
    far = sorted((site for site in shortest if shortest[site] > room), key=lambda site: -shortest[site])
    if not far:
        return None
    group, needed = noun(problem), rounded_up(shortest[far[0]])
    others = f" The limit is too short for {listed(far[1:])} as well." if far[1:] else ""
    may_be_alone = problem.hubs_per_group == 1 and sizes.most_groups
    alone = ", or allow a lone hub with --min-ring-size 1" if may_be_alone else ""
    return (
        f"Any {group} of {least} or more sites through {far[0]} is at least {needed} long, above "
        f"the limit of {limit(problem.max_ring_length)}.{others} "
        f"Raise --max-ring-length to at least {needed}{alone}."
    )


def _over_lines(problem: Problem, mates: int, room: float) -> dict[str, float]:
    from scipy.spatial import KDTree  # Slow to load, and few designs limit the length.

    network = problem.network
    everyone = np.arange(len(network.sites))

    def around(distances: Floats) -> Floats:
        nearest = np.sort(distances)[..., 1:]
        # Rounded distances break the triangle inequality, which leaves only the site's own two links.
        own_links = nearest[..., 0] + nearest[..., min(mates, 2) - 1]
        return own_links if network.metric else 2 * nearest[..., mates - 1]

    # Sites that are near by their coordinates clear most; only the rest need a whole row of distances.
    _, near = KDTree(network.positions).query(network.positions, mates + 1)
    doubt = around(network.distances(everyone[:, None], near))
    suspects = [v for v in np.argsort(-doubt, kind="stable")[:_MOST_ROWS] if doubt[v] > room]
    rows = ((v, np.where(everyone == v, 0.0, network.distances(v, everyone))) for v in suspects)
    return {network.sites[v].id: float(around(row)) for v, row in rows}


def _over_ducts(problem: Problem, mates: int, room: float) -> dict[str, float]:
    network, options = problem.network, problem.options
    beside = neighbours(network, lambda link: link.length)
    diverse = options.links == "given" or options.diversity != "none"
    shortest, bridges = {}, topology(network).bridges
    for site, links in beside.items():
        shortest[site] = 2 * max((step[0] for step in islice(outwards(beside, site), mates)), default=0.0)
        # A ring that cannot fold into a bridge at this site leaves it and returns along a cycle.
        on_cycles = diverse and bridges.isdisjoint(id for *_, id in links)
        if on_cycles and len(network.links) <= MOST_LINKS_SEARCHED:
            cycle = shortest_cycle(beside, site, room)
            shortest[site] = max(shortest[site], cycle if cycle > room else 0.0)
    return shortest
