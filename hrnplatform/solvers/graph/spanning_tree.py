"""Minimum spanning trees of a matrix of link costs."""

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from hrnplatform.model.arrays import Floats


def spanning_pairs(links: Floats) -> list[tuple[int, int]]:
    """The links of a minimum spanning forest. An infinite cost is a missing link.

    >>> spanning_pairs(np.array([[np.inf, 0, 5], [0, np.inf, 2], [5, 2, np.inf]]))
    [(0, 1), (1, 2)]
    """
    # SciPy reads 0 as no link. A forest stays minimal if every link gets dearer by the same amount.
    finite = np.isfinite(links)
    lifted = np.where(finite, links + (np.abs(links[finite]).max(initial=0.0) * 2 or 1.0), 0.0)
    a, b = minimum_spanning_tree(np.triu(lifted / max(lifted.max(), 1e-300), 1)).nonzero()
    return list(zip(np.minimum(a, b).tolist(), np.maximum(a, b).tolist(), strict=True))
