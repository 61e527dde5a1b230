"""Integer programs that route a ring, for what the compiled search cannot finish."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.mip.highs import LinearRows, solve_integer_program
from hrnplatform.solvers.rings.routing.pieces import Piece

_SCALE = 1e4
"""What a typical trail's value, and the length limit, are scaled to, so that tolerances stay relative."""


class TrailProgram(NamedTuple):
    """A routing to find. `price`, `length` and `shared` go by resource; `typical` is about its value."""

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


def trail_in_any_order(program: TrailProgram) -> tuple[list[int], float]:
    """The ducts of the best trail, if it was found, and a lower bound.

    A closed trail is a connected set of ducts with an even number at each site, in which a chain of
    fixed links counts as one more duct. Parts that come out apart are tied by a cut, and it runs again.
    """

    (m, _), price, shared = program.ends.shape, program.price, program.shared
    n = len(price) - m
    chains = np.array([(p.sites[0], p.sites[-1]) for p in program.pieces if p.routes], int).reshape(-1, 2)
    stops = np.unique([(p.sites[0], p.sites[-1]) for p in program.pieces])
    touching = abs(_incidence(program.ends, n))
    pinned = np.bincount(chains.ravel(), minlength=n)
    least, most = np.zeros(m + n), np.r_[np.where(shared[:m], 2, 1), np.where(shared[m:], m, 1)]
    most[np.isinf(price)] = 0
    least[m + stops], most[m + stops] = 1, np.maximum(most[m + stops], 1)
    rows = [LinearRows(sparse.hstack([touching, -2 * sparse.eye_array(n)]), -pinned, -pinned)]
    rows += _no_dead_ends(program, touching, pinned)
    duct, bound = np.r_[np.arange(m), np.full(n, -1)], 0.0
    while True:
        uses, proven = _solve(program, duct, least, most, rows)
        bound = max(bound, proven)
        if uses is None or bound >= program.cutoff:
            return [], bound
        a, b = np.r_[program.ends[uses[:m] > 0], chains].T
        _, part = connected_components(sparse.coo_array((np.ones(len(a)), (a, b)), (n, n)), directed=False)
        if len(apart := np.unique(part[stops])) == 1:
            return np.repeat(np.arange(m), uses[:m]).tolist(), bound
        crossing = (part[program.ends[:, 0]] == apart[:, None]) ^ (part[program.ends[:, 1]] == apart[:, None])
        rows.append(LinearRows(sparse.csr_array(np.pad(crossing, ((0, 0), (0, n))), dtype=float), 2))


def _no_dead_ends(program: TrailProgram, touching: sparse.csr_array, pinned: Ints) -> list[LinearRows]:
    """A duct that is taken once needs another at each end. Parity implies it, but not in fractions."""

    ducts = np.flatnonzero(~program.shared[: len(program.ends)])
    sites, count = program.ends[ducts].ravel(), 2 * len(ducts)
    cells = np.arange(count), ducts.repeat(2)
    own = sparse.coo_array((np.full(count, 2.0), cells), (count, len(program.ends)))
    rows = sparse.hstack([touching[sites] - own, sparse.coo_array((count, len(pinned)))])
    return [LinearRows(rows, -pinned[sites])] if count else []


def trail_in_order(program: TrailProgram) -> tuple[list[int], float]:
    """The ducts of the best trail in turn, if it was found, and a lower bound: one unit of flow a link."""

    ends, price, shared, pieces = (program.ends, program.price, program.shared, program.pieces)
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
        LinearRows(flow, supply.ravel(), supply.ravel()),
        LinearRows(once, 0, np.where(shared, np.inf, 1)),
    ]
    uses, bound = _solve(program, duct, np.zeros(len(duct)), most, rows)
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
    cells = arcs.ravel(), np.arange(count).repeat(2)
    return sparse.csr_array((np.tile([1.0, -1.0], count), cells), (n, count))


def _solve(
    program: TrailProgram, duct: Ints, least: Floats, most: np.ndarray, rows: list[LinearRows]
) -> tuple[Ints | None, float]:
    """The best whole numbers found and a lower bound. `duct` says which duct a variable takes, or -1."""

    seconds = program.seconds_left()
    if seconds <= 0:
        return None, 0.0
    unit = (program.typical or 1.0) / _SCALE
    value = np.where(duct < 0, 0.0, np.nan_to_num(program.price[duct], posinf=0.0))
    if program.max_length < np.inf:
        length = np.where(duct < 0, 0.0, program.length[duct])
        most = np.where(length > program.max_length, 0, most)
        factor = _SCALE / (program.max_length or 1.0)
        rows = [*rows, LinearRows(np.minimum(factor * length, _SCALE)[None], high=_SCALE)]
    uses, bound = solve_integer_program(value / unit, least, most, rows, seconds)
    return uses, unit * max(bound, 0.0)
