"""The good local rings that a search has met."""

from collections.abc import Sequence

import numpy as np

from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.search.solution.state import RingPool


def pooled_rings(pools: Sequence[RingPool], limit: int) -> list[tuple[Ring, float]]:
    """Distinct rings with the cost of their links, in order of the best design that each was met in."""
    if not pools:
        return []
    rows, costs, scores = (np.concatenate(instance) for instance in zip(*pools, strict=True))
    order = np.argsort(scores, kind="stable")[: min(np.isfinite(scores).sum(), limit * len(pools))]
    found: dict[frozenset[int], tuple[Ring, float]] = {}
    for (size, hub, second_hub, *sites), cost in zip(
        rows[order].tolist(), costs[order].tolist(), strict=True
    ):
        ring = Ring(tuple(sites[:size]), tuple(site for site in (hub, second_hub) if site >= 0))
        found.setdefault(frozenset(ring.sites), (ring, cost))
    return list(found.values())[:limit]
