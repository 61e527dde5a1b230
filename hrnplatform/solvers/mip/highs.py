"""HiGHS through highspy. SciPy's own copy is not used: older ones call feasible models infeasible."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from hrnplatform.model.arrays import Floats, Int32s, Ints
from hrnplatform.solvers.compiled.decorators import lean


class LinearRows(NamedTuple):
    """The rows `low ≤ matrix · x ≤ high`. The matrix may be dense or sparse."""

    matrix: Any
    low: Any = -np.inf
    high: Any = np.inf


def new_highs(**options: Any) -> Any:
    """A silent model. It has no presolve unless asked, since that would discard the basis."""
    highs: Any = highspy.Highs()
    for option, value in {"output_flag": False, "presolve": "off", **options}.items():
        highs.setOptionValue(option, value)
    return highs


def solve_integer_program(
    cost: Floats, low: Floats, high: Floats, rows: Sequence[LinearRows], seconds: float
) -> tuple[Ints | None, float]:
    """The cheapest whole numbers found, if any, and a lower bound, which is infinite if there are none.

    >>> solve_integer_program(np.array([2.0, 3.0]), np.zeros(2), np.ones(2), [LinearRows([[1, 1]], 0.5)], 10)
    (array([1, 0]), 2.0)
    """
    matrix, count = csr_array(vstack([csr_array(r.matrix, dtype=float) for r in rows])), len(cost)
    limits = (np.concatenate([np.zeros(np.shape(r.matrix)[0]) + r[side] for r in rows]) for side in (1, 2))
    highs = new_highs(presolve="on", mip_rel_gap=1e-9, time_limit=float(seconds))
    shape = count, matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise), 1, 0.0
    entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    highs.passModel(*shape, cost, 1.0 * low, 1.0 * high, *limits, *entries, np.ones(count, np.int32))
    highs.run()
    status, solution = highs.getModelStatus(), highs.getSolution()
    if status == highspy.HighsModelStatus.kInfeasible:
        return None, np.inf
    values = np.rint(solution.col_value).astype(np.int64) if solution.value_valid else None
    if status == highspy.HighsModelStatus.kOptimal and values is not None:
        return values, float(cost @ values)
    bound = highs.getInfo().mip_dual_bound
    return values, bound if status == highspy.HighsModelStatus.kTimeLimit and bound < np.inf else -np.inf


class Entries(NamedTuple):
    """A sparse matrix, by columns or by rows."""

    start: Int32s
    at: Int32s
    value: Floats


def sparse(matrix: np.ndarray) -> Entries:
    start = np.zeros(len(matrix) + 1, np.int32)
    room = Entries(start, np.empty(matrix.size, np.int32), np.empty(matrix.size))
    count = _fill_entries(np.ascontiguousarray(matrix, float), room)
    return Entries(room.start, room.at[:count], room.value[:count])


@lean
def _fill_entries(matrix: Floats, entries: Entries) -> int:
    count = 0
    for i in range(len(matrix)):
        for j in range(matrix.shape[1]):
            if matrix[i, j]:
                entries.at[count], entries.value[count] = j, matrix[i, j]
                count += 1
        entries.start[i + 1] = count
    return count
