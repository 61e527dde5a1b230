"""The demand inside, and leaving, the rings of every height.

Local rings are kept up to date site by site, and with two levels the backbone carries all the rest.
With more levels, the demands of the sites that moved are booked again once a step is complete.
"""

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.rings.search.solution.journal import touch_node, touch_ring
from hrnplatform.solvers.rings.search.solution.state import SearchState

_SAMPLE = 24


@inner
def _by_matrix(s: SearchState, site: int, number: int) -> bool:
    """Whether it is quicker to go through the ring's sites than through the site's demands."""
    demands = s.demands
    partners = demands.start[site + 1] - demands.start[site]
    return len(demands.matrix) > 0 and 2 * s.rings[number].size < partners


@inner
def share(s: SearchState, site: int, number: int, sign: int) -> float:
    """Count a site's demands in or out of the `inside` demand of a local ring's sites. Returns their sum."""
    demands, shared = s.demands, 0.0
    if _by_matrix(s, site, number):
        mate = s.rings[number].first
        for _ in range(s.rings[number].size):
            node, volume = touch_node(s, mate), demands.matrix[site, mate]
            node.inside, shared, mate = node.inside + sign * volume, shared + volume, node.next
    else:
        for k in range(demands.start[site], demands.start[site + 1]):
            if s.nodes[demands.other[k]].ring == number:
                touch_node(s, demands.other[k]).inside += sign * demands.volume[k]
                shared += demands.volume[k]
    touch_node(s, site).inside = shared
    return shared


@inner
def demand_with_ring(s: SearchState, site: int, number: int) -> tuple[float, float]:
    """The volume between a site and a local ring, and the part of it that ends at the ring's hubs."""
    ring, demands = s.rings[number], s.demands
    begin, end = demands.start[site], demands.start[site + 1]
    shared = at_hubs = 0.0
    if _by_matrix(s, site, number):
        mate = ring.first
        for _ in range(ring.size):
            volume, node = demands.matrix[site, mate], s.nodes[mate]
            shared, at_hubs, mate = shared + volume, at_hubs + volume * node.hub, node.next
        return shared, at_hubs
    for k in range(begin, end):
        node = s.nodes[demands.other[k]]
        if node.ring == number:
            shared, at_hubs = shared + demands.volume[k], at_hubs + demands.volume[k] * node.hub
    return shared, at_hubs


@inner
def outgoing(s: SearchState, number: int) -> float:
    """The volume that leaves a node's ring from the node, and that the ring is spared if it is a hub."""
    if number < s.n:
        return s.demands.total[number] - s.nodes[number].inside
    return s.rings[s.nodes[number - s.n].ring].escaping


@inner
def sites_under(s: SearchState, number: int) -> tuple[int, int]:
    """The range of `s.under` that now lists the sites beneath a ring."""
    done = count = 0
    while True:
        member = s.rings[number].first
        for _ in range(s.rings[number].size):
            s.under[count], member = member, s.nodes[member].next
            count += 1
        if done == count or s.under[done] < s.n:
            return done, count
        number = s.nodes[s.under[done] - s.n].ring
        done += 1


@inner
def spread_shared_demand(s: SearchState, child: int, height: int) -> None:
    """Add to each ring's `shared_demand` about its volume with the sites under a ring one level down."""
    begin, end = sites_under(s, child)
    stride = 1 + (end - begin) // _SAMPLE
    for at in range(begin, end, stride):
        site = s.under[at]
        for k in range(s.demands.start[site], s.demands.start[site + 1]):
            other = s.demands.other[k] + height * s.n
            if s.nodes[other].above >= 0 and s.nodes[other - s.n].above != child:
                s.rings[s.nodes[other].above].shared_demand += stride * s.demands.volume[k]


@inner
def rebook(s: SearchState) -> None:
    """With three levels or more: book anew each site that has come under another ring."""
    for k in range(s.scalars[0].nodes):
        site = s.touched_nodes[k]
        if site < s.n and s.nodes[site].ring != s.nodes[site].above:
            _rebook_site(s, site)
    for k in range(s.scalars[0].rings):
        number = s.touched_rings[k]
        ring = s.rings[number]
        parent = s.nodes[ring.hub + s.n].ring if ring.size and ring.hub >= 0 else -1
        if parent != ring.parent:
            ring.parent = parent
            begin, end = sites_under(s, number)
            for at in range(begin, end):
                _rebook_site(s, s.under[at])


@inner
def _rebook_site(s: SearchState, site: int) -> None:
    number, stale = s.nodes[site].ring, False
    for height in range(s.depth):
        if s.nodes[site + height * s.n].above != number:
            if not stale and s.nodes[site].above >= 0:
                _book(s, site, -1.0)
            touch_node(s, site + height * s.n).above, stale = number, True
        if height + 1 < s.depth:
            number = s.nodes[s.rings[number].hub + s.n].ring
    if stale:
        _book(s, site, 1.0)


@inner
def _book(s: SearchState, site: int, sign: float) -> None:
    """Follow both ends of each of the site's demands up to the ring where they meet."""
    for k in range(s.demands.start[site], s.demands.start[site + 1]):
        a, b, volume = site, s.demands.other[k], sign * s.demands.volume[k]
        if s.nodes[b].above < 0 or s.nodes[a].above == s.nodes[b].above:
            continue
        for height in range(1, s.depth):
            ours, theirs = s.nodes[a + s.n].above, s.nodes[b + s.n].above
            if ours == theirs or height + 1 == s.depth:
                touch_ring(s, ours).inside += volume
                break
            touch_ring(s, ours).leaving += volume
            touch_ring(s, theirs).leaving += volume
            touch_ring(s, s.nodes[a].above).escaping += volume
            touch_ring(s, s.nodes[b].above).escaping += volume
            a, b = a + s.n, b + s.n
