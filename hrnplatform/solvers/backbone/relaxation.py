"""The backbone's linear relaxation on a warm HiGHS model, with links and cuts added as needed."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.backbone.cuts import BackboneCut
from hrnplatform.solvers.backbone.step import HubChoices, Remaining
from hrnplatform.solvers.mip.highs import new_highs, sparse

_NEAREST = 5
_SPARE_CUTS = 30


class Decision(NamedTuple):
    """A branch: the links from `a` to `b` are built or not. Where `a` is `b`, the sites are hubs or not."""

    a: Ints
    b: Ints
    taken: bool


class BackboneSolution(NamedTuple):
    """An optimum of the relaxation. `reduced` has the links' reduced costs, the hubs' on its diagonal."""

    bound: float
    links: Floats
    hubs: Floats
    reduced: Floats


class BackboneRelaxation:
    """The linear program. Columns are hubs, then links; rows are degrees, rings' hub counts, then cuts.

    A cut counts the links within its set, or those `across` its border if they are fewer.
    """

    def __init__(self, choices: HubChoices, remaining: Remaining) -> None:
        self._choices, self._remaining = choices, remaining
        n, linked = len(choices.site), np.isfinite(choices.link_cost)
        typical = np.abs([*choices.link_cost[linked], *choices.hub_cost])
        self._scale = 100 / float(np.median(typical[typical > 0])) if typical.any() else 1.0
        self._cost = np.where(linked, choices.link_cost, 0.0) + np.diag(choices.hub_cost)
        self._open = np.triu(linked) | np.eye(n, dtype=bool)
        self._ends = np.tile(np.arange(n), (2, 1))
        self._inside, self._weights, self._limits = np.zeros((0, n), bool), np.zeros((0, n)), np.zeros(0)
        self._across = np.zeros(0, bool)
        self._highs = new_highs()
        self._highs.addVars(n, np.zeros(n), np.ones(n))
        self._highs.changeColsCost(n, np.arange(n, dtype=np.int32), self._scale * choices.hub_cost)
        counts = np.full(len(choices.first) - 1, float(choices.hubs_per_ring))
        self._add_rows(-2 * np.eye(n), np.zeros(n), np.zeros(n))
        self._add_rows(choices.membership, counts, counts)
        self._first_cut = n + len(counts)
        near = np.zeros((n, n), bool)
        np.put_along_axis(near, np.argsort(choices.link_cost, axis=1)[:, :_NEAREST], True, axis=1)
        self.add_links(near)

    def solve(self, decisions: Sequence[Decision]) -> BackboneSolution | float:
        """The optimum over all open links; or just a bound, if there is none or time ran out."""
        lower, upper = self._limits_of(decisions)
        if (lower > upper).any():
            return np.inf
        bound = -np.inf
        while self._remaining():
            status = self._run(lower, upper)
            if status == highspy.HighsModelStatus.kInfeasible:
                if not self._add_missing(upper):
                    return np.inf
            elif status == highspy.HighsModelStatus.kOptimal:
                solution = self._solution(lower, upper)
                bound = max(bound, solution.bound)
                if not self._add_cheapest(np.where(upper, solution.reduced, np.inf), -1e-7 / self._scale):
                    return solution
            else:
                break
        return bound

    def _limits_of(self, decisions: Sequence[Decision]) -> tuple[Flags, Flags]:
        lower, upper = np.diag(self._choices.required), self._open.copy()
        for a, b, taken in decisions:
            lower[a, b] |= taken
            upper[a, b] &= taken
        hubs = upper.diagonal()
        return lower, upper & hubs & hubs[:, None]

    def close(self, hopeless: Flags) -> None:
        """Rule out links, and on the diagonal hubs, for good."""
        self._open &= ~hopeless
        self._open[~self._open.diagonal()] = False
        self._open[:, ~self._open.diagonal()] = False

    def add_links(self, wanted: Flags) -> int:
        """Returns how many were new."""
        wanted = (wanted | wanted.T) & self._open
        wanted[tuple(self._ends)] = False
        a, b = np.nonzero(wanted)
        rows = np.zeros((len(a), self._first_cut + len(self._limits)))
        rows[np.arange(len(a)), a] = rows[np.arange(len(a)), b] = 1
        rows[:, self._first_cut :] = _entries(self._inside[:, a], self._inside[:, b], self._across).T
        cost = self._scale * self._cost[a, b]
        entries = sparse(rows)
        self._highs.addCols(len(a), cost, np.zeros(len(a)), np.ones(len(a)), len(entries.at), *entries)
        self._ends = np.hstack([self._ends, [a, b]])
        return len(a)

    def add_cuts(self, cuts: Sequence[BackboneCut]) -> None:
        inside, weights, limits = map(np.array, zip(*cuts, strict=True))
        a, b = self._ends[:, len(self._cost) :]
        one, other = inside[:, a], inside[:, b]
        # By the degree rows, the links within a set are its hubs less half the links across its border.
        within = (one & other).sum(axis=1) + (weights != 0).sum(axis=1)
        across = (one ^ other).sum(axis=1) + (weights + inside != 0).sum(axis=1) < within
        weights += inside & across[:, None]
        rows = np.hstack([weights, _entries(one, other, across)])
        self._add_rows(rows, np.full(len(cuts), -np.inf), limits)
        self._across = np.append(self._across, across)
        self._inside, self._weights = np.vstack([self._inside, inside]), np.vstack([self._weights, weights])
        self._limits = np.append(self._limits, limits)

    def drop_slack_cuts(self) -> None:
        """Call after a solve. A dropped cut is found again if it is needed."""
        slack = np.array(self._highs.getSolution().row_value)[self._first_cut :] < self._limits - 0.01
        if slack.sum() > _SPARE_CUTS:
            rows = (self._first_cut + np.flatnonzero(slack)).astype(np.int32)
            self._highs.deleteRows(len(rows), rows)
            self._inside, self._weights = self._inside[~slack], self._weights[~slack]
            self._limits, self._across = self._limits[~slack], self._across[~slack]

    def _add_missing(self, allowed: Flags) -> int:
        """The links so far admit no solution, so double their number."""
        cost = np.where(allowed, self._cost, np.inf)
        return self._add_cheapest(cost, np.inf, self._ends.shape[1] // len(cost) + 1)

    def _add_cheapest(self, cost: Floats, below: float, each: int = 2) -> int:
        cost[tuple(self._ends)] = np.inf
        cost = np.minimum(cost, cost.T)
        wanted = np.zeros(cost.shape, bool)
        np.put_along_axis(wanted, np.argsort(cost, axis=1)[:, :each], True, axis=1)
        return self.add_links(wanted & (cost < below))

    def _add_rows(self, rows: Floats | Flags, lower: Floats, upper: Floats) -> None:
        entries = sparse(rows)
        self._highs.addRows(len(rows), lower, upper, len(entries.at), *entries)

    def _run(self, lower: Flags, upper: Flags) -> highspy.HighsModelStatus:
        highs, at = self._highs, tuple(self._ends)
        columns = np.arange(self._ends.shape[1], dtype=np.int32)
        highs.changeColsBounds(len(columns), columns, lower[at].astype(float), upper[at].astype(float))
        while True:
            # Short turns, so that a halt is noticed.
            highs.setOptionValue("time_limit", highs.getRunTime() + min(self._remaining(), 1.0))
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit or not self._remaining():
                return highs.getModelStatus()

    def _solution(self, lower: Flags, upper: Flags) -> BackboneSolution:
        """The bound is the Lagrangian one, which holds for any duals and for links not yet in the model."""
        found, n = self._highs.getSolution(), len(self._cost)
        degree, count, cut = np.split(np.array(found.row_dual) / self._scale, [n, self._first_cut])
        tight = cut < 0
        cut, inside = cut[tight], self._inside[tight].astype(float)
        ends = degree - (cut * self._across[tight]) @ inside / 2
        reduced = self._cost - ends - ends[:, None] - (inside.T * cut) @ inside
        own = self._choices.hub_cost + 2 * degree - count[self._choices.ring] - cut @ self._weights[tight]
        np.fill_diagonal(reduced, own)
        bound = self._choices.hubs_per_ring * count.sum() + cut @ self._limits[tight]
        bound += reduced[lower | (upper & (reduced < 0))].sum()
        values, links = np.array(found.col_value), np.zeros((n, n))
        links[tuple(self._ends[:, n:])] = values[n:]
        return BackboneSolution(float(bound), links + links.T, values[:n], reduced)


def _entries(one: Flags, other: Flags, across: Flags) -> Floats:
    """By cut and link, given which ends of the link are inside."""
    return np.where(across[:, None], -0.5 * (one ^ other), one & other)
