"""The exact cost of a ring at any height: its sites in their best order, routed over the ducts."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.instance.changes import change_costs, frozen_routes, was_linked
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.pricing.data import scaled
from hrnplatform.solvers.rings.bpc.work import WorkCounter
from hrnplatform.solvers.rings.evaluate import RingFigures, excess, length_price, limits_load, link_factor
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.routing.ring_bound import ring_bound
from hrnplatform.solvers.rings.routing.router import Router
from hrnplatform.solvers.rings.routing.terms import Fixed, RoutingWeights

_MOST_STEPS = 100_000


class BuiltRing(NamedTuple):
    """A ring as built. `cable` includes change and capacity costs, and `bound` holds for any order."""

    ring: Ring | None
    cable: float
    length: float
    bound: float


_NOTHING = BuiltRing(None, np.inf, np.inf, np.inf)


class RingBuilder:
    def __init__(self, model: Formulation, counter: WorkCounter) -> None:
        self._instance, self._rules, self._counter = model.instance, model.rules, counter
        self._router = None if model.problem.options.links == "any" else Router.of(model.problem)
        self._frozen, self._routing_data = frozen_routes(model.problem), model.routing_data()
        self._change_costs = cache(lambda height: change_costs(model.instance.changes, height))
        self._known: dict[object, BuiltRing] = {}

    def terms(self, height: int, load: float) -> RoutingWeights:
        rules = self._rules
        longest = np.inf if height else rules.max_ring_length
        return RoutingWeights(link_factor(rules, height), length_price(rules, load), longest)

    def weights(self, height: int, load: float) -> Floats:
        """The least that each link adds to `cable`."""
        terms, instance = self.terms(height, load), self._instance
        cable = scaled(instance.links.cost, terms.cost_weight)
        cable += scaled(instance.links.length, terms.length_weight)
        return cable + self._change_costs(height)[0]

    def quick_bound(self, sites: Sequence[int], terms: RoutingWeights) -> float:
        """On every routing of the sites."""
        assert self._routing_data
        ducts, cache = self._routing_data.ducts, self._routing_data.cache
        per_cost, per_length, longest = map(float, terms)
        return ring_bound(ducts, cache, np.array(sites), per_cost, per_length, longest, np.inf)

    def quick(self, order: Sequence[int], height: int, load: float) -> BuiltRing:
        """A good ring in this order, or in a better one. It proves nothing."""
        return self._built(order, height, load, prove=False)._replace(bound=-np.inf)

    def best(self, order: Sequence[int], height: int, load: float) -> BuiltRing:
        """The best ring through the sites, as far as a bounded search can tell."""
        limited = load if height == 0 and limits_load(self._rules) else None
        key = frozenset(order), height, self.terms(height, load), limited
        if key not in self._known:
            free = len(order) <= 3 or (self._router and not self._instance.changes.binds)
            build = partial(self._built, prove=True) if free else self._by_order
            self._known[key] = build(order, height, load)
            self._counter.spend(3e-4)
        return self._known[key]

    def _built(self, order: Sequence[int], height: int, load: float, prove: bool) -> BuiltRing:
        """The order is kept if links are straight lines, or if the change from an earlier design counts."""
        order, changes, terms = tuple(order), self._instance.changes, self.terms(height, load)
        if len(order) == 1:
            held = changes.frozen[height, order[0]] and was_linked(changes, height, order[0])
            return _NOTHING if held else BuiltRing(Ring(order, (), ()), 0.0, 0.0, 0.0)
        a, b, (once, again) = np.array(order), np.roll(order, -1), self._change_costs(height)
        change = float(once[a[0], b[0]] + again[a[0], b[0]] if len(order) == 2 else once[a, b].sum())
        if change == np.inf:
            return _NOTHING
        if self._router is None:
            length = float(self._instance.links.length[a, b].sum())
            cable = (terms.cost_weight + terms.length_weight) * length + change
            fits = self._fits(order, height, length, load)
            return BuiltRing(Ring(order), cable, length, cable) if fits else _NOTHING
        if (fixed := self._fixed(order, height)) is None:
            return _NOTHING
        rules: Any = {"keep_order": changes.binds, "fixed": fixed}
        if prove:
            seconds, halt = self._counter.tracker.remaining(), self._counter.tracker.halt
            routing, bound, _ = self._router.prove(order, terms, **rules, seconds=seconds, halt=halt)
        else:
            routing = self._router.route(order, terms, **rules)
            bound = -np.inf
        if routing is None or not self._fits(order, height, routing.length, load):
            return _NOTHING._replace(bound=bound + change)
        ring = Ring(routing.sites, (), routing.routes)
        return BuiltRing(ring, routing.value(terms) + change, routing.length, bound + change)

    def _fits(self, order: tuple[int, ...], height: int, length: float, load: float) -> bool:
        return height > 0 or not excess(self._rules, RingFigures(len(order), length, load))

    def _fixed(self, order: tuple[int, ...], height: int) -> Fixed | None:
        """The routes of the ring's frozen links; None if one is gone."""
        frozen, fixed = self._instance.changes.frozen[height], {}
        for k, (a, b) in enumerate(zip(order, order[1:] + order[:1], strict=True)):
            if frozen[a] or frozen[b]:
                routes, copy = self._frozen.get((height, a, b), []), k if len(order) == 2 else 0
                if copy >= len(routes):
                    return None
                fixed[a, b] = routes[copy]
        return fixed

    def _by_order(self, order: Sequence[int], height: int, load: float) -> BuiltRing:
        """Route each order that its links' least costs do not rule out."""
        weights = self.weights(height, load)[np.ix_(order, order)]
        np.fill_diagonal(weights, np.inf)
        rows, cheapest = weights.tolist(), weights.min(1).tolist()
        best, steps, bound = self.quick(order, height, load), 0, np.inf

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
                if steps > _MOST_STEPS or self._counter.tracker.halt[0]:
                    bound = min(bound, onward + rest)
                    return
                yield from orders([*path, v], onward, [w for w in left if w != v])

        for path in orders([0], 0.0, list(range(1, len(order)))):
            built = self._built([order[k] for k in path], height, load, prove=True)
            best, bound, steps = min(best, built, key=lambda m: m.cable), min(bound, built.bound), steps + 15
            self._counter.spend(2e-4)
        return best._replace(bound=min(bound, best.cable))
