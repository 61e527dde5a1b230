"""One ring to route, and the methods that work on it, each of which improves a `RoutingResult`."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.rings.routing import integer_programs
from hrnplatform.solvers.rings.routing.by_blocks import price_list, ring_ducts
from hrnplatform.solvers.rings.routing.cycles import Cycles
from hrnplatform.solvers.rings.routing.pieces import (
    Ends,
    Piece,
    entered,
    in_any_order,
    in_order,
    order_around,
    pieces_of,
)
from hrnplatform.solvers.rings.routing.routing_graph import RoutingGraph
from hrnplatform.solvers.rings.routing.terms import Fixed, Routing, RoutingResult, RoutingWeights
from hrnplatform.solvers.rings.routing.trail_annealing import covering_trail
from hrnplatform.solvers.rings.routing.trail_search import MOST_IN_ANY_ORDER, TrailLimits, best_trail
from hrnplatform.solvers.tolerance import LIMIT_SLACK

_ROUNDING = 1e-9
_IMPOSSIBLE = RoutingResult(None, np.inf, True)


class DuctLists(NamedTuple):
    """The ducts, and their ends both as an array and as lists."""

    ducts: RoutingGraph
    ends: Ints
    pairs: Ends

    def priced(self, ring: Piece) -> Routing:
        taken = [e for route in ring.routes for e in route]
        return Routing(*ring, float(self.ducts.cost[taken].sum()), float(self.ducts.length[taken].sum()))


class ResidualProblem(NamedTuple):
    """What the fixed links leave (pieces to join, prices, length to spare), and their own value."""

    pieces: list[Piece]
    price: Floats
    max_length: float
    value: float


@dataclass(frozen=True)
class RoutingJob:
    map: DuctLists
    sites: tuple[int, ...]
    terms: RoutingWeights
    keep_order: bool
    fixed: Fixed

    @cached_property
    def key(self) -> object:
        return self._order, self.terms, self.keep_order, frozenset(self.fixed.items())

    def merged(
        self, known: RoutingResult, routing: Routing | None = None, bound: float = 0.0
    ) -> RoutingResult:
        """What is known, with one more routing or bound."""
        if routing is None or routing.length > self.terms.max_length * LIMIT_SLACK:
            routing = known.routing
        value = np.inf if routing is None else routing.value(self.terms)
        if known.routing and known.routing.value(self.terms) <= value:
            routing, value = known.routing, known.routing.value(self.terms)
        bound = min(max(known.bound, bound), value)
        return RoutingResult(routing, bound, bound >= value * (1 - _ROUNDING))

    def searched(self, known: RoutingResult, steps: int) -> RoutingResult:
        """After the compiled search."""
        rest, (ducts, _, pairs) = self._rest, self.map
        if rest is None:
            return _IMPOSSIBLE
        pieces = rest.pieces
        if len(self.sites) == 1 or len(pieces[0].routes) == len(self.sites):
            return self.merged(known, self.map.priced(pieces[0]), rest.value)
        limits = TrailLimits(rest.max_length, self._worth(known) - rest.value, steps)
        if self._whole_set:
            walk, bound = ring_ducts(ducts, rest.price, np.array(self._order, np.int64), limits)
            ring = self._turned(in_any_order(pairs, pieces, walk.tolist())) if len(walk) else None
        else:
            stops = [*pieces[1:], pieces[0]]
            entries, exits = (np.array([p.sites[end] for p in stops], np.int64) for end in (0, -1))
            walk, bound = best_trail(
                ducts.graph, rest.price, ducts.length, ducts.shared, entries, exits, True, limits
            )
            ring = in_order(pairs, pieces, walk.tolist()) if len(walk) else None
            # The search has looked at one order only.
            bound = bound if self._ordered else 0.0
        return self.merged(known, self._routing(ring), rest.value + bound)

    def annealed(self, known: RoutingResult, cycles: Cycles) -> RoutingResult:
        """After annealing the trail, which needs routed links in any order, and none fixed."""
        if self._rest is None:
            return _IMPOSSIBLE
        ducts, ends, pairs = self.map
        start = [e for route in known.routing.routes for e in route] if known.routing else []
        walk = covering_trail(ducts, ends, cycles, self._rest.price, self._order, start)
        ring = in_any_order(pairs, self._rest.pieces, walk) if walk else None
        return self.merged(known, self._routing(ring))

    def programmed(self, known: RoutingResult, seconds_left: Callable[[], float]) -> RoutingResult:
        """After the integer program."""
        rest, (ducts, ends, pairs) = self._rest, self.map
        if rest is None:
            return _IMPOSSIBLE
        prices = rest.price[np.isfinite(rest.price) & (rest.price > 0)]
        typical = known.bound - rest.value or float(np.median(prices) if len(prices) else 1.0)
        worth = self._worth(known) * (1 - _ROUNDING) - rest.value
        program = integer_programs.TrailProgram(
            ends, rest.price, ducts.length, ducts.shared, rest.pieces,
            rest.max_length, worth, typical, seconds_left,
        )  # fmt: skip
        if self._ordered and not self._whole_set:
            walk, bound = integer_programs.trail_in_order(program)
            ring = in_order(pairs, rest.pieces, walk) if walk else None
        else:
            walk, bound = integer_programs.trail_in_any_order(program)
            ring = self._turned(in_any_order(pairs, rest.pieces, walk)) if walk else None
        return self.merged(known, self._routing(ring), rest.value + bound)

    @property
    def _whole_set(self) -> bool:
        """Whether every order will do. Up to three sites have only one."""
        return not self.fixed and (not self.keep_order or len(self.sites) <= 3)

    @property
    def _ordered(self) -> bool:
        """Whether only one order will do."""
        return self.keep_order or len(self.sites) <= 3 or len(self._rest.pieces if self._rest else ()) == 1

    @cached_property
    def _order(self) -> tuple[int, ...]:
        if self.keep_order:
            return self.sites
        if self.fixed:
            return tuple(order_around(self.sites, self.fixed))
        return self.sites if len(self.sites) > MOST_IN_ANY_ORDER else tuple(sorted(self.sites))

    @cached_property
    def _rest(self) -> ResidualProblem | None:
        """None if the fixed links themselves break a rule."""
        ducts, _, pairs = self.map
        pieces = pieces_of(self._order, self.fixed)
        if pieces is None:
            return None
        price, m = price_list(ducts, *self.terms[:2]), len(pairs)
        max_length, value = self.terms.max_length * LIMIT_SLACK, 0.0
        if self.fixed:
            links = [link for p in pieces for link in zip(p.sites, p.routes, strict=False)]
            over = [e for _, route in links for e in route]
            passed = [m + v for site, route in links for v in entered(pairs, site, route[:-1])]
            taken = Counter([*over, *passed, *(m + v for v in self.sites)])
            max_length, value = max_length - ducts.length[over].sum(), float(price[over + passed].sum())
            clash = any(uses > 1 and not ducts.shared[r] for r, uses in taken.items())
            if max_length < 0 or value == np.inf or clash:
                return None
            price[[r for r in taken if not ducts.shared[r]]] = np.inf
        return ResidualProblem(pieces, price, float(max_length), value)

    def _worth(self, known: RoutingResult) -> float:
        """The value that a routing must stay below to be of any use."""
        return known.routing.value(self.terms) if known.routing else np.inf

    def _turned(self, ring: Piece) -> Piece:
        if self.keep_order and ring.sites != self.sites:
            return Piece((ring.sites[0], *ring.sites[:0:-1]), ring.reversed().routes)
        return ring

    def _routing(self, ring: Piece | None) -> Routing | None:
        if ring is None:
            return None
        at = ring.sites.index(self._order[0])
        return self.map.priced(Piece(ring.sites[at:] + ring.sites[:at], ring.routes[at:] + ring.routes[:at]))
