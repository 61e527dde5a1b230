"""The master linear program, kept warm in HiGHS."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.mip.highs import new_highs, sparse
from hrnplatform.solvers.rings.bpc.master.columns import Columns, joined, unknown
from hrnplatform.solvers.rings.bpc.master.rows import FIRST_CUT, FLOOR, Rows, coefficients, stacked
from hrnplatform.solvers.rings.bpc.work import WorkCounter

_SIZE = 1e5
"""What a whole design costs in HiGHS's units, so that its absolute tolerances suit any network."""

_DEAREST = 1e10
_EXTRA = 2
"""Two columns come first: an artificial one that satisfies every row, and the FLOOR's shortfall."""

_Status = highspy.HighsModelStatus


class WarmStart(NamedTuple):
    """A master's rows, columns and basis, from which it can be solved again."""

    rows: Rows
    columns: Columns
    basis: Any = None


class MasterSolution(NamedTuple):
    """A primal and dual solution. `dual_objective` plus the negative reduced costs is a bound."""

    value: float
    dual_objective: float
    shares: Floats
    duals: Floats
    artificial: float


class Master:
    """The restricted master: the rows, and the columns generated so far."""

    rows: Rows
    columns: Columns

    def __init__(self, home: Ints, counter: WorkCounter) -> None:
        self._home, self._counter = home, counter
        # Primal or dual simplex as suits the last change, unscaled, with Devex weights: all cheap to restart.
        self._highs = new_highs(
            simplex_strategy=0, simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1
        )

    def load(self, warm: WarmStart, usable: Flags, copies: int, size: float) -> None:
        """`size` is about what a design costs."""
        self.rows, self.columns, self._usable = warm.rows, warm.columns, usable
        self._copies, self._scale, self._penalty = copies, _SIZE / size, 2 * _SIZE
        entries = sparse(self._full_matrix(self.rows))
        costs = np.concatenate(([self._penalty, 1.0], self._costs(self.columns)))
        upper = np.concatenate(([np.inf] * _EXTRA, np.where(usable, np.inf, 0.0)))
        count, limits = len(costs), (self.rows.low, self.rows.high)
        shape = count, len(self.rows.kind), len(entries.at), 1, 1, 0.0
        continuous = np.zeros(count, np.int32)
        self._highs.passModel(*shape, costs, np.zeros(count), upper, *limits, *entries, continuous)
        if warm.basis is not None:
            self._highs.setBasis(warm.basis)

    def warm(self) -> WarmStart:
        basis = self._highs.getBasis()
        return WarmStart(self.rows, self.columns, basis if basis.valid else None)

    def add_columns(self, columns: Columns) -> bool:
        """False if the master has them all."""
        if not len(columns.key):
            return False
        columns = unknown(columns, self.columns)
        if count := len(columns.key):
            start, at, value = sparse(self._matrix(self.rows, columns))
            limits = np.zeros(count), np.full(count, np.inf)
            self._highs.addCols(count, self._costs(columns), *limits, len(at), start, at, value)
            self.columns = joined((self.columns, columns))
            self._usable = np.concatenate((self._usable, np.ones(count, bool)))
        return bool(count)

    def add_rows(self, rows: Rows) -> None:
        self._append(rows)
        self.rows = stacked((self.rows, rows))

    def raise_penalty(self) -> bool:
        """Make the artificial column dearer. False if it is as dear as HiGHS can bear."""
        self._penalty *= 8
        self._highs.changeColCost(0, min(self._penalty, _DEAREST))
        return self._penalty < _DEAREST

    def solve(self) -> MasterSolution | None:
        """None if HiGHS fails, even from a cold start."""
        if self._run() != _Status.kOptimal:
            self._highs.clearSolver()
            if self._run() != _Status.kOptimal:
                return None
        return self._solution(self._highs)

    def centre(self) -> MasterSolution | None:
        """The optimum by an interior-point method, whose duals lie in the middle of all optimal ones.

        A partition into few large rings has a vast set of optimal duals, and pricing at its corners
        would find new columns for ever.
        """
        highs = new_highs(
            solver="ipx", run_crossover="off", ipm_optimality_tolerance=1e-10, ipm_iteration_limit=80
        )
        highs.setOptionValue("time_limit", self._counter.tracker.remaining() + 0.1)
        highs.passModel(self._highs.getLp())
        highs.run()
        self._counter.spend(self.centring_seconds)
        return self._solution(highs) if highs.getModelStatus() == _Status.kOptimal else None

    @property
    def centring_seconds(self) -> float:
        return 2e-3 + 4e-6 * self._highs.getNumNz()

    def _solution(self, highs: Any) -> MasterSolution:
        solution, rows = highs.getSolution(), self.rows
        shares, duals = np.array(solution.col_value, float), np.array(solution.row_dual, float) / self._scale
        side = np.where(duals > 0, rows.low, rows.high)
        wrong, floors = np.isinf(side), rows.kind == FLOOR
        duals[wrong] = side[wrong] = 0.0
        if floors.any():
            duals[floors] /= max(1.0, float((duals / rows.unit)[floors].sum()))
        value = highs.getObjectiveValue() / self._scale
        return MasterSolution(value, float((duals * side).sum()), shares[_EXTRA:], duals, shares[0])

    def probe(self, usable: Flags, rows: Rows | None, basis: Any, steps: int) -> float:
        """About what the master would cost with fewer columns or more rows. It is left as it was."""
        closed = np.flatnonzero(self._usable & ~usable).astype(np.int32) + _EXTRA
        zeros, added = np.zeros(len(closed)), 0 if rows is None else len(rows.kind)
        self._highs.changeColsBounds(len(closed), closed, zeros, zeros)
        if rows is not None:
            self._append(rows)
        self._highs.setOptionValue("simplex_iteration_limit", steps)
        self._run()
        value = self._highs.getObjectiveValue() / self._scale
        self._highs.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        self._highs.changeColsBounds(len(closed), closed, zeros, zeros + np.inf)
        self._highs.deleteRows(added, np.arange(added, dtype=np.int32) + len(self.rows.kind))
        self._highs.setBasis(basis)
        return value

    def trim(self, most_columns: int, cuts: bool) -> None:
        """After a solve, drop the least promising columns, and maybe the slack cuts. The optimum stays."""
        basic = self._highs.getBasicVariables()[1]
        reduced = np.array(self._highs.getSolution().col_dual)
        reduced[_EXTRA:][~self._usable] = np.inf
        reduced[basic[basic >= 0]] = reduced[:_EXTRA] = -np.inf
        kept = np.zeros(len(reduced), bool)
        kept[np.argsort(reduced, kind="stable")[: most_columns + len(basic) + _EXTRA]] = True
        kept &= reduced < np.inf
        slack = -1 - basic[basic < 0]
        slack = np.sort(slack[cuts & (self.rows.kind[slack] >= FIRST_CUT)]).astype(np.int32)
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._highs.deleteCols(len(dropped), dropped)
        self._highs.deleteRows(len(slack), slack)
        self.columns, self._usable = self.columns.take(kept[_EXTRA:]), self._usable[kept[_EXTRA:]]
        self.rows = self.rows.take(np.delete(np.arange(len(self.rows.kind)), slack))

    def _run(self) -> Any:
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + self._counter.tracker.remaining() + 0.1)
        highs.run()
        steps = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        self._counter.spend(5e-4 + (steps + 20) * (highs.getNumNz() + 30 * highs.getNumRow()) * 2e-9)
        return highs.getModelStatus()

    def _append(self, rows: Rows) -> None:
        start, at, value = sparse(self._full_matrix(rows).T)
        self._highs.addRows(len(rows.kind), rows.low, rows.high, len(at), start, at, value)

    def _costs(self, columns: Columns) -> Floats:
        return np.minimum(columns.cost * self._scale, _DEAREST)

    def _matrix(self, rows: Rows, columns: Columns) -> Floats:
        return coefficients(rows, columns, self._home, self._copies)

    def _full_matrix(self, rows: Rows) -> Floats:
        shortfall = (rows.kind == FLOOR) / (rows.unit * self._scale)
        return np.vstack((np.maximum(rows.low, 0.0), shortfall, self._matrix(rows, self.columns)))
