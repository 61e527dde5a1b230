"""A node of the tree: the designs that its decisions allow, and what is known about them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Bytes, Flags, Ints
from hrnplatform.solvers.rings.bpc.master.columns import Columns
from hrnplatform.solvers.rings.bpc.master.linear_program import WarmStart
from hrnplatform.solvers.rings.bpc.master.rows import Rows
from hrnplatform.solvers.rings.bpc.pricing.restrictions import BranchingRestrictions, admitted
from hrnplatform.solvers.rings.evaluate import RingRules

Pairs = tuple[tuple[int, int], ...]


class ColumnPool(NamedTuple):
    """Listed rings. Every design of the node that costs less than `ceiling` is made of the `live` ones.

    `wider(bound, cutoff)` may give a pool whose ceiling is above the bound.
    """

    rings: Columns
    live: Ints
    ceiling: float = -np.inf
    wider: "Callable[[float, float], ColumnPool | None] | None" = None


class BackboneKind(NamedTuple):
    """The kind of backbone. One of two hubs has 2 `copies`; a `deep` one stands for several levels.

    `offset` is the part of the cost that no column bears. If the backbone is `on_ducts`, its links
    are the ducts that it takes, not the pairs of hubs that it joins.
    """

    copies: int
    deep: bool
    offset: float
    on_ducts: bool = False


@dataclass(slots=True)
class Node:
    """A node. `rings` is the range of the number of local rings, and `load` that of the backbone's load.

    `new_rows` are decisions that the master in `warm` lacks. Arrays are shared, so never written to.
    """

    backbone: BackboneKind
    rings: tuple[int, int]
    load: tuple[float, float]
    role: Bytes
    open_links: Flags
    warm: WarmStart
    pool: ColumnPool
    together: Pairs = ()
    apart: Pairs = ()
    new_rows: Rows | None = None
    bound: float = -np.inf
    depth: int = 0

    def restrictions(self, rules: RingRules) -> BranchingRestrictions:
        """A size is allowed only if the other sites can then fill the other rings."""
        n, sizes = len(self.role), np.arange(rules.max_size + 1)
        fewest = np.maximum(-((sizes - n) // rules.max_size), self.rings[0] - 1)
        most = np.minimum((n - sizes) // rules.min_size, self.rings[1] - 1)
        pairs = (np.array(pairs, np.int64).reshape(-1, 2) for pairs in (self.together, self.apart))
        allowed = (sizes >= rules.min_size) & (fewest <= most)
        return BranchingRestrictions(self.role, next(pairs), next(pairs), allowed)

    def usable(self, restrictions: BranchingRestrictions, columns: Columns) -> Flags:
        is_open = self.open_links[columns.sites[:, 0], columns.sites[:, 1]] if len(self.open_links) else False
        return admitted(restrictions, columns, np.arange(len(columns.size))) & ((columns.size > 0) | is_open)
