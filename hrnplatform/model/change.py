"""The terms of a re-optimisation: what it costs, and what is forbidden, to depart from an earlier design."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hrnplatform.model.layout import GroupLink, Layout

Place = tuple[int, str]
"""A height (0 for the local groups) and a site id."""

LinkKey = tuple[int, str, str]
"""A height and the two ends in sorted order. A link that only changes its route keeps its key."""


@dataclass(frozen=True)
class Change:
    """`before` is the earlier design, which may name sites and ducts that are gone.

    Each link built or removed is charged `cost`. A site keeps, at each of its `frozen` places,
    exactly its links with their routes, and whether it is a hub. At most `max_moves` sites
    change their local group.
    """

    before: Layout
    cost: float = 0.0
    frozen: frozenset[Place] = frozenset()
    max_moves: int | None = None

    @property
    def binds(self) -> bool:
        """False if the problem is the same as with no earlier design."""
        return bool(self.cost or self.frozen or self.max_moves is not None)

    @cached_property
    def links_before(self) -> Counter[LinkKey]:
        return link_keys(self.before)

    def price(self, after: Layout) -> float:
        now = link_keys(after)
        return self.cost * ((now - self.links_before) + (self.links_before - now)).total()

    def disturbed(self, after: Layout) -> list[Place]:
        """The frozen places that `after` does not keep."""
        if not self.frozen:
            return []
        old, new = _surroundings(self.before), _surroundings(after)
        return sorted(place for place in self.frozen if old.get(place) != new.get(place))


def link_keys(layout: Layout) -> Counter[LinkKey]:
    return Counter((layout.height(g), min(x.a, x.b), max(x.a, x.b)) for g in layout.groups for x in g.links)


def _surroundings(layout: Layout) -> dict[Place, tuple[bool, list[GroupLink]]]:
    found = {}
    for group in layout.groups:
        leaving = defaultdict(list)
        for link in group.links:
            leaving[link.a].append(link)
            leaving[link.b].append(link.reversed())
        for site in group.sites:
            found[layout.height(group), site] = (site in group.hubs, sorted(leaving[site]))
    return found


def successors(before: Layout, after: Layout) -> dict[int, int]:
    """Pairs old local groups with new ones, by their numbers, so that the most sites stay where they were."""
    from scipy.optimize import linear_sum_assignment

    home = {site: k for k, group in enumerate(before.local) for site in group.sites}
    shared = np.zeros((len(before.local), len(after.local)), np.float32)
    for k, group in enumerate(after.local):
        for site in group.sites:
            if site in home:
                shared[home[site], k] += 1
    pairs = zip(*linear_sum_assignment(shared, maximize=True), strict=True)
    return {int(old): int(new) for old, new in pairs if shared[old, new]}


def moved_sites(before: Layout, after: Layout) -> list[str]:
    """Sites of both designs that are not in the successor of their old local group."""
    follows = successors(before, after)
    home = {site: k for k, group in enumerate(after.local) for site in group.sites}
    return [s for k, g in enumerate(before.local) for s in g.sites if s in home and home[s] != follows.get(k)]
