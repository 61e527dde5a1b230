"""The input, working memory and output of pricing over sets of sites."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.instance.metric import Metric
from hrnplatform.solvers.rings.bounds.clusters import DiscountedLength

OWN, GIVEN, SCORE, MARK = range(4)
"""A site's row of `by_site`: what it saves thanks to the members, they thanks to it, its most gain, and when
it was last an option.
"""


class Savings(NamedTuple):
    """What site i saves if a partner shares its ring, largest first, at `start[i]:start[i + 1]`."""

    start: Ints
    site: Ints
    saving: Floats


class SetData(NamedTuple):
    """What pricing over sets reads. `given` lists the savings by the site that makes them possible."""

    metric: Metric
    discount: DiscountedLength
    own: Savings
    given: Savings
    least: int
    most: int
    hubs: int


class SitePrizes(NamedTuple):
    """The multipliers, by site. The prizes are lowered in place."""

    prize: Floats
    hub: Floats


class SetSettings(NamedTuple):
    """The effort of pricing. A `bound_factor` below 1 scales down savings to come, and may miss rings.

    A search that takes more than `work` is cut short: its first site's prize falls by `decrement`, then more.
    """

    bound_factor: float
    work: int
    decrement: float


class PricedSets(NamedTuple):
    """The first `used[0]` rows are rings: their sites padded with -1, tours, and each site's savings."""

    sites: Ints
    tour: Floats
    saved: Floats
    used: Ints


class SetMemory(NamedTuple):
    """Room to work in. With k + 1 `members`, the next is one of the first `width[k]` of `options[k]`.

    `floor[k]` bounds the value that each leads to, but for the members' prizes. `tried[k]` of them are done.
    The members have a `tour` and have `saved` traffic. By site: the `detour` at each depth, the distance
    `apart` from each member, and a `by_site`.
    """

    members: Ints
    width: Ints
    tried: Ints
    options: Ints
    floor: Floats
    tour: Floats
    saved: Floats
    detour: Floats
    apart: Floats
    by_site: Floats
    step: Floats
    path: Floats
    top: Floats
    work: Ints
    found: PricedSets


def new_memory(n: int, most: int, found: PricedSets) -> SetMemory:
    return SetMemory(
        members=np.zeros(most, np.int64),
        width=np.zeros(most, np.int64),
        tried=np.zeros(most, np.int64),
        options=np.zeros((most + 1, n), np.int64),
        floor=np.zeros((most, n)),
        tour=np.zeros(most),
        saved=np.zeros(most),
        detour=np.zeros((n, most)),
        apart=np.zeros((n, most)),
        by_site=np.zeros((n, 4)),
        step=np.zeros((most, most)),
        path=np.zeros((1 << most, most)),
        top=np.zeros(most),
        work=np.zeros(1, np.int64),
        found=found,
    )
