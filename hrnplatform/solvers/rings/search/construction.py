"""Construction of a first routed design that is diverse throughout.

Rings that are cut from an order of the sites seldom have a routing on a sparse map, and no local step
removes the clashes of a long backbone. So the trails come first here, and the sites follow.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from hrnplatform.model.problem import Problem
from hrnplatform.model.topology import topology
from hrnplatform.solvers.instance.sizes import Sizes
from hrnplatform.solvers.rings.plan import Plan, Ring
from hrnplatform.solvers.rings.routing.cycle_trail import CycleFlip, CycleLists, CycleTrail, cycle_lists

_MOST_FLIPS, _MOST_TARGETS = 12, 20
_CUT_SITE = 4
"""What a cut site is worth to the backbone, in sites: it is the only way to all that lies behind it."""


def routed_plan(problem: Problem) -> Plan:
    """Two levels that keep the sizes of local rings, but no other limit. A site or two may be left out."""
    lists = cycle_lists(problem)
    backbone = _widest_trail(problem, lists)
    rings = _LocalRings(problem, lists, set(backbone.degree))
    rings.gather()
    if len(rings.members) < 2:
        return []
    _trim(backbone, rings.home, problem.hubs_per_group)
    local = []
    for members, trail in zip(rings.members, rings.trails, strict=True):
        hubs = [site for site in members if site in backbone.degree][: problem.hubs_per_group]
        sites, routes = trail.through(members)
        local.append(Ring(sites, tuple(hubs), routes if len(sites) > 1 else ()))
    sites, routes = backbone.through([hub for ring in local for hub in ring.hubs])
    return [local, [Ring(sites, (), routes)]]


def _widest_trail(problem: Problem, lists: CycleLists) -> CycleTrail:
    """Large cycles go first, as they span the map, and a trail that winds through a town blocks them."""
    cut_sites = topology(problem.network).cut_sites
    worth = [_CUT_SITE if site.id in cut_sites else 1 for site in problem.network.sites].__getitem__

    def rank(flip: CycleFlip) -> float | None:
        gain = sum(map(worth, flip.gained)) - sum(map(worth, flip.lost))
        # A spur would pin the trail to the site that it hangs from, so spurs come last.
        return None if gain < 0 else 1 if len(lists.lanes[flip.cycle]) == 2 else -gain

    longest = max(lists.lanes, key=len)
    trail = CycleTrail(lists, longest)
    for _ in trail.flips(rank):
        pass
    return trail


def _trim(backbone: CycleTrail, home: dict[int, int], hubs: int) -> None:
    """Shorten the backbone's trail as long as it passes enough sites of every local ring."""
    passed = Counter(home.get(site) for site in backbone.degree)

    def rank(flip: CycleFlip) -> float | None:
        if flip.cost >= 0:
            return None
        lost = Counter(map(home.get, flip.lost))
        lost.subtract(map(home.get, flip.gained))
        spared = all(ring is None or passed[ring] - count >= hubs for ring, count in lost.items())
        return flip.cost if spared else None

    for flip in backbone.flips(rank):
        passed.update(map(home.get, flip.gained))
        passed.subtract(map(home.get, flip.lost))


class _LocalRings:
    """Each ring has its `members`, of which enough are `reached` by the backbone, and its trail."""

    def __init__(self, problem: Problem, lists: CycleLists, reached: set[int]) -> None:
        self.members: list[list[int]] = []
        self.trails: list[CycleTrail] = []
        self.home: dict[int, int] = {}
        self._lists, self._reached, self._hubs = lists, reached, problem.hubs_per_group
        self._least, self._most = Sizes.of(problem).smallest_group, problem.max_size
        self._cost = [sum(lists.cost[lane] for lane in lanes) for lanes in lists.lanes]
        self._cheapest = {v: min(at, key=self._cost.__getitem__) for v, at in enumerate(lists.through) if at}

    def gather(self) -> None:
        """A site whose cheapest cycle is dear goes first, and its ring takes others along for nothing."""
        for site in sorted(self._cheapest, key=self._priority):
            for trail in () if site in self.home else self._trails(site):
                if self._open_ring(site, trail):
                    break

    def _priority(self, site: int) -> tuple[bool, float]:
        return site in self.home, -self._cost[self._cheapest[site]]

    def _trails(self, site: int) -> Iterator[CycleTrail]:
        """The site's cheapest cycle, and then the trails to the nearest sites that could be its hub."""
        yield CycleTrail(self._lists, self._lists.lanes[self._cheapest[site]])
        free = (x for x in self._lists.outwards(site) if x in self._reached and self._can_leave(x, []))
        for hub in islice(filter(site.__ne__, free), _MOST_TARGETS):
            yield CycleTrail.between(self._lists, site, hub)

    def _open_ring(self, site: int, trail: CycleTrail) -> bool:
        """Widen a trail until it passes enough sites for a ring, and narrow it to those."""
        growth = islice(trail.flips(lambda flip: self._cost_per_site(flip, site)), _MOST_FLIPS)
        while not (members := self._members_on(site, trail)):
            if not next(growth, None):
                return False
        for _ in trail.flips(lambda f: f.cost if f.cost < 0 and set(members).isdisjoint(f.lost) else None):
            pass
        for member in members:
            if member in self.home:
                self.members[self.home[member]].remove(member)
            self.home[member] = len(self.members)
        self.members.append(members)
        self.trails.append(trail)
        return True

    def _cost_per_site(self, flip: CycleFlip, first_member: int) -> float | None:
        return flip.cost / len(flip.gained) if flip.gained and first_member not in flip.lost else None

    def _members_on(self, first_member: int, trail: CycleTrail) -> list[int]:
        """A ring's sites among those that its trail passes, or none. Others lose only what it needs."""
        members = [first_member]
        others = sorted(trail.degree.keys() - {first_member}, key=self._priority)
        for site in others:
            lacks_hub = sum(member in self._reached for member in members) < self._hubs
            if lacks_hub and site in self._reached and self._can_leave(site, members):
                members.append(site)
        if sum(member in self._reached for member in members) < self._hubs:
            return []
        for site in others:
            wanted = len(members) < (self._least if site in self.home else self._most)
            if wanted and site not in members and self._can_leave(site, members):
                members.append(site)
        return members if self._least <= len(members) <= self._most else []

    def _can_leave(self, site: int, gone: list[int]) -> bool:
        if site not in self.home:
            return True
        staying = [mate for mate in self.members[self.home[site]] if mate != site and mate not in gone]
        return len(staying) >= self._least and len(self._reached.intersection(staying)) >= self._hubs
