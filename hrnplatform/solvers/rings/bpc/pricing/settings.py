"""The input of one round of pricing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.rings.bpc.master.columns import Sites
from hrnplatform.solvers.rings.bpc.master.dual_prices import DualPrices
from hrnplatform.solvers.rings.bpc.pricing.column_cost import CostCorrections
from hrnplatform.solvers.rings.bpc.pricing.data import PricingData
from hrnplatform.solvers.rings.bpc.pricing.restrictions import BranchingRestrictions


class PricingSettings(NamedTuple):
    """The best `keep` rings below `limit` at each start, or all if 0.

    It is exact if `bound_factor` is 1 and `width` spans all of `near`, and no walk runs out of its `steps`
    and no batch of starts out of its `work`.
    A ring's other hub, and in stage one its every other site, comes after its start in `rank`.
    `hub_prize` is what a site can collect as that other hub, before its demand within the ring.
    With `seeds`, a ring for each start, the steps are swaps of their sites instead, which prove nothing.
    """

    limit: float
    keep: int
    steps: int
    bound_factor: float
    width: int
    near: Ints
    rank: Ints
    hub_prize: Floats
    seeds: Sites
    work: int


class PricingRound(NamedTuple):
    data: PricingData
    prices: DualPrices
    restrictions: BranchingRestrictions
    settings: PricingSettings
    corrections: CostCorrections
    halt: NDArray[np.int8]
