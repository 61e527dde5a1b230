"""The backbone step by branch-and-cut on HiGHS, from the search's tour."""

import heapq
import math
from collections.abc import Callable
from itertools import count

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.backbone.branching import most_fractional, split
from hrnplatform.solvers.backbone.cuts import cycles, violated_cuts
from hrnplatform.solvers.backbone.relaxation import BackboneRelaxation, BackboneSolution, Decision
from hrnplatform.solvers.backbone.search import search_tour
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep, HubCandidates, Remaining

_PATIENCE = 4
"""Rounds of cuts without progress after which a node is branched on."""

_SPLITS_BEFORE_SEARCH = 12


def solve_backbone(
    step: BackboneStep,
    remaining: Remaining,
    seed: int = 0,
    cutoff: float = math.inf,
    on_found: Callable[[Backbone], None] | None = None,
) -> Backbone:
    """The cheapest backbone, or the best by the time `remaining()` is 0, with a true bound.

    The proof ends early once the bound reaches `cutoff`. `on_found` hears of each better backbone.
    """
    if settled := step.settled():
        if settled.hubs and on_found:
            on_found(settled)
        return settled
    tree = _BranchAndCut(step.candidates, remaining, cutoff, on_found)
    return tree.solve(seed)


class _BranchAndCut:
    def __init__(
        self,
        candidates: HubCandidates,
        remaining: Remaining,
        cutoff: float,
        on_found: Callable[[Backbone], None] | None,
    ) -> None:
        self._candidates, self._remaining, self._on_found = candidates, remaining, on_found
        self._relaxation = BackboneRelaxation(candidates, remaining)
        self._tour: Ints | None = None
        self._cost, self._enough = math.inf, cutoff
        self._root: BackboneSolution | None = None
        self._turns = count()

    def offer(self, tour: Ints) -> None:
        candidates = self._candidates
        if (cost := candidates.cost(tour)) >= self._cost:
            return
        self._tour, self._cost = tour, cost
        self._enough = min(self._enough, cost - candidates.tolerance(tour))
        links = np.zeros(candidates.link_cost.shape, bool)
        links[tour, np.roll(tour, 1)] = True
        self._relaxation.add_links(links)
        self._close_hopeless()
        if self._on_found:
            self._on_found(candidates.backbone(tour))

    def solve(self, seed: int) -> Backbone:
        """Lowest bound first; but deepest first until there is a tour.

        The first nodes often find the best backbone, so the full search waits until they have not.
        """
        self.offer(search_tour(self._candidates, self._remaining, seed, hurried=True))
        order, unresolved, splits = count(), math.inf, 0
        nodes: list[tuple[float, int, float, tuple[Decision, ...]]] = [
            (0, 0, _plain_bound(self._candidates), ())
        ]
        while nodes and self._remaining():
            _, _, bound, decisions = heapq.heappop(nodes)
            if bound >= self._enough:
                continue
            bound, solution = self._tighten(decisions, bound)
            if bound >= self._enough:
                continue
            if solution is None or most_fractional(solution) is None:
                unresolved = min(unresolved, bound)
                continue
            if not decisions:
                self._root = solution
                self._close_hopeless()
            if (splits := splits + 1) == _SPLITS_BEFORE_SEARCH:
                self.offer(search_tour(self._candidates, self._remaining, seed))
            for decision in split(self._candidates, solution):
                rank = -math.inf if self._tour is None else bound
                heapq.heappush(nodes, (rank, -next(order), bound, (*decisions, decision)))
        bound = min([unresolved, *(node[2] for node in nodes)])
        if bound < self._enough and splits < _SPLITS_BEFORE_SEARCH:
            self.offer(search_tour(self._candidates, self._remaining, seed))
        return self._candidates.backbone(self._tour, min(self._enough, bound))

    def _tighten(
        self, decisions: tuple[Decision, ...], bound: float
    ) -> tuple[float, BackboneSolution | None]:
        """Add cuts until none is found or they stop paying."""
        idle = 0
        while isinstance(solution := self._relaxation.solve(decisions), BackboneSolution):
            gap = self._enough - bound if math.isfinite(self._enough) else abs(bound)
            idle = 0 if solution.bound > bound + gap * (0.02 if decisions else 0.002) else idle + 1
            if solution.bound > bound:
                bound = solution.bound
                self._relaxation.drop_slack_cuts()
            whole = most_fractional(solution) is None
            if bound >= self._enough or (idle >= _PATIENCE and not whole):
                return bound, solution
            cuts = violated_cuts(self._candidates, solution.links, solution.hubs, next(self._turns))
            if not cuts:
                if whole:
                    self.offer(cycles(solution.links)[0])
                return bound, solution
            self._relaxation.add_cuts(cuts)
        return max(bound, solution), None

    def _close_hopeless(self) -> None:
        """A link or hub whose reduced cost alone closes the root's gap is in no cheaper backbone."""
        if self._root is not None:
            hopeless = self._root.reduced >= self._enough - self._root.bound
            self._relaxation.close(hopeless & ~np.diag(self._candidates.required))


def _plain_bound(candidates: HubCandidates) -> float:
    """Each hub pays for itself and for half of its two cheapest links."""
    own = candidates.hub_cost + np.partition(candidates.link_cost, 1, axis=1)[:, :2].mean(axis=1)
    return float(sum(np.sort(own[ring])[: candidates.hubs_per_ring].sum() for ring in candidates.membership))
