"""A problem by site numbers: the view that every family starts from."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.problem import Problem

Pair = tuple[int, int]


class LinkOption(NamedTuple):
    """A link that could be built, with `a < b`. `over` holds its id, unless it is a straight line."""

    a: int
    b: int
    cost: float
    length: float
    over: tuple[str, ...] = ()


class Instance:
    """A problem's sites, demands and direct links as arrays. Tables of all pairs are made on first use."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.network, self.options = problem, problem.network, problem.options
        self.n, self.straight = len(self.network.sites), self.options.links == "any"
        self.hub_costs = self.network.hub_costs(self.options.hub_cost)

    @cached_property
    def demand(self) -> Floats:
        """The volume between each two sites."""
        a, b, volume = self.network.demand_arrays
        matrix = np.zeros((self.n, self.n))
        matrix[a, b] = matrix[b, a] = volume
        return matrix

    def leaving(self, sites: Sequence[int]) -> Floats:
        """For each of some sites, its demand with all the rest. It is a sum, so no small demand is lost."""
        rows = self.demand[list(sites)]
        rows[:, list(sites)] = 0.0
        return np.asarray(rows.sum(axis=1))

    @cached_property
    def lines(self) -> Floats:
        """The straight line between each two sites. A network of one site needs no position."""
        sites = np.arange(self.n)
        return np.nan_to_num(self.network.distances(sites[:, None], sites))

    @cached_property
    def listed(self) -> dict[Pair, list[LinkOption]]:
        """The listed links of each pair that has any, cheapest first."""
        found = defaultdict(list)
        for link in sorted(self.network.links, key=lambda x: (x.cost, x.length)):
            pair = self.pair(link.a, link.b)
            found[pair].append(LinkOption(*pair, link.cost, link.length, (link.id,)))
        return dict(found)

    def pair(self, a: str, b: str) -> Pair:
        i, j = self.network.index[a], self.network.index[b]
        return min(i, j), max(i, j)

    def links_between(self, a: int, b: int) -> list[LinkOption]:
        """The direct links, cheapest first. A straight line is given twice, as a ring of two builds it."""
        pair = min(a, b), max(a, b)
        if not self.straight:
            return self.listed.get(pair, [])
        length = float(self.lines[pair])
        return [LinkOption(*pair, length, length)] * 2

    def link_matrix(self, per_cost: float = 1.0, per_length: float = 0.0, count: int = 1) -> Floats:
        """The least weight of `count` direct links between each two sites; infinite if there are too few."""
        if self.straight:
            matrix = count * (per_cost + per_length) * self.lines
            np.fill_diagonal(matrix, np.inf)
            return matrix
        matrix = np.full((self.n, self.n), np.inf)
        for (a, b), links in self.listed.items():
            if len(links) >= count:
                weights = sorted(per_cost * x.cost + per_length * x.length for x in links)
                matrix[a, b] = matrix[b, a] = sum(weights[:count])
        return matrix
