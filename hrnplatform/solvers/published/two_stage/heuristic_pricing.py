"""Heuristic pricing: rings of low reduced cost by growth and local search, with no proof."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.backbone.step import Remaining
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.links import with_penalties
from hrnplatform.solvers.published.two_stage.branch import Branch
from hrnplatform.solvers.published.two_stage.master import PartitionDuals
from hrnplatform.solvers.rings.evaluate import inside_reward

Tour = tuple[int, ...]


class HeuristicPricer:
    """A local search for rings. It knows only the sizes, and the branch as penalties: check its rings."""

    def __init__(self, instance: PublishedInstance, duals: PartitionDuals, branch: Branch) -> None:
        self._sizes, self._offset = range(max(3, instance.sizes[0]), instance.sizes[-1] + 1), duals.ring
        self._prize = duals.sites.copy()
        self._reward = inside_reward(instance.rules) * instance.demand
        self._cost = with_penalties(instance.link_matrix(), np.abs(self._prize).sum() + self._reward.sum())
        penalty = float(np.abs(self._prize).max() + self._reward.sum(axis=1).max()) + self._cost.max()
        for a, b in branch.apart:
            self._reward[[a, b], [b, a]] -= 2 * penalty
        for a, b in branch.together:
            self._prize[[a, b]] -= penalty
            self._reward[[a, b], [b, a]] += 2 * penalty
        self._seen: dict[frozenset[int], tuple[float, Tour]] = {}

    def tours(self, starts: Iterable[Sequence[int]], remaining: Remaining) -> list[Tour]:
        """Those of negative reduced cost, best first, from the starts and from each site alone."""
        if not self._sizes:
            return []
        for start in starts:
            if len(start) in self._sizes and remaining():
                self._descend(tuple(start))
        for site in range(len(self._prize)):
            if remaining():
                self._descend(min(self._grown((site,)), key=self._value))
        return [tour for value, tour in sorted(self._seen.values()) if value < 0]

    def _grown(self, tour: Tour) -> Iterator[Tour]:
        while len(tour) < self._sizes[-1]:
            tour = self._best_insertion(np.array([tour]))
            if len(tour) in self._sizes:
                self._remember(tour)
                yield tour

    def _descend(self, tour: Tour) -> None:
        """Add, drop or exchange one site while that helps."""
        while True:
            fewer = [tour[:k] + tour[k + 1 :] for k in range(len(tour))]
            near = [self._best_insertion(np.array(fewer)), self._uncrossed(tour)]
            if len(tour) < self._sizes[-1]:
                near.append(self._best_insertion(np.array([tour])))
            if len(tour) > self._sizes[0]:
                near.append(fewer[int(self._values(np.array(fewer)).argmin())])
            now = self._remember(tour)
            value, tour = min((self._remember(other), other) for other in near)
            if value >= now - 1e-9 * (abs(now) + abs(self._prize).max()):
                return

    def _best_insertion(self, tours: np.ndarray) -> Tour:
        """The best that one more site makes of any of these tours, which are of one size."""
        after = np.roll(tours, -1, axis=1)
        gain = self._prize + self._reward[tours].sum(axis=1)
        np.put_along_axis(gain, tours, -np.inf, axis=1)
        detour = self._cost[tours] + self._cost[after] - self._cost[tours, after][:, :, None]
        value = detour + (self._values(tours)[:, None] - gain)[:, None]
        which, place, site = np.unravel_index(value.argmin(), value.shape)
        tour = tours[which].tolist()
        return (*tour[: place + 1], int(site), *tour[place + 1 :])

    def _uncrossed(self, tour: Tour) -> Tour:
        """After the best 2-opt move."""
        here, after = np.array(tour), np.array(tour[1:] + tour[:1])
        now = self._cost[here, after]
        change = self._cost[here[:, None], here] + self._cost[after[:, None], after] - now - now[:, None]
        i, j = divmod(int(np.triu(change, 2).argmin()), len(tour))
        return tour[: i + 1] + tour[j:i:-1] + tour[j + 1 :]

    def _remember(self, tour: Tour) -> float:
        found = self._value(tour), tour
        self._seen[frozenset(tour)] = min(self._seen.get(frozenset(tour), found), found)
        return found[0]

    def _value(self, tour: Tour) -> float:
        return float(self._values(np.array([tour]))[0])

    def _values(self, tours: np.ndarray) -> Floats:
        links = self._cost[tours, tours[:, np.arange(tours.shape[1]) - 1]].sum(axis=1)
        pairs = self._reward[tours[:, :, None], tours[:, None]].sum(axis=(1, 2)) / 2
        return np.asarray(links - pairs - self._prize[tours].sum(axis=1) - self._offset)
