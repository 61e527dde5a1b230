"""The working memory of one thread's pricing."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Flags, Floats, Ints
from hrnplatform.solvers.rings.bpc.master.columns import Sites


class PartialPath(NamedTuple):
    """The first sites of a ring. Row d of each later array describes the first d of them.

    `links` is their cost and `collected` what they collect, net of traffic. `load` is the least that they put
    on the ring, and `path_demand[d, v]` their demand with site v. `base[v]` is what v collects by itself.
    """

    sites: Sites
    numbers: Ints
    holds: Flags
    base: Floats
    links: Floats
    length: Floats
    collected: Floats
    load: Floats
    path_demand: Floats


class Positions(NamedTuple):
    """The sites that can still take position t after d sites: the first `counts[d, t]` of `sites[d, t]`.

    `prize[d, v]` is the most that v can collect, and `rest[d, t, v]` the least that the ring can cost from
    v at position t onwards. `bound[d, v]` is the least reduced cost of a ring with v next, and `load[d]`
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
    """The best walk to each position and site, its last step, and the best with another last step."""

    best: Floats
    step: Sites
    other: Floats


class Candidates(NamedTuple):
    """The sites that can still take some position, as a list and as marks; `ranked` omits most others."""

    sites: Sites
    marks: Flags
    best_prize: Floats
    added_load: Floats
    ranked: Sites


class ReducedArcs(NamedTuple):
    """What the link from x to y costs later in the ring, as `into[y, x]` and as `out_of[x, y]`.

    It is infinite once the path has `eliminated_at[y, x]` sites.
    """

    into: Floats
    out_of: Floats
    eliminated_at: Sites


class PricingMemory(NamedTuple):
    """All of a thread's arrays. The tabu search may not move site v until step `tabu_until[v]`."""

    path: PartialPath
    positions: Positions
    forward: Labels
    backward: Labels
    candidates: Candidates
    reduced_arcs: ReducedArcs
    tabu_until: Ints


def new_memory(n: int, most_sites: int) -> PricingMemory:
    depth = most_sites + 1
    sites = np.zeros(depth, np.int16), np.zeros(depth, np.int64), np.zeros(n, bool)
    path = PartialPath._make((*sites, np.zeros(n), *np.zeros((4, depth)), np.zeros((depth, n))))
    held = np.zeros((depth, depth, n), np.int16), np.zeros((depth, depth), np.int64)
    (prize, bound, floor), rest = np.zeros((3, depth, n)), np.zeros((depth, depth, n))
    positions = Positions(*held, prize, rest, bound, floor, np.zeros(depth), np.zeros(depth, np.int64))
    forward, backward = (
        Labels(np.zeros((depth, n)), np.zeros((depth, n), np.int16), np.zeros((depth, n))) for _ in range(2)
    )
    lists = np.zeros(n + 2, np.int16), np.zeros(n, bool), np.zeros(n + 1), np.zeros(n)
    candidates = Candidates(*lists, np.zeros((n, n), np.int16))
    reduced_arcs = ReducedArcs(np.zeros((n, n)), np.zeros((n, n)), np.zeros((n, n), np.int16))
    return PricingMemory(path, positions, forward, backward, candidates, reduced_arcs, np.zeros(n, np.int64))
