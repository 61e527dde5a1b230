"""From fixed links to the pieces of a ring, and from pieces and ducts to its routing."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hrnplatform.solvers.rings.routing.terms import Fixed, Route

Ends = Sequence[Sequence[int]]
"""The two sites of each duct."""


class Piece(NamedTuple):
    """One site, or several in a row with the routes between them. A whole ring has a route for each."""

    sites: tuple[int, ...]
    routes: tuple[Route, ...] = ()

    def reversed(self) -> "Piece":
        return Piece(self.sites[::-1], tuple(route[::-1] for route in self.routes[::-1]))


def order_around(sites: Sequence[int], fixed: Fixed) -> list[int]:
    """An order near that of `sites` in which the ends of each fixed link are neighbours, if there is one."""
    place = {site: k for k, site in enumerate(sites)}
    beside = defaultdict(set)
    for a, b in fixed:
        if a in place and b in place:
            beside[a].add(b)
            beside[b].add(a)
    order: dict[int, None] = {}
    for site in [s for s in sites if len(beside[s]) < 2] + list(sites):
        while site not in order:
            order[site] = None
            site = min(beside[site] - order.keys(), key=place.__getitem__, default=site)
    return list(order)


def pieces_of(order: Sequence[int], fixed: Fixed) -> list[Piece] | None:
    """The ring cut at each link that is not fixed. None if this order lacks a fixed link."""
    k, left = len(order), dict(fixed)
    pairs = list(zip(order, [*order[1:], order[0]], strict=True))
    pinned = [left.pop(pair, None) for pair in pairs]
    for i, (a, b) in enumerate(pairs):
        if (b, a) in left and pinned[i] in (None, left[b, a][::-1]):
            pinned[i] = left.pop((b, a))[::-1]
    if left:
        return None
    if None not in pinned:
        return [Piece(tuple(order), tuple(route for route in pinned if route))]
    start = next(i for i in range(k) if pinned[i - 1] is None)
    pieces: list[Piece] = []
    for i in range(start - k, start):
        if route := pinned[(i - 1) % k]:
            pieces[-1] = Piece((*pieces[-1].sites, order[i]), (*pieces[-1].routes, route))
        else:
            pieces.append(Piece((order[i],)))
    return pieces


def entered(ends: Ends, site: int, ducts: Iterable[int]) -> list[int]:
    """The sites that a walk from `site` enters."""
    return [site := sum(ends[e]) - site for e in ducts]


def in_order(ends: Ends, pieces: Sequence[Piece], walk: Iterable[int]) -> Piece:
    """The whole ring, from a walk that starts at the end of the first piece and takes the rest in turn."""
    sites: list[int] = []
    routes: list[Route] = []
    steps = iter(walk)
    for piece, following in zip(pieces, [*pieces[1:], pieces[0]], strict=True):
        at, route = piece.sites[-1], []
        while at != following.sites[0]:
            route.append(next(steps))
            at = sum(ends[route[-1]]) - at
        sites += piece.sites
        routes += [*piece.routes, tuple(route)]
    return Piece(tuple(sites), tuple(routes))


def euler_tour(edges: Sequence[Sequence[int]], start: int) -> list[int]:
    """The numbers of the edges connected to `start`, as one closed walk from it, by Hierholzer's method."""
    leaving = defaultdict(list)
    for k, (a, b) in enumerate(edges):
        leaving[a].append(k)
        leaving[b].append(k)
    used, stack, tour = set(), [(start, -1)], []
    while stack:
        site = stack[-1][0]
        if not leaving[site]:
            tour.append(stack.pop()[1])
        elif (k := leaving[site].pop()) not in used:
            used.add(k)
            stack.append((sum(edges[k]) - site, k))
    return tour[:-1]


def in_any_order(ends: Ends, pieces: Sequence[Piece], ducts: Sequence[int]) -> Piece:
    """The whole ring, from ducts that form one closed trail with the pieces. It stops at the first chance."""
    chains = [piece for piece in pieces if piece.routes]
    due = {piece.sites[0] for piece in pieces if not piece.routes}
    edges = [ends[e] for e in ducts] + [(chain.sites[0], chain.sites[-1]) for chain in chains]
    at = pieces[0].sites[0]
    sites: list[int] = []
    routes: list[list[int]] = [[]]
    for k in euler_tour(edges, at):
        if k >= len(ducts):
            chain = chains[k - len(ducts)]
            chain = chain if chain.sites[0] == at else chain.reversed()
            sites += chain.sites
            routes += [*map(list, chain.routes), []]
        else:
            if at in due:
                due.remove(at)
                sites.append(at)
                routes.append([])
            routes[-1].append(ducts[k])
        at = sum(edges[k]) - at
    routes[-1] += routes[0]
    return Piece(tuple(sites), tuple(map(tuple, routes[1:])))
