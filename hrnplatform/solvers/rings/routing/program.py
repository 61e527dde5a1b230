"""Integer programs that route a ring, for what the compiled search cannot finish."""

import math
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.rings.routing.pieces import Piece

_SCALE = 1e4
"""What a typical trail's value, and the length limit, are scaled to, so that tolerances stay relative."""
_OPTIMAL, _INFEASIBLE = 0, 2


if TYPE_CHECKING:
    from scipy.optimize import Bounds, LinearConstraint  # Slow to import, so each function does that itself.


class Question(NamedTuple):
    """`price`, `length` and `shared` go by resource. `typical` is about the size of the answer."""

    ends: Ints
    price: Floats
    length: Floats
    shared: Flags
    pieces: Sequence[Piece]
    max_length: float
    cutoff: float
    typical: float
    seconds_left: Callable[[], float]


def timer(seconds: float, halt: np.ndarray | None) -> Callable[[], float]:
    end = time.monotonic() + seconds
    return lambda: 0.0 if halt is not None and halt[0] else end - time.monotonic()


def trail_in_any_order(question: Question) -> tuple[list[int], float]:
    """The ducts of the best trail, if it was found, and a lower bound.

    A closed trail is a connected set of ducts with an even number at each site, in which a chain of
    fixed links counts as one more duct. Parts that come out apart are tied by a cut, and it runs again.
    """
    from scipy.optimize import Bounds, LinearConstraint

    (m, _), price, shared = question.ends.shape, question.price, question.shared
    n = len(price) - m
    chains = np.array([(p.sites[0], p.sites[-1]) for p in question.pieces if p.routes], int).reshape(-1, 2)
    stops = np.unique([(p.sites[0], p.sites[-1]) for p in question.pieces])
    touching = abs(_incidence(question.ends, n))
    pinned = np.bincount(chains.ravel(), minlength=n)
    least, most = np.zeros(m + n), np.r_[np.where(shared[:m], 2, 1), np.where(shared[m:], m, 1)]
    most[np.isinf(price)] = 0
    least[m + stops], most[m + stops] = 1, np.maximum(most[m + stops], 1)
    rows = [LinearConstraint(sparse.hstack([touching, -2 * sparse.eye_array(n)]), -pinned, -pinned)]
    rows += _no_dead_ends(question, touching, pinned)
    duct, bound = np.r_[np.arange(m), np.full(n, -1)], 0.0
    while True:
        uses, proven = _solve(question, duct, Bounds(least, most), rows)
        bound = max(bound, proven)
        if uses is None or bound >= question.cutoff:
            return [], bound
        a, b = np.r_[question.ends[uses[:m] > 0], chains].T
        _, part = connected_components(sparse.coo_array((np.ones(len(a)), (a, b)), (n, n)), directed=False)
        if len(apart := np.unique(part[stops])) == 1:
            return np.repeat(np.arange(m), uses[:m]).tolist(), bound
        crossing = (part[question.ends[:, 0]] == apart[:, None]) ^ (
            part[question.ends[:, 1]] == apart[:, None]
        )
        rows.append(LinearConstraint(sparse.csr_array(np.pad(crossing, ((0, 0), (0, n))), dtype=float), 2))


def _no_dead_ends(question: Question, touching: sparse.csr_array, pinned: Ints) -> list["LinearConstraint"]:
    """A duct that is taken once needs another at each end. Parity implies it, but not in fractions."""
    from scipy.optimize import LinearConstraint

    ducts = np.flatnonzero(~question.shared[: len(question.ends)])
    sites, count = question.ends[ducts].ravel(), 2 * len(ducts)
    own = sparse.coo_array(
        (np.full(count, 2.0), (np.arange(count), ducts.repeat(2))), (count, len(question.ends))
    )
    rows = sparse.hstack([touching[sites] - own, sparse.coo_array((count, len(pinned)))])
    return [LinearConstraint(rows, -pinned[sites])] if count else []


def trail_in_order(question: Question) -> tuple[list[int], float]:
    """The ducts of the best trail in turn, if it was found, and a lower bound: one unit of flow a link."""
    from scipy.optimize import Bounds, LinearConstraint

    ends, price, shared, pieces = question.ends, question.price, question.shared, question.pieces
    m, k = len(ends), len(pieces)
    n = len(price) - m
    arcs = np.r_[ends, ends[:, ::-1]]
    sources, targets = [p.sites[-1] for p in pieces], [p.sites[0] for p in [*pieces[1:], pieces[0]]]
    supply = np.zeros((k, n))
    supply[range(k), sources], supply[range(k), targets] = 1, -1
    flow = sparse.kron(sparse.eye_array(k), _incidence(arcs, n))
    closed = np.isinf(price[m:])
    closed[sources + targets] |= ~shared[m:][sources + targets]
    passing = arcs[:, 1] != np.array(targets)[:, None]
    duct = np.tile(np.arange(m), 2 * k)
    most = np.isfinite(price[duct]) & ~(passing & closed[arcs[:, 1]]).ravel()
    columns = np.arange(len(duct))
    taken = np.r_[duct, m + np.tile(arcs[:, 1], k)], np.r_[columns, columns]
    once = sparse.csr_array((np.ones(2 * len(duct)), taken), (m + n, len(duct)))
    rows = [
        LinearConstraint(flow, supply.ravel(), supply.ravel()),
        LinearConstraint(once, 0, np.where(shared, np.inf, 1)),
    ]
    uses, bound = _solve(question, duct, Bounds(0, most.astype(float)), rows)
    if uses is None:
        return [], bound
    walk = []
    for chosen, at, target in zip(uses.reshape(k, -1), sources, targets, strict=True):
        left = np.flatnonzero(chosen).tolist()
        while at != target:
            left.remove(arc := next(arc for arc in left if arcs[arc, 0] == at))
            walk.append(arc % m)
            at = arcs[arc, 1]
    return walk, bound


def _incidence(arcs: Ints, n: int) -> sparse.csr_array:
    count = len(arcs)
    return sparse.csr_array(
        (np.tile([1.0, -1.0], count), (arcs.ravel(), np.arange(count).repeat(2))), (n, count)
    )


def _solve(
    question: Question, duct: Ints, bounds: "Bounds", rows: list["LinearConstraint"]
) -> tuple[Ints | None, float]:
    """The best whole numbers found and a lower bound. `duct` says which duct a variable takes, or -1."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    seconds = question.seconds_left()
    if seconds <= 0:
        return None, 0.0
    unit = (question.typical or 1.0) / _SCALE
    value = np.where(duct < 0, 0.0, np.nan_to_num(question.price[duct], posinf=0.0))
    if question.max_length < math.inf:
        length = np.where(duct < 0, 0.0, question.length[duct])
        bounds = Bounds(bounds.lb, np.where(length > question.max_length, 0, bounds.ub))
        factor = _SCALE / (question.max_length or 1.0)
        rows = [*rows, LinearConstraint(np.minimum(factor * length, _SCALE), ub=_SCALE)]
    options = {"mip_rel_gap": 1e-9, "time_limit": seconds}
    result = milp(value / unit, integrality=1, bounds=bounds, constraints=rows, options=options)
    if result.status == _INFEASIBLE:
        return None, math.inf
    uses = None if result.x is None else np.rint(result.x).astype(np.int64)
    if result.status == _OPTIMAL and uses is not None:
        return uses, float(value @ uses)
    bound = result.get("mip_dual_bound")
    return uses, unit * bound if bound and math.isfinite(bound) else 0.0
