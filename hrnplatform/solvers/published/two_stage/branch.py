"""Ryan–Foster branching (section 5.1): two sites share a ring, or they do not."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from networkx.utils import UnionFind

from hrnplatform.solvers.published.links import LinkedRing

Pair = tuple[int, int]


class Branch(NamedTuple):
    """The paper's B_SAME and B_DIFF."""

    together: tuple[Pair, ...] = ()
    apart: tuple[Pair, ...] = ()

    def admits(self, sites: Sequence[int]) -> bool:
        split = any((a in sites) != (b in sites) for a, b in self.together)
        return not split and not any(a in sites and b in sites for a, b in self.apart)

    def children(self, shares: Mapping[LinkedRing, float]) -> list["Branch"]:
        """Split on the open pair that is nearest to sharing a ring half of the time.

        A whole partition with no backbone is split too, until it is alone in a branch with no children.
        """
        shared: dict[Pair, float] = defaultdict(float)
        for ring, share in shares.items():
            for pair in combinations(sorted(ring.sites), 2):
                shared[pair] += share
        joined = UnionFind()
        for pair in self.together:
            joined.union(*pair)
        parted = {frozenset((joined[a], joined[b])) for a, b in self.apart}
        sites = sorted({site for ring in shares for site in ring.sites})
        sets = ((a, b, frozenset((joined[a], joined[b]))) for a, b in combinations(sites, 2))
        undecided = [(a, b) for a, b, both in sets if len(both) == 2 and both not in parted]
        if not undecided:
            return []
        return self.split(min(undecided, key=lambda pair: (abs(shared[pair] - 0.5), -shared[pair])))

    def split(self, pair: Pair) -> list["Branch"]:
        return [self._replace(apart=(*self.apart, pair)), self._replace(together=(*self.together, pair))]
