"""Positions for sites that have none, so that the picture's distances resemble those over the links."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import spsolve
from scipy.spatial.distance import cdist

from hrnplatform.model.arrays import Floats, Ints

_PIVOTS = 40
_MOST_FOR_STRESS = 800
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def lay_out(count: int, ends: Ints, lengths: Floats) -> Floats:
    """Scaling from a few pivots (Brandes and Pich), then stress majorisation where that is affordable."""
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    # A floor on lengths keeps sites apart that are joined by very short links.
    graph = csr_array((lengths / (lengths.mean() or 1) + 0.3, tuple(ends.T)), (count, count))
    pivots = np.unique(np.linspace(0, count - 1, _PIVOTS).astype(int))
    squares = _distances(graph, pivots).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    xy = axes[:, :2] * np.sqrt(weights[:2])
    xy += _scatter(count) * 0.01 * np.ptp(xy)
    return _relax(xy, _distances(graph, np.arange(count))) if count <= _MOST_FOR_STRESS else xy


def fill_in(xy: Floats, ends: Ints) -> Floats:
    """Put each site that has no position among its neighbours, and a little aside so that none coincide."""
    missing = np.isnan(xy[:, 0])
    joined = csr_array((np.ones(len(ends)), tuple(ends.T)), (len(xy), len(xy)))
    rows = (joined + joined.T)[missing]
    # The slight pull to the middle settles sites that no link ties to a placed one.
    system = diags_array(rows.sum(axis=1) + 1e-6) - rows[:, missing]
    pull = rows[:, ~missing] @ xy[~missing] + 1e-6 * xy[~missing].mean(axis=0)
    filled = xy.copy()
    aside = _scatter(int(missing.sum())) * 0.03 * (np.ptp(xy[~missing], axis=0).max() or 1)
    filled[missing] = spsolve(system.tocsc(), pull).reshape(-1, 2) + aside
    return filled


def _distances(graph: csr_array, sources: Ints) -> Floats:
    found = dijkstra(graph, directed=False, indices=sources)
    return np.where(np.isfinite(found), found, found[np.isfinite(found)].max() + 1)


def _relax(xy: Floats, wanted: Floats) -> Floats:
    weight = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    inverse = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / len(xy))
    for _ in range(100):
        push = weight * wanted / np.maximum(cdist(xy, xy), 1e-9)
        xy = inverse @ (push.sum(axis=1)[:, None] * xy - push @ xy)
    return xy


def _scatter(count: int) -> Floats:
    turn = _GOLDEN_ANGLE * np.arange(count)
    return np.column_stack([np.cos(turn), np.sin(turn)])
