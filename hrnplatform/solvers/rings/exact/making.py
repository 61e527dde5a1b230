"""Rings as they would be built: in their best order and over real ducts, at any height."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.model.cost import SLACK
from hrnplatform.solvers.rings.changes import frozen_routes
from hrnplatform.solvers.rings.exact.effort import Effort
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.space import scaled, tolls
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.routing.pricing import ring_bound
from hrnplatform.solvers.rings.routing.router import Router
from hrnplatform.solvers.rings.routing.terms import Fixed, Routing, Terms

_MOST_STEPS = 100_000


class Made(NamedTuple):
    """`cable` is what the ring's links cost, with tolls and capacity; `bound` holds for any order."""

    ring: Ring | None
    cable: float
    length: float
    bound: float


_NOTHING = Made(None, math.inf, math.inf, math.inf)


class Maker:
    def __init__(self, model: Formulation, effort: Effort) -> None:
        self._arrays, self._rules, self._effort = model.arrays, model.rules, effort
        self._router = None if model.problem.options.links == "any" else Router.of(model.problem)
        self._frozen, self._roads = frozen_routes(model.problem), model.roads()
        self._tolls = cache(lambda height: tolls(model.arrays.changes, height))
        self._known: dict[object, Made] = {}

    def terms(self, height: int, load: float) -> Terms:
        rules = self._rules
        longest = math.inf if height else rules.max_ring_length
        return Terms(rules.backbone_factor**height, rules.capacity_cost * load, longest)

    def weights(self, height: int, load: float) -> Floats:
        """The least that each link adds to `cable`."""
        terms, arrays = self.terms(height, load), self._arrays
        cable = scaled(arrays.cost_matrix(), terms.cost_weight) + scaled(
            arrays.length_matrix(), terms.length_weight
        )
        return cable + self._tolls(height)[0]

    def quick_bound(self, sites: Sequence[int], terms: Terms) -> float:
        """On every routing of the sites."""
        assert self._roads
        ducts, memo = self._roads.ducts, self._roads.memo
        per_cost, per_length, longest = map(float, terms)
        return ring_bound(ducts, memo, np.array(sites), per_cost, per_length, longest, math.inf)

    def quick(self, order: Sequence[int], height: int, load: float) -> Made:
        """A good ring in this order, or in a better one. It proves nothing."""
        return self._made(order, height, load, prove=False)._replace(bound=-math.inf)

    def best(self, order: Sequence[int], height: int, load: float) -> Made:
        """The best ring through the sites, as far as a bounded search can tell."""
        key = frozenset(order), height, self.terms(height, load)
        if key not in self._known:
            free = len(order) <= 3 or (self._router and not self._arrays.changes.binds)
            self._known[key] = (
                self._made(order, height, load, True) if free else self._by_order(order, height, load)
            )
            self._effort.spend(3e-4)
        return self._known[key]

    def _made(self, order: Sequence[int], height: int, load: float, prove: bool) -> Made:
        """The order is kept if links are straight lines, or if the change from an earlier design counts."""
        order, changes, terms = tuple(order), self._arrays.changes, self.terms(height, load)
        if len(order) == 1:
            held = changes.frozen[height, order[0]] and (changes.earlier[height, order[0]] >= 0).any()
            return _NOTHING if held else Made(Ring(order, (), ()), 0.0, 0.0, 0.0)
        a, b, (once, again) = np.array(order), np.roll(order, -1), self._tolls(height)
        toll = float(once[a[0], b[0]] + again[a[0], b[0]] if len(order) == 2 else once[a, b].sum())
        if toll == math.inf:
            return _NOTHING
        if self._router is None:
            length = float(self._arrays.length_matrix()[a, b].sum())
            cable = (terms.cost_weight + terms.length_weight) * length + toll
            return Made(Ring(order), cable, length, cable) if length <= terms.max_length * SLACK else _NOTHING
        if (fixed := self._fixed(order, height)) is None:
            return _NOTHING
        routing: Routing | None
        if prove:
            tracker = self._effort.tracker
            routing, bound, _ = self._router.prove(
                order,
                terms,
                keep_order=changes.binds,
                fixed=fixed,
                seconds=tracker.remaining(),
                halt=tracker.halt,
            )
        else:
            routing, bound = (
                self._router.route(order, terms, keep_order=changes.binds, fixed=fixed),
                -math.inf,
            )
        if routing is None:
            return _NOTHING._replace(bound=bound + toll)
        return Made(
            Ring(routing.sites, (), routing.routes), routing.value(terms) + toll, routing.length, bound + toll
        )

    def _fixed(self, order: tuple[int, ...], height: int) -> Fixed | None:
        """The routes of the ring's frozen links; None if one is gone."""
        frozen, fixed = self._arrays.changes.frozen[height], {}
        for k, (a, b) in enumerate(zip(order, order[1:] + order[:1], strict=True)):
            if frozen[a] or frozen[b]:
                routes, copy = self._frozen.get((height, a, b), []), k if len(order) == 2 else 0
                if copy >= len(routes):
                    return None
                fixed[a, b] = routes[copy]
        return fixed

    def _by_order(self, order: Sequence[int], height: int, load: float) -> Made:
        """Route each order that its links' least costs do not rule out."""
        weights = self.weights(height, load)[np.ix_(order, order)]
        np.fill_diagonal(weights, np.inf)
        rows, cheapest = weights.tolist(), weights.min(1).tolist()
        best, steps, bound = self.quick(order, height, load), 0, math.inf

        def orders(path: list[int], spent: float, left: list[int]) -> Iterator[list[int]]:
            nonlocal steps, bound
            steps += 1
            if not left:
                if path[1] < path[-1] and spent + rows[path[-1]][0] < best.cable:
                    yield path
                return
            rest = sum(cheapest[v] for v in left)
            for v in sorted(left, key=rows[path[-1]].__getitem__):
                if (onward := spent + rows[path[-1]][v]) + rest >= best.cable:
                    return
                if steps > _MOST_STEPS or self._effort.tracker.halt[0]:
                    bound = min(bound, onward + rest)
                    return
                yield from orders([*path, v], onward, [w for w in left if w != v])

        for path in orders([0], 0.0, list(range(1, len(order)))):
            made = self._made([order[k] for k in path], height, load, prove=True)
            best, bound, steps = min(best, made, key=lambda m: m.cable), min(bound, made.bound), steps + 15
            self._effort.spend(2e-4)
        return best._replace(bound=min(bound, best.cable))
