"""Every set of sites that can be a local group, with its cheapest links.

A 2-edge-connected graph grows from any one of its sites by ears: paths of new sites that start and end in
what is built. A ring is one ear. So the cheapest way to link a set follows from those of its subsets.
Sets are bit masks.
"""

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

from hrnplatform.solvers.instance.instance import LinkOption
from hrnplatform.solvers.survivable.exact.backbone import useful_links
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import TwoLevelInstance

_STEPS_PER_COLUMN = 100

Built = tuple[float, tuple[int, ...]]
"""A weight, and the numbers of some links."""


class ListedGroup(NamedTuple):
    sites: list[int]
    links: list[LinkOption]
    price: float


class _Step(NamedTuple):
    """One link as seen from one of its ends. `again` marks a second straight line."""

    weight: float
    link: int
    other: int
    again: bool


def list_groups(instance: TwoLevelInstance, tracker: Tracker, most_columns: int) -> list[ListedGroup] | None:
    """None if the groups, each counted once for every site, are too many."""
    sizes = range(instance.problem.min_size, instance.problem.max_size + 1)
    if instance.complete and sum(size * comb(instance.n, size) for size in sizes) > most_columns:
        return None
    lister, found, columns = _GroupEnumerator(instance, most_columns * _STEPS_PER_COLUMN), [], 0
    for root in range(instance.n):
        for mask, links in lister.sets_from(root):
            if mask.bit_count() in sizes and (group := lister.completed(mask, links)):
                found.append(group)
                columns += len(group.sites)
            if columns > most_columns or lister.steps_left < 0 or tracker.done():
                return None
    return found if lister.steps_left >= 0 else None


def _sites(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class _GroupEnumerator:
    """A listing of groups by ears. They take for nothing a link that must be kept, or is cheaper kept, as
    every group with both its ends has it. A ring is paid to take a frozen link."""

    def __init__(self, instance: TwoLevelInstance, steps: int) -> None:
        self.instance, self.steps_left, self.size = instance, steps, instance.problem.max_size
        self.is_ring = instance.options.local == "ring"
        numbered = [
            (k, *x) for pair in instance.pairs() for k, x in enumerate(useful_links(instance, 0, pair))
        ]
        self.links = [(choice, price) for _, choice, price in numbered]
        self.frozen = [instance.is_sealed(0, (x.a, x.b)) for x, _ in self.links]
        self.steps: list[list[_Step]] = [[] for _ in range(instance.n)]
        reward = 2 * sum(abs(price) for _, price in self.links) + 1
        for number, (copy, choice, price) in enumerate(numbered):
            weight = price - reward * self.frozen[number]
            for site, other in (choice[:2], choice[1::-1]):
                again = instance.straight and copy > 0
                paid = weight if self.is_ring else max(weight, 0.0)
                self.steps[site].append(_Step(paid, number, other, again))
        for leaving in self.steps:
            leaving.sort()
        self.within = [[1 << site for site in range(instance.n)]]
        """`within[k][site]` is the set that k links reach."""
        for _ in range(min(self.size, instance.n)):
            self.within.append([self._grown(self.within[-1], site) for site in range(instance.n)])

    def _grown(self, balls: list[int], site: int) -> int:
        ball = balls[site]
        for step in self.steps[site]:
            ball |= balls[step.other]
        return ball

    def sets_from(self, root: int) -> Iterator[tuple[int, tuple[int, ...]]]:
        """The sets whose lowest site is the root, smallest first."""
        by_size: list[dict[int, Built]] = [{} for _ in range(self.size + 1)]
        by_size[1][1 << root] = (0.0, ())
        for size, sets in enumerate(by_size):
            for base, (weight, links) in sets.items():
                yield base, links
                if size > 1 and (self.is_ring or (size == 2 and self.instance.straight)):
                    continue
                for mask, (more, ear) in self._ears(base, -1 << root):
                    known = by_size[mask.bit_count()]
                    if mask not in known or weight + more < known[mask][0]:
                        known[mask] = (weight + more, links + ear)

    def _ears(self, base: int, allowed: int) -> Iterator[tuple[int, Built]]:
        """The base with each ear that fits. Paths are kept by their sites and their tip."""
        room, members = self.size - base.bit_count(), list(_sites(base))
        ties: dict[int, list[_Step]] = {}
        for step in sorted(s for site in (members if room else ()) for s in self.steps[site]):
            if (allowed & ~base) >> step.other & 1 and (len(members) == 1 or not step.again):
                ties.setdefault(step.other, []).append(step)
        paths: dict[tuple[int, int], Built] = {}
        for tip, (first, *others) in ties.items():
            paths[base | 1 << tip, tip] = (first.weight, (first.link,))
            if others:
                yield base | 1 << tip, (first.weight + others[0].weight, (first.link, others[0].link))
        for left in range(room - 1, 0, -1):
            reach = 0
            for site in members:
                reach |= self.within[left][site]
            paths = self._longer(paths, reach & allowed)
            for (mask, tip), (weight, links) in paths.items():
                if tip in ties:
                    yield mask, (weight + ties[tip][0].weight, (*links, ties[tip][0].link))

    def _longer(self, paths: dict[tuple[int, int], Built], allowed: int) -> dict[tuple[int, int], Built]:
        longer: dict[tuple[int, int], Built] = {}
        for (mask, tip), (weight, links) in paths.items():
            self.steps_left -= len(self.steps[tip])
            if self.steps_left < 0:
                return {}
            free = allowed & ~mask
            for more, link, other, _ in self.steps[tip]:
                if free >> other & 1:
                    key = (mask | 1 << other, other)
                    if key not in longer or weight + more < longer[key][0]:
                        longer[key] = (weight + more, (*links, link))
        return longer

    def completed(self, mask: int, ears: tuple[int, ...]) -> ListedGroup | None:
        """The group with the links that come for nothing, or None if it lacks a frozen one."""
        sites, links = list(_sites(mask)), set(ears)
        for step in (s for site in sites for s in self.steps[site] if s.weight <= 0):
            if not self.is_ring and mask >> step.other & 1 and (len(sites) == 2 or not step.again):
                links.add(step.link)
            if self.frozen[step.link] and step.link not in links:
                return None
        return ListedGroup(sites, [self.links[k][0] for k in links], sum(self.links[k][1] for k in links))
