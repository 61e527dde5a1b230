"""Where a step works: the site that it starts from, and the positions near a site at which it could go."""

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.random import below, chance
from hrnplatform.solvers.rings.search.solution.edit import ancestor
from hrnplatform.solvers.rings.search.solution.state import NEW_LINKS, SHORT, SearchState

_FEW, _WINDOW = 256, 96
_RECENT = 24
_NEAREST = 8


@inner
def list_positions(s: SearchState, height: int, site: int, only: int, below_size: int) -> None:
    """List as `s.positions` the stretches near a site, in the `only` ring or in those below a size."""
    scalars, base = s.scalars[0], height * s.n
    scalars.positions, scalars.visit = 0, scalars.visit + 1
    if only >= 0 and s.rings[only].size <= SHORT:
        _add_ring(s, only)
        return
    for k in range(max(0, scalars.rings - _RECENT), scalars.rings if only < 0 else 0):
        number = s.touched_rings[k]
        if base <= number < base + s.n and s.rings[number].size < min(below_size, SHORT + 1):
            _add_ring(s, number)
    new_links = min(NEW_LINKS, s.levels[height].new_links) if s.levels[height].max_size > SHORT else 0
    looks = s.near.shape[2]
    if (new_links or scalars.positions) and not scalars.building and chance(s.random, 0.9):
        looks = min(looks, _NEAREST)
    for k in range(-new_links, looks):
        member = s.new_links[height, -1 - k] if k < 0 else ancestor(s, s.near[height, site, k], height)
        number = s.nodes[member].ring if member >= 0 else -1
        if number < 0 or 0 <= only != number or s.rings[number].size >= below_size:
            continue
        if s.rings[number].size <= SHORT:
            _add_ring(s, number)
        else:
            _add_link(s, base, member)
            if k >= 0:
                _add_link(s, base, s.nodes[member].prev)
    first_routed = scalars.building and s.arcs.routed
    if only >= 0 and (scalars.positions == 0 or (first_routed and s.rings[only].size < 4 * SHORT)):
        scalars.positions = 0
        _add_ring(s, only)


@inner
def list_all_positions(s: SearchState, height: int, below_size: int) -> None:
    """The last resort, since it looks at every ring of the level."""
    for number in range(height * s.n, (height + 1) * s.n):
        ring = s.rings[number]
        if ring.size < below_size and not s.pinned[ring.first % s.n]:
            _add_ring(s, number)


@inner
def _add_ring(s: SearchState, number: int) -> None:
    ring = s.rings[number]
    if ring.size and ring.seen != s.scalars[0].visit:
        ring.seen = s.scalars[0].visit
        _add(s, ring.first, ring.size)


@inner
def _add_link(s: SearchState, base: int, member: int) -> None:
    node = s.nodes[member]
    if node.seen != s.scalars[0].visit and not (s.pinned[member - base] or s.pinned[node.next - base]):
        node.seen = s.scalars[0].visit
        _add(s, member, 1)


@inner
def _add(s: SearchState, first: int, links: int) -> None:
    scalars = s.scalars[0]
    s.positions[scalars.positions, 0], s.positions[scalars.positions, 1] = first, links
    scalars.positions += 1


@inner
def pick(s: SearchState, focus: Ints) -> int:
    """One of the `focus` sites. Neighbours stand together there, and a window of them fits in the cache."""
    at = s.scalars[0].window + below(s.random, len(focus) if len(focus) <= _FEW else _WINDOW)
    return focus[at if at < len(focus) else at - len(focus)]
