"""What one round of pricing is asked for."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.rings.exact.columns import Sites
from hrnplatform.solvers.rings.exact.costing import Settled
from hrnplatform.solvers.rings.exact.prices import Prices
from hrnplatform.solvers.rings.exact.scope import Scope
from hrnplatform.solvers.rings.exact.space import Space


class Quest(NamedTuple):
    """The best `keep` rings below `limit` at each start, or all if 0.

    It is exact if `optimism` is 1 and `width` spans all of `near`, and no walk runs out of its `steps`
    and no batch of starts out of its `work`.
    A ring's other hub, and in stage one its every other site, comes after its start in `rank`.
    `lure` is what a site can earn as that other hub, before its demand within the ring.
    With `seeds`, a ring for each start, the steps are swaps of their sites instead, which prove nothing.
    """

    limit: float
    keep: int
    steps: int
    optimism: float
    width: int
    near: Ints
    rank: Ints
    lure: Floats
    seeds: Sites
    work: int


class Round(NamedTuple):
    space: Space
    prices: Prices
    scope: Scope
    quest: Quest
    settled: Settled
    halt: NDArray[np.int8]
