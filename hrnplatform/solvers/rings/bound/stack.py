"""What the search over sets of sites is given, works in, and gives back."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.rings.bound.metric import Metric
from hrnplatform.solvers.rings.bound.tours import Cable

OWN, GIVEN, SCORE, MARK = range(4)
"""A site's tally: what it saves thanks to the members, they thanks to it, its most gain, and when it was
last an option."""


class Savings(NamedTuple):
    """What site i saves if a partner shares its ring, largest first, at `start[i]:start[i + 1]`."""

    start: Ints
    site: Ints
    saving: Floats


class Terms(NamedTuple):
    """`given` lists the savings by the site that makes them possible."""

    metric: Metric
    cable: Cable
    own: Savings
    given: Savings
    least: int
    most: int
    hubs: int


class Prices(NamedTuple):
    """By site. The prizes are lowered in place."""

    prize: Floats
    hub: Floats


class Patience(NamedTuple):
    """Below 1, `hope` scales down the savings among the sites still to join, so that rings may be missed.

    A search that takes more than `work` is cut short: its first site's prize falls by `relief`, then more.
    """

    hope: float
    work: int
    relief: float


class Stack(NamedTuple):
    """Room to work in. With k + 1 `members`, the next is one of the first `width[k]` of `options[k]`.

    `floor[k]` bounds the value that each leads to, but for the members' prizes. `tried[k]` of them are done.
    The members have a `tour` and have `saved` traffic. By site: the `detour` at each depth, the distance
    `apart` from each member, and a `tally`.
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
    tally: Floats
    step: Floats
    path: Floats
    top: Floats
    work: Ints


class Found(NamedTuple):
    """The first `used[0]` rows are rings: their sites padded with -1, tours, and each site's savings."""

    sites: Ints
    tour: Floats
    saved: Floats
    used: Ints


def stack_for(n: int, most: int) -> Stack:
    return Stack(
        members=np.zeros(most, np.int64),
        width=np.zeros(most, np.int64),
        tried=np.zeros(most, np.int64),
        options=np.zeros((most + 1, n), np.int64),
        floor=np.zeros((most, n)),
        tour=np.zeros(most),
        saved=np.zeros(most),
        detour=np.zeros((n, most)),
        apart=np.zeros((n, most)),
        tally=np.zeros((n, 4)),
        step=np.zeros((most, most)),
        path=np.zeros((1 << (most - 1), most)),
        top=np.zeros(most),
        work=np.zeros(1, np.int64),
    )
