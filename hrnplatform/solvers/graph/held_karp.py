"""Shortest tours through sets of sites, by the dynamic program of Held and Karp (1962).

A set is the bits of a number. `path[set, v]` is the shortest path through the set from its lowest site to v.
All sets of k sites take O(k² 2^k) time.
"""

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.compiled.decorators import jitable
from hrnplatform.solvers.compiled.intrinsics import lowest_bit


@jitable
def fill_paths(length: Floats, path: Floats, sites: int) -> None:
    """Fill in one set's paths, from those of its subsets with the same lowest site."""
    ends = sites & (sites - 1)
    path[sites, lowest_bit(sites)] = 0.0
    while ends:
        v, ends = lowest_bit(ends), ends & (ends - 1)
        path[sites, v] = shortest_path_to(length, path, sites ^ 1 << v, v)[0]


@jitable
def shortest_path_to(length: Floats, path: Floats, sites: int, v: int) -> tuple[float, int]:
    """The shortest path through a filled set and on to v, and the site before v."""
    shortest, before, ends = np.inf, 0, sites & (sites - 1) or sites
    while ends:
        u, ends = lowest_bit(ends), ends & (ends - 1)
        onward = path[sites, u] + length[v, u]
        shortest, before = (onward, u) if onward < shortest else (shortest, before)
    return shortest, before


@jitable
def shortest_tour(length: Floats, path: Floats, sites: int) -> float:
    """The shortest tour through a filled set. Two sites take their link twice, and one site none."""
    return shortest_path_to(length, path, sites, lowest_bit(sites))[0] if sites & (sites - 1) else 0.0
