"""How a node of the backbone's tree is split in two."""

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.backbone.relaxation import BackboneSolution, Decision
from hrnplatform.solvers.backbone.step import HubCandidates

_WHOLE = 1e-6


def most_fractional(solution: BackboneSolution) -> tuple[int, int] | None:
    """A hub if any is fractional, else a link."""
    for values in solution.hubs[:, None], solution.links:
        fractionality = np.minimum(values, 1 - values)
        if fractionality.max() > _WHOLE:
            a, b = divmod(int(fractionality.argmax()), values.shape[1])
            return (a, a) if values.shape[1] == 1 else (a, b)
    return None


def split(candidates: HubCandidates, solution: BackboneSolution) -> tuple[Decision, Decision]:
    """Ruling out one hub only moves it next door, so a single-homed ring loses half its sites at a time."""
    rings = np.unique(candidates.ring[np.minimum(solution.hubs, 1 - solution.hubs) > _WHOLE])
    halves = (
        [_halves(candidates, solution.hubs, ring) for ring in rings] if candidates.hubs_per_ring == 1 else []
    )
    spread, one, other = max(halves, key=lambda half: half[0], default=(0.0, rings, rings))
    if spread > 0:
        return Decision(one, one, False), Decision(other, other, False)
    a, b = np.array(most_fractional(solution))[:, None]
    return Decision(a, b, False), Decision(a, b, True)


def _halves(candidates: HubCandidates, hubs: Floats, ring: int) -> tuple[float, Ints, Ints]:
    """The sites on either side of two likely hubs that lie far apart, and how widely they spread the hub."""
    sites = np.arange(candidates.first[ring], candidates.first[ring + 1])
    distance, shares = (
        candidates.distance[np.ix_(sites, sites)],
        np.where(hubs[sites] > _WHOLE, hubs[sites], 0.0),
    )
    distance = np.where(np.isfinite(distance), distance, distance[np.isfinite(distance)].max())
    spread = np.outer(shares, shares) * distance
    a, b = divmod(int(spread.argmax()), len(sites))
    near = distance[a] < distance[b]
    near[a], near[b] = True, False
    return float(spread[np.ix_(near, ~near)].sum()), sites[near], sites[~near]
