"""The ring-generation problem, equations (10) to (17): a quadratic selective travelling salesman."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pulp

from hrnplatform.solvers.backbone.cuts import cycles
from hrnplatform.solvers.backbone.step import Remaining
from hrnplatform.solvers.mip import cbc
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.links import LinkedRing
from hrnplatform.solvers.published.two_stage.branch import Branch
from hrnplatform.solvers.published.two_stage.master import PartitionDuals
from hrnplatform.solvers.rings.evaluate import inside_reward, load_price
from hrnplatform.solvers.tolerance import LIMIT_SLACK

_NEIGHBOURS = 5


class PricedRings(NamedTuple):
    """The valid rings met on the way, and a bound on the reduced cost of every ring in the branch."""

    rings: list[LinkedRing]
    bound: float


class PricingModel:
    """The model for rings of three sites or more. As in the paper, x are links, y sites and z pairs."""

    def __init__(self, instance: PublishedInstance, sizes: range, remaining: Remaining, tight: bool) -> None:
        self._instance, self._sizes, self._remaining = instance, sizes, remaining
        self._model = model = pulp.LpProblem("ring_generation")
        sites, spans = range(instance.n), instance.links.spans
        self._x = {span: model.add_variable(f"x_{k}", cat="Binary") for k, span in enumerate(spans)}
        self._y = y = [model.add_variable(f"y_{i}", cat="Binary") for i in sites]
        self._z: dict[tuple[int, int], pulp.LpVariable] = {}
        touching: list[list[pulp.LpVariable]] = [[] for _ in sites]
        for span, x in self._x.items():
            touching[span.a].append(x)
            touching[span.b].append(x)
        for i in sites:
            model += pulp.lpSum(touching[i]) == 2 * y[i]  # (11)
        model += pulp.lpSum(y) <= sizes[-1]  # (15)
        model += pulp.lpSum(y) >= sizes[0]
        if (limit := instance.options.max_ring_length) is not None:
            unit = limit or 1.0
            model += pulp.lpSum(s.length / unit * x for s, x in self._x.items()) <= LIMIT_SLACK * limit / unit
        if sizes[0] < instance.n:
            self._add_pairs(tight)
            self._add_hubs()
        if tight:
            self._forestall_subtours()

    def cheapest(self, duals: PartitionDuals, branch: Branch, cutoff: float) -> PricedRings:
        """The ring of least reduced cost, if that is below the cutoff. Subtours are cut off as needed."""
        found: list[LinkedRing] = []
        bound, again = -np.inf, True
        while again:
            bare = self._sizes[0] < self._instance.n
            posed = self._posed(duals, branch)
            outcome = cbc.solve(posed, self._remaining, cutoff=cutoff, bare=bare, first=self._y)
            bound = max(bound, outcome.bound)
            if outcome.objective is None:
                break
            rings = self._rings()
            found += (r for r in rings if self._instance.allows(r) and branch.admits(r.sites))
            again = self._cut_off(rings)
        return PricedRings(found, bound)

    def _posed(self, duals: PartitionDuals, branch: Branch) -> pulp.LpProblem:
        instance, y, model = self._instance, self._y, self._model.copy()
        reward = inside_reward(instance.rules) * instance.demand
        terms = [(x, span.cost) for span, x in self._x.items()]
        terms += [(z, -reward[pair]) for pair, z in self._z.items()]
        terms += zip(y, (-duals.sites).tolist(), strict=True)
        model.setObjective(pulp.LpAffineExpression(terms, -duals.ring))  # (10)
        for k, (i, j) in enumerate(branch.together):
            model += y[i] == y[j], f"together_{k}"  # (21)
        for k, (i, j) in enumerate(branch.apart):
            model += y[i] + y[j] <= 1, f"apart_{k}"  # (22)
        return model

    def _add_pairs(self, tight: bool) -> None:
        """`tight` adds rows that the paper lacks: (15) times each y, and no link without its pair."""
        instance, model, y, z = self._instance, self._model, self._y, self._z
        matters = load_price(instance.rules, 0.0) or instance.options.ring_capacity is not None
        for i, j in combinations(range(instance.n), 2):
            if matters and instance.demand[i, j]:
                z[i, j] = model.add_variable(f"z_{i}_{j}", 0, 1)
                model += z[i, j] <= y[i]  # (12)
                model += z[i, j] <= y[j]  # (13)
                # A pair is only ever rewarded, so (14) binds nothing unless a load is limited.
                if not tight or instance.options.ring_capacity is not None:
                    model += z[i, j] >= y[i] + y[j] - 1  # (14)
        if not tight:
            return
        for i in range(instance.n):
            partners = (z[pair] for j in range(instance.n) if (pair := (min(i, j), max(i, j))) in z)
            model += pulp.lpSum(partners) <= (self._sizes[-1] - 1) * y[i]
        for span, x in self._x.items():
            for end in [z[span[:2]]] if span[:2] in z else [y[span.a], y[span.b]]:
                model += x <= end

    def _forestall_subtours(self) -> None:
        """Each subtour that appears costs a solve, so the likeliest, among neighbours, are cut off first.

        A set with as many links as sites is the whole ring, and leaves room for no other site.
        """
        most, nearest = self._sizes[-1], np.argsort(self._instance.link_matrix(), axis=1)[:, :_NEIGHBOURS]
        sets = {
            tuple(sorted({site, *others}))
            for site, near in enumerate(nearest.tolist())
            for size in range(3, min(most - 3, 4) + 1)
            for others in combinations(near, size - 1)
        }
        members = self._model.add_variable("members")
        self._model += members == pulp.lpSum(self._y)
        between = defaultdict(list)
        for span, x in self._x.items():
            between[span.a, span.b].append(x)
        for inside in sorted(sets):
            links = pulp.lpSum(between[pair] for pair in combinations(inside, 2))
            others = members - pulp.lpSum(self._y[site] for site in inside)
            self._model += others <= (most - len(inside)) * (len(inside) - links)

    def _add_hubs(self) -> None:
        """The ring must have hubs that take in its required ones, and keep its load within the capacity."""
        instance, model, y = self._instance, self._model, self._y
        if instance.required:
            model += pulp.lpSum(y[i] for i in sorted(instance.required)) <= instance.rules.hubs_per_ring
        if instance.problem.ring_capacity >= instance.rules.total_demand:
            return
        share = instance.demand / instance.rules.total_demand
        own = instance.demands.total / instance.rules.total_demand
        hub = [model.add_variable(f"hub_{i}", cat="Binary") for i in range(instance.n)]
        crossing = [model.add_variable(f"crossing_{i}", 0) for i in range(instance.n)]
        model += pulp.lpSum(hub) == instance.rules.hubs_per_ring
        for i in range(instance.n):
            model += hub[i] == y[i] if i in instance.required else hub[i] <= y[i]
            within = pulp.lpSum(share[pair] * z for pair, z in self._z.items() if i in pair)
            model += crossing[i] >= float(own[i]) * (y[i] - hub[i]) - within
        inside = pulp.lpSum(share[pair] * z for pair, z in self._z.items())
        room = LIMIT_SLACK * instance.rules.ring_capacity / instance.rules.total_demand
        model += inside + pulp.lpSum(crossing) <= room

    def _rings(self) -> list[LinkedRing]:
        """The cycles of the solution."""
        built = [span for span, x in self._x.items() if x.varValue]
        links = np.zeros((self._instance.n,) * 2)
        for span in built:
            links[span.a, span.b] = links[span.b, span.a] = 1
        rings = []
        for tour in cycles(links):
            steps = (sorted(step) for step in zip(tour.tolist(), np.roll(tour, -1).tolist(), strict=True))
            spans = []
            for a, b in steps:
                spans.append(next(span for span in built if span[:2] == (a, b) and span not in spans))
            rings.append(LinkedRing(tuple(tour.tolist()), tuple(spans)))
        return rings

    def _cut_off(self, rings: list[LinkedRing]) -> bool:
        """Add rows against a solution that is not one valid ring, and say whether there were any."""
        model, y = self._model, self._y
        if len(rings) == 1:
            if self._instance.allows(rings[0]):
                return False
            # CBC's tolerance let it pass a limit.
            model += pulp.lpSum(self._x[span] for span in rings[0].spans) <= len(rings[0].spans) - 1
            return True
        for ring in rings:
            inside = set(ring.sites)
            leaving = pulp.lpSum(x for span, x in self._x.items() if (span.a in inside) != (span.b in inside))
            for other in (other for other in rings if other is not ring):
                for site in other.sites if self._sizes[0] < self._instance.n else other.sites[:1]:
                    model += leaving >= 2 * (y[ring.sites[0]] + y[site] - 1)  # (16)
        return True
