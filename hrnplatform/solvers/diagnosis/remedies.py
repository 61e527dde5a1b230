"""The ways to loosen a problem, gentlest first, and how to word each once it has given a design."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from hrnplatform.model.change import moved_sites
from hrnplatform.model.checks import flag
from hrnplatform.model.cost import evaluate
from hrnplatform.model.layout import Layout
from hrnplatform.model.problem import Problem
from hrnplatform.model.topology import topology
from hrnplatform.model.words import limit, listed, rounded_up

_CHANGE_TERMS = ("frozen", "max_moves")


class Remedy(NamedTuple):
    """A change of option `name` from `now` to `value`. `needed` says what a layout asks of a limit."""

    name: str
    now: Any
    value: Any
    needed: Callable[[Problem, Layout], float] | None = None

    def applied(self, problem: Problem) -> Problem:
        if self.name in _CHANGE_TERMS and problem.change:
            return replace(problem, change=replace(problem.change, **{self.name: self.value}))
        options = replace(problem.options, **{self.name: self.value})
        return Problem.of(problem.network, options, problem.change)


def remedies(problem: Problem) -> list[Remedy]:
    return [r for r in _remedies(problem) if r.now not in (None, r.value)]


def _remedies(problem: Problem) -> Iterator[Remedy]:
    options, n = problem.options, len(problem.network.sites)
    if problem.change:
        before = problem.change.before
        yield Remedy("max_moves", problem.change.max_moves, None, lambda _, x: len(moved_sites(before, x)))
        yield Remedy("frozen", problem.change.frozen, frozenset())
    yield Remedy("ring_capacity", options.ring_capacity, None, lambda p, x: _most(p, x, "load"))
    yield Remedy("max_ring_length", options.max_ring_length, None, lambda p, x: _most(p, x, "length"))
    widest = options.max_backbone_size
    yield Remedy("max_backbone_size", widest, None, lambda _, x: max([2, *_sizes(x, False)]))
    yield Remedy("hub", options.hub, ())
    if options.local == "mesh":
        total = float(problem.network.demand_arrays.volume.sum())
        capacity = options.link_capacity
        yield Remedy("link_capacity", capacity, tuple(max(c, total) for c in capacity))
    else:
        yield Remedy("rings", options.rings, None, lambda _, x: len(x.local))
    yield Remedy("max_ring_size", problem.max_size, n, lambda _, x: max(_sizes(x, True)))
    yield Remedy("min_ring_size", problem.min_size, 1, lambda _, x: min(_sizes(x, True)))
    yield Remedy("homing", options.homing, "single")
    if options.levels == 1:
        yield Remedy("levels", 1, 2)
    if options.links == "routed" and options.diversity == "site":
        yield Remedy("diversity", "site", "link")
    if options.links == "routed":
        yield Remedy("diversity", options.diversity, "none")
    if options.links == "given" and options.local == options.backbone == "ring":
        yield Remedy("links", "given", "routed")
    if options.links == "given" and options.local != "mesh":
        yield Remedy("backbone", options.backbone, "2ec")
        yield Remedy("local", options.local, "2ec")
    yield Remedy("links", options.links, "any")


def _sizes(layout: Layout, local: bool) -> list[int]:
    return [len(g.sites) for g in layout.groups if (g.level == layout.depth) == local]


def _most(problem: Problem, layout: Layout, what: str) -> float:
    pairs = zip(layout.groups, evaluate(problem, layout).groups, strict=True)
    return float(rounded_up(max(getattr(found, what) for g, found in pairs if g.level == layout.depth)))


def advice(remedy: Remedy, problem: Problem, loosened: Problem, layout: Layout) -> str:
    """What to change in `problem`, given a layout of the loosened one."""
    if remedy.needed:
        return f"{flag(remedy.name)} {limit(remedy.needed(loosened, layout))} in place of {limit(remedy.now)}"
    if remedy.name == "frozen" and problem.change:
        return f"{listed(sorted({site for _, site in problem.change.disturbed(layout)}))} not frozen"
    if remedy.name == "hub":
        hubs = {hub for group in layout.local for hub in group.hubs}
        return f"{listed([site for site in remedy.now if site not in hubs])} left out of --hub"
    if remedy.name == "link_capacity":
        return "--link-capacity " + " ".join(map(rounded_up, _link_loads(loosened, layout, remedy.now)))
    if remedy.value is None:
        return f"no {flag(remedy.name)}"
    shared = _shared_ducts(problem, layout) if remedy.value == "none" else []
    return f"{flag(remedy.name)} {remedy.value}" + (
        f" (a ring then takes {listed(shared)} twice)" if shared else ""
    )


def _link_loads(problem: Problem, layout: Layout, least: tuple[float, float]) -> list[float]:
    most = list(least)
    for group, found in zip(layout.groups, evaluate(problem, layout).groups, strict=True):
        up = min(layout.height(group), 1)
        most[up] = max([most[up], *found.link_loads])
    return most


def _shared_ducts(problem: Problem, layout: Layout) -> list[str]:
    uses = [Counter(id for link in group.links for id in link.over) for group in layout.groups]
    bridges = topology(problem.network).bridges
    twice = {id for counts in uses for id, count in counts.items() if count > 1} - bridges
    return [f"{link.a}–{link.b}" for link in problem.network.links if link.id in twice]
