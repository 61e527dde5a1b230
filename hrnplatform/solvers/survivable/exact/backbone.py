"""The hubs and backbone of an integer program. Numbers in brackets are the paper's."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from pulp import lpSum

from hrnplatform.model.arrays import Flags, Floats
from hrnplatform.solvers.grouping.homing import Homing
from hrnplatform.solvers.grouping.program import Cut, Program
from hrnplatform.solvers.grouping.rules import Choice, Pair, Rules
from hrnplatform.solvers.survivable.exact.rows import Level, cut, pairs_to_try, terms, violated_sides


def useful_links(rules: Rules, height: int, pair: Pair) -> list[tuple[Choice, float]]:
    """A pair's links, cheapest first, each with its price. A third one protects nothing more, but it may
    be cheaper to keep than to remove."""
    options, choices = rules.problem.options, rules.choices(height, pair)
    if rules.is_sealed(height, pair):
        count = len(choices)
    elif rules.straight or (options.local, options.backbone)[height] == "ring":
        count = 2 if (rules.fewest_groups if height else rules.problem.min_size) <= 2 else 1
    else:
        count = max(2, rules.before[height][pair])
    factor = options.backbone_factor**height
    return [(x, factor * x.cost + rules.toll(height, pair, copy)) for copy, x in enumerate(choices[:count])]


class LinkVariables:
    """Each link of one height, the second of two included, is a 0/1 variable of its own."""

    def __init__(self, program: Program, rules: Rules, height: int, pairs: list[Pair]) -> None:
        self.program = program
        self.copies: dict[Pair, list[tuple[Choice, Any]]] = defaultdict(list)
        touching = defaultdict(list)
        for a, b in pairs:
            for copy, (choice, price) in enumerate(useful_links(rules, height, (a, b))):
                x = program.variable(f"{'xy'[height]}_{a}_{b}_{copy}", int(rules.is_sealed(height, (a, b))))
                program.charge(x, price)
                self.copies[a, b].append((choice, x))
                touching[a].append(x)
                touching[b].append(x)
        for copies in self.copies.values():
            for (_, cheaper), (_, dearer) in pairwise(copies):
                program.require(dearer <= cheaper)
        self.degrees = []
        for site in range(rules.n):
            self.degrees.append(
                program.variable(f"degree_{height}_{site}", 0, len(touching[site]), priority=None)
            )
            program.require(lpSum(touching[site]) == self.degrees[-1])
        rows = [(*pair, program.column(x)) for pair, copies in self.copies.items() for _, x in copies]
        first, second, columns = np.array(rows, np.int64).reshape(-1, 3).T
        self.level = Level(first, second, columns, np.array([program.column(d) for d in self.degrees]))

    def firsts(self) -> dict[Pair, Any]:
        return {pair: copies[0][1] for pair, copies in self.copies.items()}

    def seconds(self) -> dict[Pair, Any]:
        return {pair: copies[1][1] for pair, copies in self.copies.items() if len(copies) > 1}

    def built(self, values: Floats) -> list[Choice]:
        every = (copy for copies in self.copies.values() for copy in copies)
        return [choice for choice, x in every if values[self.program.column(x)] > 0.5]


class BackboneProgram(Program):
    """All but the local links, which a subclass adds."""

    def __init__(self, rules: Rules, may_share: Flags) -> None:
        super().__init__("survivable")
        self.rules, self.constant = rules, rules.removal_cost
        self.homing = homing = Homing(self, rules, may_share)
        self.backbone = LinkVariables(self, rules, 1, rules.pairs())
        is_ring = rules.problem.options.backbone == "ring"
        for degree, hub in zip(self.backbone.degrees, homing.hubs, strict=True):
            self.require(degree == 2 * hub if is_ring else degree >= 2 * hub)  # (12)
        for (a, b), y in self.backbone.firsts().items():
            self.require(y + homing.share(a, b) <= homing.z[b, b])  # (5)
            self.require(y + homing.share(b, a) <= homing.z[a, a])
        if rules.straight and (seconds := self.backbone.seconds()):
            # Two straight lines join the same hubs only if there are no others.
            spare = max(rules.most_groups - 2, 0)
            self.require(homing.count + spare * lpSum(seconds.values()) <= 2 + spare)

    def backbone_cuts(self, values: Floats) -> Iterator[Cut]:
        """(6): two backbone links leave S if site i is homed inside it and site k outside.

        The paper's k is always its root. With no required hub, other sites are tried too.
        """
        homing, level = self.homing, self.backbone.level
        z, y = homing.matrix(values), level.matrix(values)
        i = np.arange(self.rules.n)
        k = np.full_like(i, homing.anchor if homing.rooted else z.diagonal().argmax())
        if not homing.rooted:
            i, k = np.hstack([(i, k), pairs_to_try(y)])
        for row, side in violated_sides(y, 2 * z[k], 2 * z[i], 2.0):
            homed = terms(homing.columns[i[row], side], -2), terms(homing.columns[k[row], side], 2)
            yield cut(0, *level.crossing(side), *homed)
