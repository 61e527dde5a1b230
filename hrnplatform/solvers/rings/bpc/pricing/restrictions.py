"""The restrictions that branching has put on a node's rings."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Flags, Ints
from hrnplatform.solvers.compiled.decorators import folded, lean
from hrnplatform.solvers.compiled.intrinsics import wide
from hrnplatform.solvers.rings.bpc.master.columns import Columns, Sites
from hrnplatform.solvers.rings.roles import BARRED, REQUIRED


class BranchingRestrictions(NamedTuple):
    """A node's rules for rings: roles, pairs `together` and `apart`, and the `sizes[k]` allowed."""

    role: Bytes
    together: Ints
    apart: Ints
    sizes: Flags


@folded
def admits(restrictions: BranchingRestrictions, sites: Sites, second: int, holds: Flags) -> bool:
    """`holds` marks the ring's sites."""
    for i in range(len(sites)):
        if restrictions.role[sites[i]] == (BARRED if i == 0 or sites[i] == second else REQUIRED):
            return False
    for p in range(len(restrictions.together)):
        if holds[restrictions.together[p, 0]] != holds[restrictions.together[p, 1]]:
            return False
    for p in range(len(restrictions.apart)):
        if holds[restrictions.apart[p, 0]] and holds[restrictions.apart[p, 1]]:
            return False
    return restrictions.sizes[len(sites)]


def admitted(restrictions: BranchingRestrictions, columns: Columns, which: Ints) -> Flags:
    """Links are always admitted."""
    allowed = np.ones(len(which), bool)
    _admit_each(restrictions, columns, which, np.zeros(len(restrictions.role), bool), allowed)
    return allowed


@lean
def _admit_each(
    restrictions: BranchingRestrictions, columns: Columns, which: Ints, holds: Flags, allowed: Flags
) -> None:
    for i in range(len(which)):
        sites = columns.sites[which[i], : columns.size[which[i]]]
        if len(sites):
            for site in sites:
                holds[site] = True
            allowed[i] = admits(restrictions, sites, wide(columns.second[which[i]]), holds)
            for site in sites:
                holds[site] = False
