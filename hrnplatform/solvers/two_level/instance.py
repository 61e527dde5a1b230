"""A two-level problem by site numbers: how many groups, who may be a hub, and which links exist.

Height 0 is the local level, and height 1 the backbone.
"""

from collections import Counter, defaultdict
from functools import cached_property
from itertools import combinations
from math import comb

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.model.change import Change
from hrnplatform.model.layout import Group, GroupLink, Layout
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.instance.instance import Instance, LinkOption, Pair

HEIGHTS = (0, 1)


class TwoLevelInstance(Instance):
    """An instance with the rules of groups. `required` hubs bind only if there are several groups, and the
    frozen roles, `kept_hub` and `kept_access`, always. A `sealed` site has exactly its `pinned` links.
    `conflict` is a reason why what is frozen cannot be kept."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        n, options = self.n, problem.options
        most = 1 if options.levels == 1 else min(n // problem.min_size, problem.max_backbone_size)
        self.fewest_groups = max(-(-n // problem.max_size), options.rings or 1)
        self.most_groups = min(most, options.rings or n)
        self.required = np.array([site.id in options.hub for site in self.network.sites])
        self.change = problem.change or Change(Layout())
        self.max_moves = n if self.change.max_moves is None else self.change.max_moves
        self.kept_hub, self.kept_access = np.zeros(n, bool), np.zeros(n, bool)
        self.sealed = np.zeros((2, n), bool)
        self.pinned: tuple[dict[Pair, list[LinkOption]], ...] = ({}, {})
        self.conflict: str | None = None
        self._freeze()

    @cached_property
    def before(self) -> tuple[Counter[Pair], ...]:
        """For each height, how often the earlier design linked each pair of today's sites."""
        found: tuple[Counter[Pair], ...] = (Counter(), Counter())
        for (height, a, b), count in self.change.links_before.items():
            if height in HEIGHTS and a in self.network.index and b in self.network.index:
                found[height][self.pair(a, b)] = count
        return found

    @cached_property
    def old_home(self) -> Ints:
        """Each site's earlier local group, or -1. Groups that have lost every site get no number."""
        left = [g for g in self.change.before.local if any(site in self.network.index for site in g.sites)]
        home = {site: k for k, group in enumerate(left) for site in group.sites}
        return np.array([home.get(site.id, -1) for site in self.network.sites], np.int64)

    @property
    def complete(self) -> bool:
        """Whether every pair of sites could be linked."""
        return self.straight or len(self.listed) == comb(self.n, 2)

    @property
    def removal_cost(self) -> float:
        """The change cost of removing every earlier link. `change_cost` gives back what is kept."""
        return self.change.cost * self.change.links_before.total()

    def change_cost(self, height: int, pair: Pair, copy: int = 0) -> float:
        """What the first, second… link of a pair adds to the change cost."""
        return -self.change.cost if copy < self.before[height][pair] else self.change.cost

    def pairs(self) -> list[Pair]:
        """Every pair that a link could join."""
        return list(combinations(range(self.n), 2)) if self.straight else sorted(self.listed)

    def is_sealed(self, height: int, pair: Pair) -> bool:
        return bool(self.sealed[height, pair[0]] or self.sealed[height, pair[1]])

    def choices(self, height: int, pair: Pair) -> list[LinkOption]:
        """The links that a pair may have, cheapest first. A straight line is offered twice."""
        if self.is_sealed(height, pair):
            return self.pinned[height].get(pair, [])
        return self.links_between(*pair)

    def _freeze(self) -> None:
        before, index = self.change.before, self.network.index
        homes = {(before.height(g), site): g for g in before.groups for site in g.sites}
        for height, site in sorted(self.change.frozen):
            group = homes.get((height, site))
            if group is None and (site not in index or height > 1):
                continue
            if site not in index:
                self.conflict = f"{site} is frozen, but it is no longer in the network."
            elif group is None and height == 1:
                self.kept_access[index[site]] = True
            elif group is None or height > 1 or (height == 1 and site in group.hubs):
                self.conflict = f"{site} is frozen in a place that this design does not have."
            else:
                self._seal(height, site, group)

    def _seal(self, height: int, site: str, group: Group) -> None:
        number = self.network.index[site]
        self.sealed[height, number] = True
        (self.kept_hub if height or site in group.hubs else self.kept_access)[number] = True
        kept = defaultdict(list)
        for link in (x for x in group.links if site in (x.a, x.b)):
            if choice := self._choice_of(link):
                kept[choice.a, choice.b].append(choice)
            else:
                self.conflict = f"{site} is frozen, but its link {link.a}–{link.b} can no longer be built."
        self.pinned[height].update(kept)

    def _choice_of(self, link: GroupLink) -> LinkOption | None:
        if link.a not in self.network.index or link.b not in self.network.index:
            return None
        offered = self.links_between(*self.pair(link.a, link.b))
        return next((choice for choice in offered if choice.over == link.over), None)
