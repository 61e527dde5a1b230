"""Faults of the listed links."""

import numpy as np

from hrnplatform.model.network import Network
from hrnplatform.model.problem import Problem
from hrnplatform.model.topology import topology
from hrnplatform.model.words import counted, listed
from hrnplatform.solvers.diagnosis.nearby import neighbours, outwards, shortest_cycle
from hrnplatform.solvers.diagnosis.sizes import noun

MOST_LINKS_SEARCHED = 5000
"""A search from every site is quick only up to about this many links."""
_PARTS_NAMED = 5
_SITES_COMPARED = 200


def disconnected(problem: Problem) -> str | None:
    network = problem.network
    if problem.options.links == "any" or len(parts := topology(network).parts) < 2:
        return None
    placed = not np.isnan(network.positions).any()
    if not network.links:
        other = ", or draw straight lines with --links any" if placed else ""
        return f"{network.name} lists no links for --links {problem.options.links} to use. Add some{other}."
    named = [f"{counted(len(part), 'site')} ({listed(part)})" for part in parts[:_PARTS_NAMED]]
    if len(parts) > _PARTS_NAMED:
        named.append(f"{len(parts) - _PARTS_NAMED:,} more")
    example = f" (the smallest is nearest at {_nearest_pair(network, parts[-1])})" if placed else ""
    return (
        f"The links leave {network.name} in {len(parts):,} separate parts: {'; '.join(named)}. "
        f"Add links to join them{example}, or design one part with --where"
        f"{', or draw new lines with --links any' if placed else ''}."
    )


def _nearest_pair(network: Network, part: tuple[str, ...]) -> str:
    inside = np.array([network.index[site] for site in part])
    outside, inside = np.setdiff1d(np.arange(len(network.sites)), inside), inside[:_SITES_COMPARED]
    a, b = divmod(int(network.distances(inside[:, None], outside).argmin()), len(outside))
    return f"{network.sites[inside[a]].id}–{network.sites[outside[b]].id}"


def _needs_cycles(problem: Problem) -> bool:
    return problem.options.links == "given" and problem.options.local != "mesh"


def _or_routed(problem: Problem, effect: str) -> str:
    rings = problem.options.local == problem.options.backbone == "ring"
    return f", or use --links routed, which {effect}" if rings else ""


def unprotected(problem: Problem) -> str | None:
    """A design joins all sites, and each of its links lies on a cycle; a bridge lies on none."""
    network = problem.network
    if not _needs_cycles(problem) or not (ids := topology(network).bridges):
        return None
    bridges = [link for link in network.links if link.id in ids]
    bridge, beside = bridges[0], neighbours(network, lambda link: 1.0)
    beyond = [site for _, site, first in outwards(beside, bridge.a) if first == bridge.id]
    if 2 * len(beyond) > len(network.sites):
        beyond = sorted(network.index.keys() - set(beyond), key=network.index.__getitem__)
    others = f" The same goes for {listed([link.id for link in bridges[1:]])}." if bridges[1:] else ""
    return (
        f"Link {bridge.id} ({bridge.a}–{bridge.b}) is the only way to {listed(beyond)}, and with "
        f"--links given a {noun(problem)} needs two.{others} Add a second link"
        f"{_or_routed(problem, 'folds a ring into the one duct')}."
    )


def on_no_small_cycle(problem: Problem) -> str | None:
    """In a group of two sites or more, each lies on a cycle of the group's links."""
    network, least = problem.network, problem.min_size
    if not _needs_cycles(problem) or least < 2 or len(network.links) > MOST_LINKS_SEARCHED:
        return None
    beside, pairs = neighbours(network, lambda link: 1.0), least == 2 or problem.options.local != "ring"
    smallest = {site: shortest_cycle(beside, site, problem.max_size, pairs) for site in beside}
    stranded = sorted((s for s in smallest if smallest[s] > problem.max_size), key=lambda s: -smallest[s])
    if not stranded:
        return None
    worst, routed = stranded[0], _or_routed(problem, "lets a link pass other sites")
    if smallest[worst] == np.inf:
        alone = [site for site in stranded if smallest[site] == np.inf]
        return (
            f"No ring of three or more sites over the listed links passes {listed(alone)}. "
            f"Add a link, or lower --min-ring-size to 2{routed}."
        )
    others = f", and so do those through {listed(stranded[1:])}" if stranded[1:] else ""
    return (
        f"The smallest cycle of listed links through {worst} has {smallest[worst]:.0f} sites, which "
        f"exceeds the limit of {problem.max_size}{others}. "
        f"Raise --max-ring-size to at least {smallest[worst]:.0f}{routed}."
    )
