"""Put the removed sites back, then give each ring its hubs and their places, level by level upwards."""

import math

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.links import link_cost
from hrnplatform.solvers.rings.search.dice import below, chance
from hrnplatform.solvers.rings.search.edit import insert, promote
from hrnplatform.solvers.rings.search.estimate import cheapest_spot, weigh_rings
from hrnplatform.solvers.rings.search.hubs import elect, queue_hubless
from hrnplatform.solvers.rings.search.mend import mend
from hrnplatform.solvers.rings.search.price import is_hopeless
from hrnplatform.solvers.rings.search.spots import gather, gather_anywhere
from hrnplatform.solvers.rings.search.state import State


@inner
def recreate(s: State, limit: float) -> bool:
    """False if the step is given up, as it will not get within the limit.

    `s.queue` holds the absent sites. At the heights above, it holds the rings below that lack a hub.
    """
    for height in range(s.depth):
        if height:
            queue_hubless(s, height - 1)
        if height == 1 and s.tally[0].queued and is_hopeless(s, limit):
            return False
        _shuffle(s)
        _place_queue(s, height)
    return True


@inner
def _shuffle(s: State) -> None:
    for k in range(s.tally[0].queued - 1, 0, -1):
        other = below(s, k + 1)
        s.queue[k], s.queue[other] = s.queue[other], s.queue[k]


@inner
def _site_of(s: State, height: int, item: int) -> int:
    return s.rings[item].first % s.n if height else item


@inner
def _bring_nearest(s: State, height: int, at: int, site: int) -> None:
    """Let the next in the queue be the one nearest to a site."""
    least = math.inf
    for k in range(at, s.tally[0].queued):
        cost = link_cost(s.links, site, _site_of(s, height, s.queue[k]))
        if cost < least:
            least, s.queue[at], s.queue[k] = cost, s.queue[k], s.queue[at]


@inner
def _shortfall(s: State, height: int) -> int:
    """How many members the touched rings of a height lack."""
    lacking = 0
    for k in range(s.tally[0].rings):
        number = s.touched_rings[k]
        if height * s.n <= number < (height + 1) * s.n and s.rings[number].size:
            lacking += max(0, s.levels[height].min_size - s.rings[number].size)
    return lacking


@inner
def _place_queue(s: State, height: int) -> None:
    """Cheapest insertion would never start a ring, so a new one is handed its founders."""
    tally, level = s.tally[0], s.levels[height]
    top, founders, founder = height == s.depth - 1, 0, 0
    lacking = 0 if top else _shortfall(s, height)
    for at in range(tally.queued):
        left, tally.spots = tally.queued - at, 0
        if founders:
            _bring_nearest(s, height, at, founder)
        item = s.queue[at]
        site = _site_of(s, height, item)
        only = level.newest if founders or (top and level.count) else _former_ring(s, height, item)
        if s.stage_one and height:
            promote(s, elect(s, height, item)[0])
            continue
        if only >= 0:
            gather(s, height, site, only, s.n + 1)
            founders = max(0, founders - 1)
        elif _founds_ring(s, height, at == 0, left - lacking):
            founders, founder = _founding_size(s, height, left - lacking) - 1, site
        else:
            _find_room(s, height, site, left <= lacking)
        size = _place(s, height, item)
        lacking += level.min_size - 1 if size == 1 else -(size <= level.min_size)


@inner
def _former_ring(s: State, height: int, item: int) -> int:
    """A ring that only changes its hub mostly keeps its parent, which saves booking its traffic anew."""
    parent, level = s.rings[item].parent if height > s.tally[0].height else -1, s.levels[height]
    fits = parent >= 0 and 0 < s.rings[parent].size < level.max_size and level.count >= level.least
    return parent if fits and chance(s, 0.85) else -1


@inner
def _founds_ring(s: State, height: int, first: bool, spare: int) -> bool:
    tally, level = s.tally[0], s.levels[height]
    wanted = (
        tally.founding and tally.height == height and spare >= level.min_size and level.count < level.most
    )
    return level.count < level.least or (wanted and (first or chance(s, tally.zeal)))


@inner
def _founding_size(s: State, height: int, spare: int) -> int:
    """Good rings are mostly as small or as large as they may be."""
    level = s.levels[height]
    least, most = (
        level.min_size,
        min(level.max_size, spare - level.min_size * max(0, level.least - level.count - 1)),
    )
    if most <= least or chance(s, 0.3):
        return least
    return most if chance(s, 0.4) else least + below(s, most - least + 1)


@inner
def _find_room(s: State, height: int, site: int, urgent: bool) -> None:
    """Leaves no spots if a new ring is the best way out."""
    tally, level = s.tally[0], s.levels[height]
    for below_size in (level.min_size if urgent else 0, level.max_size, s.n + 1):
        if below_size > level.max_size and level.count < level.most:
            return
        if below_size:
            gather(s, height, site, -1, below_size)
            if not tally.spots and (
                below_size > level.max_size or (tally.building and level.count >= level.most)
            ):
                gather_anywhere(s, height, below_size)
            if tally.spots:
                return


@inner
def _place(s: State, height: int, item: int) -> int:
    """Insert at the best of the spots, or in a new ring if there are none. Returns the ring's size."""
    weigh_rings(s, height, item)
    if height:
        hub, after = elect(s, height, item)
        promote(s, hub)
        number = hub + s.n
    else:
        number, after = item, cheapest_spot(s, 0, item, math.inf)[1]
    into = s.nodes[after].ring if after >= 0 else _empty_ring(s, height, number)
    insert(s, height, number, into, after)
    if s.tally[0].building and s.arcs.routed:
        mend(s, into, math.inf)
    return s.rings[into].size


@inner
def _empty_ring(s: State, height: int, number: int) -> int:
    """A site's old ring if it is free, since a ring of any other number counts as a move."""
    home = s.changes.home[number] if height == 0 and s.lanes == 1 else -1
    if 0 <= home < s.n and not s.rings[home].size:
        return home
    if height == s.depth - 1:
        return height * s.n
    k = below(s, s.n)
    for tried in range(2 * s.n):
        k = (k + 1) % s.n
        if not s.rings[height * s.n + k].size and (k % s.lanes == s.lane or tried >= s.n):
            break
    return height * s.n + k
