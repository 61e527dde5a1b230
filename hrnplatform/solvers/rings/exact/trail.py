"""The working memory of one thread's walk through the rings of one start site and one size."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.rings.exact.columns import Sites


class Path(NamedTuple):
    """The first sites of a ring. Row d of each later array describes the first d of them.

    `links` is their cost and `earned` what they earn, net of traffic. `load` is the least that they put
    on the ring, and `bond[d, v]` their demand with site v. `base[v]` is what v earns by itself.
    """

    sites: Sites
    numbers: Ints
    holds: Flags
    base: Floats
    links: Floats
    length: Floats
    earned: Floats
    load: Floats
    bond: Floats


class Places(NamedTuple):
    """After d sites, the first `counts[d, t]` of `sites[d, t]` are those that can still take place t.

    `prize[d, v]` is the most that v can earn, and `rest[d, t, v]` the least that the ring can cost from
    v at place t onwards. `bound[d, v]` is the least reduced cost of a ring with v next, and `load[d]`
    the least load. `floor[d, v]` is the least link cost of a routed ring with v.
    """

    sites: Sites
    counts: Ints
    prize: Floats
    rest: Floats
    bound: Floats
    floor: Floats
    load: Floats
    tried: Ints


class Labels(NamedTuple):
    """For each place and site, the best walk there, its last step, and the best with another last step."""

    best: Floats
    step: Sites
    other: Floats


class Living(NamedTuple):
    """The sites that can still take some place, as a list and as marks; `ranked` omits most others."""

    sites: Sites
    marks: Flags
    hope: Floats
    burden: Floats
    ranked: Sites


class Onward(NamedTuple):
    """What the link from x to y costs later in the ring, as `into[y, x]` and as `out_of[x, y]`.

    It is infinite once the path has `struck[y, x]` sites.
    """

    into: Floats
    out_of: Floats
    struck: Sites


class Trail(NamedTuple):
    """`rests[v]` is the step of a tabu search until which site v stays in or out of the ring."""

    path: Path
    places: Places
    ahead: Labels
    behind: Labels
    living: Living
    onward: Onward
    rests: Ints


def new_trail(n: int, most_sites: int) -> Trail:
    depth = most_sites + 1
    path = Path(
        np.zeros(depth, np.int16),
        np.zeros(depth, np.int64),
        np.zeros(n, bool),
        np.zeros(n),
        np.zeros(depth),
        np.zeros(depth),
        np.zeros(depth),
        np.zeros(depth),
        np.zeros((depth, n)),
    )
    places = Places(
        np.zeros((depth, depth, n), np.int16),
        np.zeros((depth, depth), np.int64),
        np.zeros((depth, n)),
        np.zeros((depth, depth, n)),
        np.zeros((depth, n)),
        np.zeros((depth, n)),
        np.zeros(depth),
        np.zeros(depth, np.int64),
    )
    ahead, behind = (
        Labels(np.zeros((depth, n)), np.zeros((depth, n), np.int16), np.zeros((depth, n))) for _ in range(2)
    )
    lists = np.zeros(n + 2, np.int16), np.zeros(n, bool), np.zeros(n + 1), np.zeros(n)
    living = Living(*lists, np.zeros((n, n), np.int16))
    onward = Onward(np.zeros((n, n)), np.zeros((n, n)), np.zeros((n, n), np.int16))
    return Trail(path, places, ahead, behind, living, onward, np.zeros(n, np.int64))
