"""The rings that the decisions on the way to a node of the tree still allow."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Flags, Ints
from hrnplatform.solvers.jit import folded, lean
from hrnplatform.solvers.rings.exact.columns import Columns, Sites
from hrnplatform.solvers.rings.exact.numbers import wide
from hrnplatform.solvers.rings.rules import BARRED, REQUIRED


class Scope(NamedTuple):
    """`together` and `apart` list pairs of sites. `sizes[k]` says whether a ring may have k sites."""

    role: NDArray[np.int8]
    together: Ints
    apart: Ints
    sizes: Flags


@folded
def admits(scope: Scope, sites: Sites, second: int, holds: Flags) -> bool:
    """`holds` marks the ring's sites."""
    for i in range(len(sites)):
        if scope.role[sites[i]] == (BARRED if i == 0 or sites[i] == second else REQUIRED):
            return False
    for p in range(len(scope.together)):
        if holds[scope.together[p, 0]] != holds[scope.together[p, 1]]:
            return False
    for p in range(len(scope.apart)):
        if holds[scope.apart[p, 0]] and holds[scope.apart[p, 1]]:
            return False
    return scope.sizes[len(sites)]


def admitted(scope: Scope, columns: Columns, which: Ints) -> Flags:
    """Links are always admitted."""
    allowed = np.ones(len(which), bool)
    _admit_each(scope, columns, which, np.zeros(len(scope.role), bool), allowed)
    return allowed


@lean
def _admit_each(scope: Scope, columns: Columns, which: Ints, holds: Flags, allowed: Flags) -> None:
    for i in range(len(which)):
        sites = columns.sites[which[i], : columns.size[which[i]]]
        if len(sites):
            for site in sites:
                holds[site] = True
            allowed[i] = admits(scope, sites, wide(columns.second[which[i]]), holds)
            for site in sites:
                holds[site] = False
