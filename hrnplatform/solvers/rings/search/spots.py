"""Where a site could go: the stretches of rings that are worth looking at."""

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.search.dice import chance
from hrnplatform.solvers.rings.search.edit import ancestor
from hrnplatform.solvers.rings.search.state import SCARS, SHORT, State

_RECENT = 24
_NEAREST = 8


@inner
def gather(s: State, height: int, site: int, only: int, below_size: int) -> None:
    """List as `s.spots` the stretches near a site, in the `only` ring or in those below a size."""
    tally, base = s.tally[0], height * s.n
    tally.spots, tally.visit = 0, tally.visit + 1
    if only >= 0 and s.rings[only].size <= SHORT:
        _add_ring(s, only)
        return
    for k in range(max(0, tally.rings - _RECENT), tally.rings if only < 0 else 0):
        number = s.touched_rings[k]
        if base <= number < base + s.n and s.rings[number].size < min(below_size, SHORT + 1):
            _add_ring(s, number)
    scars = min(SCARS, s.levels[height].scars) if s.levels[height].max_size > SHORT else 0
    looks = s.near.shape[2]
    if (scars or tally.spots) and not tally.building and chance(s, 0.9):
        looks = min(looks, _NEAREST)
    for k in range(-scars, looks):
        member = s.scars[height, -1 - k] if k < 0 else ancestor(s, s.near[height, site, k], height)
        number = s.nodes[member].ring if member >= 0 else -1
        if number < 0 or 0 <= only != number or s.rings[number].size >= below_size:
            continue
        if s.rings[number].size <= SHORT:
            _add_ring(s, number)
        else:
            _add_link(s, base, member)
            if k >= 0:
                _add_link(s, base, s.nodes[member].prev)
    if only >= 0 and (
        tally.spots == 0 or (tally.building and s.arcs.routed and s.rings[only].size < 4 * SHORT)
    ):
        tally.spots = 0
        _add_ring(s, only)


@inner
def gather_anywhere(s: State, height: int, below_size: int) -> None:
    """The last resort, since it looks at every ring of the level."""
    for number in range(height * s.n, (height + 1) * s.n):
        ring = s.rings[number]
        if ring.size < below_size and not s.pinned[ring.first % s.n]:
            _add_ring(s, number)


@inner
def _add_ring(s: State, number: int) -> None:
    ring = s.rings[number]
    if ring.size and ring.seen != s.tally[0].visit:
        ring.seen = s.tally[0].visit
        _add(s, ring.first, ring.size)


@inner
def _add_link(s: State, base: int, member: int) -> None:
    node = s.nodes[member]
    if node.seen != s.tally[0].visit and not (s.pinned[member - base] or s.pinned[node.next - base]):
        node.seen = s.tally[0].visit
        _add(s, member, 1)


@inner
def _add(s: State, first: int, links: int) -> None:
    tally = s.tally[0]
    s.spots[tally.spots, 0], s.spots[tally.spots, 1] = first, links
    tally.spots += 1
