"""The backbone step by branch-and-cut on HiGHS, from the search's tour."""

import heapq
import math
from itertools import count

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.backbone.cuts import cycles, violated_cuts
from hrnplatform.solvers.backbone.relaxation import BackboneRelaxation, BackboneSolution, Decision
from hrnplatform.solvers.backbone.search import search_tour
from hrnplatform.solvers.backbone.step import Backbone, BackboneStep, HubChoices, OnFound, Remaining

_WHOLE = 1e-6
_Node = tuple[float, int, float, tuple[Decision, ...]]

_PATIENCE = 4
"""Rounds of cuts without progress after which a node is branched on."""

_SPLITS_BEFORE_SEARCH = 12


def solve_backbone(
    step: BackboneStep,
    remaining: Remaining,
    seed: int = 0,
    cutoff: float = math.inf,
    on_found: OnFound = None,
) -> Backbone:
    """The cheapest backbone, or the best by the time `remaining()` is 0, with a true bound.

    The proof ends early once the bound reaches `cutoff`. `on_found` hears of each better backbone.
    """
    if settled := step.settled():
        if settled.hubs and on_found:
            on_found(settled)
        return settled
    tree = _BranchAndCut(step.choices, remaining, cutoff, on_found)
    return tree.solve(seed)


class _BranchAndCut:
    def __init__(self, choices: HubChoices, remaining: Remaining, cutoff: float, on_found: OnFound) -> None:
        self._choices, self._remaining, self._on_found = choices, remaining, on_found
        self._relaxation = BackboneRelaxation(choices, remaining)
        self._tour: Ints | None = None
        self._cost, self._enough = math.inf, cutoff
        self._root: BackboneSolution | None = None
        self._turns = count()

    def offer(self, tour: Ints) -> None:
        choices = self._choices
        if (cost := choices.cost(tour)) >= self._cost:
            return
        self._tour, self._cost = tour, cost
        self._enough = min(self._enough, cost - choices.tolerance(tour))
        links = np.zeros(choices.link_cost.shape, bool)
        links[tour, np.roll(tour, 1)] = True
        self._relaxation.add_links(links)
        self._close_hopeless()
        if self._on_found:
            self._on_found(choices.backbone(tour))

    def solve(self, seed: int) -> Backbone:
        """Lowest bound first; but deepest first until there is a tour.

        The first nodes often find the best backbone, so the full search waits until they have not.
        """
        self.offer(search_tour(self._choices, self._remaining, seed, hurried=True))
        order, unresolved, splits = count(), math.inf, 0
        nodes: list[_Node] = [(0, 0, _plain_bound(self._choices), ())]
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
                self.offer(search_tour(self._choices, self._remaining, seed))
            for decision in split(self._choices, solution):
                rank = -math.inf if self._tour is None else bound
                heapq.heappush(nodes, (rank, -next(order), bound, (*decisions, decision)))
        bound = min([unresolved, *(node[2] for node in nodes)])
        if bound < self._enough and splits < _SPLITS_BEFORE_SEARCH:
            self.offer(search_tour(self._choices, self._remaining, seed))
        return self._choices.backbone(self._tour, min(self._enough, bound))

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
            cuts = violated_cuts(self._choices, solution.links, solution.hubs, next(self._turns))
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
            self._relaxation.close(hopeless & ~np.diag(self._choices.required))


def _plain_bound(choices: HubChoices) -> float:
    """Each hub pays for itself and for half of its two cheapest links."""
    own = choices.hub_cost + np.partition(choices.link_cost, 1, axis=1)[:, :2].mean(axis=1)
    return float(sum(np.sort(own[ring])[: choices.hubs_per_ring].sum() for ring in choices.membership))


def most_fractional(solution: BackboneSolution) -> tuple[int, int] | None:
    """A hub if any is fractional, else a link."""
    for values in solution.hubs[:, None], solution.links:
        fractionality = np.minimum(values, 1 - values)
        if fractionality.max() > _WHOLE:
            a, b = divmod(int(fractionality.argmax()), values.shape[1])
            return (a, a) if values.shape[1] == 1 else (a, b)
    return None


def split(choices: HubChoices, solution: BackboneSolution) -> tuple[Decision, Decision]:
    """Ruling out one hub only moves it next door, so a single-homed ring loses half its sites at a time."""
    rings = np.unique(choices.ring[np.minimum(solution.hubs, 1 - solution.hubs) > _WHOLE])
    halves = [_halves(choices, solution.hubs, ring) for ring in rings] if choices.hubs_per_ring == 1 else []
    spread, one, other = max(halves, key=lambda half: half[0], default=(0.0, rings, rings))
    if spread > 0:
        return Decision(one, one, False), Decision(other, other, False)
    a, b = np.array(most_fractional(solution))[:, None]
    return Decision(a, b, False), Decision(a, b, True)


def _halves(choices: HubChoices, hubs: Floats, ring: int) -> tuple[float, Ints, Ints]:
    """The sites on either side of two likely hubs that lie far apart, and how widely they spread the hub."""
    sites = np.arange(choices.first[ring], choices.first[ring + 1])
    distance = choices.distance[np.ix_(sites, sites)]
    shares = np.where(hubs[sites] > _WHOLE, hubs[sites], 0.0)
    distance = np.where(np.isfinite(distance), distance, distance[np.isfinite(distance)].max())
    spread = np.outer(shares, shares) * distance
    a, b = divmod(int(spread.argmax()), len(sites))
    near = distance[a] < distance[b]
    near[a], near[b] = True, False
    return float(spread[np.ix_(near, ~near)].sum()), sites[near], sites[~near]
