"""How far apart sites are over the links that could be built."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, minimum_spanning_tree, shortest_path

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.grouping.rules import Choice, Pair, Rules


def least_link(rules: Rules, per_cost: float = 1.0, per_length: float = 0.0) -> Floats:
    """For each pair, the least `per_cost × cost + per_length × length` of one link, or infinity."""
    if rules.straight:
        matrix = (per_cost + per_length) * rules.distances
        np.fill_diagonal(matrix, np.inf)
        return matrix
    return link_matrix(rules, lambda ducts: min(per_cost * x.cost + per_length * x.length for x in ducts))


def link_matrix(rules: Rules, value: Callable[[list[Choice]], float]) -> Floats:
    """A value of the listed links of each pair, and infinity where there is none."""
    matrix = np.full((rules.n, rules.n), np.inf)
    a, b = np.array(list(rules.ducts), int).reshape(-1, 2).T
    matrix[a, b] = matrix[b, a] = [value(ducts) for ducts in rules.ducts.values()]
    return matrix


def least_path(links: Floats) -> Floats:
    """The least total of `links` along a path, for each pair."""
    return shortest_path(csgraph_from_dense(links, null_value=np.inf), directed=False)


def spanning_pairs(links: Floats) -> list[Pair]:
    """A minimum spanning forest."""
    # SciPy reads 0 as no link. A forest stays minimal if every link gets dearer by the same amount.
    finite = np.isfinite(links)
    lifted = np.where(finite, links + (np.abs(links[finite]).max(initial=0.0) * 2 or 1.0), 0.0)
    a, b = minimum_spanning_tree(np.triu(lifted / max(lifted.max(), 1e-300), 1)).nonzero()
    return list(zip(np.minimum(a, b).tolist(), np.maximum(a, b).tolist(), strict=True))


def nearest_first(apart: Floats) -> np.ndarray:
    """For each site, every site by distance, itself first."""
    apart = apart.copy()
    np.fill_diagonal(apart, -np.inf)
    return np.argsort(apart, axis=1, kind="stable")
