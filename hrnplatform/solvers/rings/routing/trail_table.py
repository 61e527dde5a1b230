"""The cheapest closed trails of a map, listed once, so that pricing a ring is a look-up.

A proof asks for the cost of millions of site sets, but a sparse map has only thousands of cheap trails.
A set's ring is the first trail, in order of cost, that passes all of its sites.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import inner, lean
from hrnplatform.solvers.rings.routing.routing_graph import RoutingGraph, link_bounds

Bits = NDArray[np.uint64]

_MOST_SITES = 400
_MOST_TRAILS = 1 << 17
_MOST_STEPS = 12_000_000
_STEPS_A_SET = 100
"""A map of few sites has few sets, and then listing must not take longer than routing them all."""
_GROWTH = 1.12


class TrailTable(NamedTuple):
    """Listed trails, each in one block. Bit `t` of `holds[v]` says that trail `t` passes site `v`.

    For each set of sites that a trail passes at a cost below `reach`, the cheapest is listed.
    """

    holds: Bits
    cost: Floats
    length: Floats
    reach: float


class _TrailsBySites(NamedTuple):
    """Trails by the set of sites that they pass. `slots` is a hash table of their numbers."""

    passes: Bits
    cost: Floats
    length: Floats
    slots: Ints
    size: Ints


class _DepthFirstState(NamedTuple):
    """By depth: the next arc to try, and the cost, the sites and a hash of the ducts so far.

    `used` goes by resource. A hash is made of the resources' random `keys`, and `met` holds earlier ones.
    """

    trying: Ints
    spent: Floats
    passes: Bits
    hashes: Ints
    used: Ints
    keys: Ints
    met: Ints


def trail_table(ducts: RoutingGraph) -> TrailTable:
    """As far as a fixed number of steps reaches."""
    n, m = len(ducts.graph.first) - 1, len(ducts.graph.head) // 2
    words, table = -(-n // 64), TrailTable(np.zeros((n, 0), np.uint64), np.zeros(0), np.zeros(0), 0.0)
    if not ducts.diverse or n > _MOST_SITES:
        return table
    home = link_bounds(ducts, ducts.cost)
    trying, hashes = np.zeros((2, m + 2), np.int64)
    passes, keys = np.zeros((m + 2, words), np.uint64), np.random.default_rng(0).integers(2**63, size=m + n)
    met = np.zeros(1 << min(n + 4, 19), np.int64)
    walk = _DepthFirstState(trying, np.zeros(m + 2), passes, hashes, np.zeros(m + n, np.int64), keys, met)
    figures, slots = np.zeros((2, _MOST_TRAILS)), np.full(2 * _MOST_TRAILS, -1, np.int64)
    sets = np.zeros((_MOST_TRAILS, words), np.uint64)
    found = _TrailsBySites(sets, figures[0], figures[1], slots, np.zeros(1, np.int64))
    steps, limit, reach = min(_MOST_STEPS, _STEPS_A_SET << n), 0.0, 0.0
    while reach < np.inf:
        met.fill(0)
        beyond, steps = _list_trails(ducts, home, limit, steps, walk, found)
        if steps <= 0:
            break
        reach, limit = beyond, beyond * _GROWTH
    cost = found.cost[: found.size[0]]
    order = np.argsort(cost, kind="stable")[: np.count_nonzero(cost < reach)]
    bits = np.unpackbits(found.passes[order].view(np.uint8), axis=1, count=n, bitorder="little")
    holds = np.packbits(np.pad(bits.T, ((0, 0), (0, -len(order) % 64))), axis=1, bitorder="little")
    return TrailTable(np.ascontiguousarray(holds).view(np.uint64), cost[order], found.length[order], reach)


@lean
def _list_trails(
    ducts: RoutingGraph, home: Floats, limit: float, steps: int, walk: _DepthFirstState, found: _TrailsBySites
) -> tuple[float, int]:
    """Record all trails up to the limit. Returns a bound on the others, and the steps left, if any.

    A trail starts at its lowest site, by the first of its ducts there.
    """
    (first, _, head, resource), block = ducts.graph, ducts.blocks.of_duct
    trying, spent, passes, hashes, used, keys, met = walk
    m, beyond, shared, cost = len(head) // 2, np.inf, ducts.shared, ducts.cost
    for root in range(len(first) - 1):
        depth, trying[0], hashes[0] = 0, first[root], keys[m + root]
        while steps > 0:
            v, arc = head[trying[depth - 1] - 1] if depth else root, trying[depth]
            if arc == first[v + 1]:
                if not depth:
                    break
                depth -= 1
                used[resource[trying[depth] - 1]] = used[m + v] = 0
                continue
            trying[depth] += 1
            e, w, opening = resource[arc], head[arc], resource[trying[0] - 1]
            if w < root or used[e] or used[m + w] or shared[e] or block[e] != block[opening]:
                continue
            if (v == root or w == root) and e < opening:
                continue
            steps, so_far = steps - 1, spent[depth] + cost[e]
            if so_far + home[root, w] > limit:
                beyond = min(beyond, so_far + home[root, w])
                continue
            bit, key = np.uint64(1) << np.uint64(w & 63), hashes[depth] ^ keys[e]
            if passes[depth, w >> 6] & bit:
                # A walk that closes a loop may have taken the same ducts before, in another order.
                if met[key & (len(met) - 1)] == key:
                    continue
                met[key & (len(met) - 1)] = key
            depth += 1
            hashes[depth] = key
            for word in range(passes.shape[1]):
                passes[depth, word] = passes[depth - 1, word]
            passes[depth, w >> 6] |= bit
            trying[depth], spent[depth], used[e], used[m + w] = first[w], so_far, 1, not shared[m + w]
            if w == root:
                steps = steps if _record(ducts, walk, depth, found) else 0
                trying[depth] = first[w] if shared[m + w] else first[w + 1]
    return beyond, steps


@inner
def _record(ducts: RoutingGraph, walk: _DepthFirstState, depth: int, found: _TrailsBySites) -> bool:
    """Keep the trail if it is the cheapest for its sites. False if there is no room."""
    passes, slot = walk.passes[depth], np.int64(0)
    for word in passes:
        slot = (slot ^ np.int64(word)) * 0x2545F4914F6CDD1D
        slot = (slot ^ (slot >> 32)) * 0x2545F4914F6CDD1D
    slot, same = slot >> 40, False
    while not same:
        slot = (slot + 1) & (len(found.slots) - 1)
        if found.slots[slot] < 0:
            if found.size[0] == len(found.cost):
                return False
            found.slots[slot], found.cost[found.size[0]] = found.size[0], np.inf
            for word in range(len(passes)):
                found.passes[found.size[0], word] = passes[word]
            found.size[0] += 1
        same = True
        for word in range(len(passes)):
            same &= found.passes[found.slots[slot], word] == passes[word]
    t = found.slots[slot]
    if walk.spent[depth] < found.cost[t]:
        found.cost[t], found.length[t] = walk.spent[depth], 0.0
        for at in range(depth):
            found.length[t] += ducts.length[ducts.graph.resource[walk.trying[at] - 1]]
    return True


@inner
def first_through(holds: Bits, stops: Ints) -> int:
    """The cheapest listed trail through two or more sites of one block, or -1."""
    one, other = holds[stops[0]], holds[stops[-1]]
    for word in range(len(one)):
        common, at = one[word] & other[word], 1
        while common and at < len(stops) - 1:
            common, at = common & holds[stops[at], word], at + 1
        if common:
            bit = 0
            while not (common >> np.uint64(bit)) & np.uint64(1):
                bit += 1
            return 64 * word + bit
    return -1
