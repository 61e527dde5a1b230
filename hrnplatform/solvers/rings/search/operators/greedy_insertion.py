"""Recreate by greedy insertion: first the removed sites, then the hubs of each level upwards."""

import math

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.random import below, chance
from hrnplatform.solvers.instance.distances import link_cost
from hrnplatform.solvers.rings.search.operators.hub_choice import choose_hub, queue_hubless
from hrnplatform.solvers.rings.search.operators.insertion_cost import cheapest_position, weigh_rings
from hrnplatform.solvers.rings.search.operators.insertion_positions import list_all_positions, list_positions
from hrnplatform.solvers.rings.search.routes.reroute import reroute
from hrnplatform.solvers.rings.search.solution.cost import is_hopeless
from hrnplatform.solvers.rings.search.solution.edit import insert, promote
from hrnplatform.solvers.rings.search.solution.state import SearchState


@inner
def recreate(s: SearchState, limit: float) -> bool:
    """False if the step is given up, as it will not get within the limit.

    `s.queue` holds the absent sites. At the heights above, it holds the rings below that lack a hub.
    """
    for height in range(s.depth):
        if height:
            queue_hubless(s, height - 1)
        if height == 1 and s.scalars[0].queued and is_hopeless(s, limit):
            return False
        _shuffle(s)
        _place_queue(s, height)
    return True


@inner
def _shuffle(s: SearchState) -> None:
    for k in range(s.scalars[0].queued - 1, 0, -1):
        other = below(s.random, k + 1)
        s.queue[k], s.queue[other] = s.queue[other], s.queue[k]


@inner
def _site_of(s: SearchState, height: int, item: int) -> int:
    return s.rings[item].first % s.n if height else item


@inner
def _bring_nearest(s: SearchState, height: int, at: int, site: int) -> None:
    """Let the next in the queue be the one nearest to a site."""
    least = math.inf
    for k in range(at, s.scalars[0].queued):
        cost = link_cost(s.links, site, _site_of(s, height, s.queue[k]))
        if cost < least:
            least, s.queue[at], s.queue[k] = cost, s.queue[k], s.queue[at]


@inner
def _shortfall(s: SearchState, height: int) -> int:
    """How many members the touched rings of a height lack."""
    lacking = 0
    for k in range(s.scalars[0].rings):
        number = s.touched_rings[k]
        if height * s.n <= number < (height + 1) * s.n and s.rings[number].size:
            lacking += max(0, s.levels[height].min_size - s.rings[number].size)
    return lacking


@inner
def _place_queue(s: SearchState, height: int) -> None:
    """Cheapest insertion would never start a ring, so a new one is handed its first members."""
    scalars, level = s.scalars[0], s.levels[height]
    top, first_members, first_member = height == s.depth - 1, 0, 0
    lacking = 0 if top else _shortfall(s, height)
    for at in range(scalars.queued):
        left, scalars.positions = scalars.queued - at, 0
        if first_members:
            _bring_nearest(s, height, at, first_member)
        item = s.queue[at]
        site = _site_of(s, height, item)
        only = level.newest if first_members or (top and level.count) else _former_ring(s, height, item)
        if s.stage_one and height:
            promote(s, choose_hub(s, height, item)[0])
            continue
        if only >= 0:
            list_positions(s, height, site, only, s.n + 1)
            first_members = max(0, first_members - 1)
        elif _opens_ring(s, height, at == 0, left - lacking):
            first_members, first_member = _opening_size(s, height, left - lacking) - 1, site
        else:
            _find_room(s, height, site, left <= lacking)
        size = _place(s, height, item)
        lacking += level.min_size - 1 if size == 1 else -int(size <= level.min_size)


@inner
def _former_ring(s: SearchState, height: int, item: int) -> int:
    """A ring that only changes its hub mostly keeps its parent, which saves booking its traffic anew."""
    parent, level = s.rings[item].parent if height > s.scalars[0].height else -1, s.levels[height]
    fits = parent >= 0 and 0 < s.rings[parent].size < level.max_size and level.count >= level.least
    return parent if fits and chance(s.random, 0.85) else -1


@inner
def _opens_ring(s: SearchState, height: int, first: bool, spare: int) -> bool:
    scalars, level = s.scalars[0], s.levels[height]
    fits = spare >= level.min_size and level.count < level.most
    wanted = scalars.opening and scalars.height == height and fits
    return level.count < level.least or (wanted and (first or chance(s.random, scalars.opening_rate)))


@inner
def _opening_size(s: SearchState, height: int, spare: int) -> int:
    """Good rings are mostly as small or as large as they may be."""
    level = s.levels[height]
    least = level.min_size
    most = min(level.max_size, spare - level.min_size * max(0, level.least - level.count - 1))
    if most <= least or chance(s.random, 0.3):
        return least
    return most if chance(s.random, 0.4) else least + below(s.random, most - least + 1)


@inner
def _find_room(s: SearchState, height: int, site: int, urgent: bool) -> None:
    """Leaves no positions if a new ring is the best way out."""
    scalars, level = s.scalars[0], s.levels[height]
    for below_size in (level.min_size if urgent else 0, level.max_size, s.n + 1):
        if below_size > level.max_size and level.count < level.most:
            return
        if below_size:
            list_positions(s, height, site, -1, below_size)
            last_resort = below_size > level.max_size or (scalars.building and level.count >= level.most)
            if not scalars.positions and last_resort:
                list_all_positions(s, height, below_size)
            if scalars.positions:
                return


@inner
def _place(s: SearchState, height: int, item: int) -> int:
    """Insert at the best of the positions, or in a new ring if there are none. Returns the ring's size."""
    weigh_rings(s, height, item)
    if height:
        hub, after = choose_hub(s, height, item)
        promote(s, hub)
        number = hub + s.n
    else:
        number, after = item, cheapest_position(s, 0, item, math.inf)[1]
    into = s.nodes[after].ring if after >= 0 else _empty_ring(s, height, number)
    insert(s, height, number, into, after)
    if s.scalars[0].building and s.arcs.routed:
        reroute(s, into, math.inf)
    return s.rings[into].size


@inner
def _empty_ring(s: SearchState, height: int, number: int) -> int:
    """A site's old ring if it is free, since a ring of any other number counts as a move."""
    home = s.changes.home[number] if height == 0 and s.sharers == 1 else -1
    if 0 <= home < s.n and not s.rings[home].size:
        return home
    if height == s.depth - 1:
        return height * s.n
    k = below(s.random, s.n)
    for tried in range(2 * s.n):
        k = (k + 1) % s.n
        if not s.rings[height * s.n + k].size and (k % s.sharers == s.thread or tried >= s.n):
            break
    return height * s.n + k
