"""The hubs and backbone of an integer program. Numbers in brackets are the paper's."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from pulp import lpSum

from hrnplatform.model.arrays import Flags, Floats
from hrnplatform.solvers.instance.instance import LinkOption, Pair
from hrnplatform.solvers.mip.program import Cut, Program
from hrnplatform.solvers.survivable.exact.rows import LevelVariables, cut, pairs_to_try, terms, violated_sides
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.homing import Homing
from hrnplatform.solvers.two_level.instance import TwoLevelInstance


def useful_links(instance: TwoLevelInstance, height: int, pair: Pair) -> list[tuple[LinkOption, float]]:
    """A pair's links, cheapest first, each with its price. A third one protects nothing more, but it may
    be cheaper to keep than to remove."""
    options, choices = instance.options, instance.choices(height, pair)
    if instance.is_sealed(height, pair):
        count = len(choices)
    elif instance.straight or (options.local, options.backbone)[height] == "ring":
        count = 2 if (instance.fewest_groups if height else instance.problem.min_size) <= 2 else 1
    else:
        count = max(2, instance.before[height][pair])
    factor = options.backbone_factor**height
    numbered = enumerate(choices[:count])
    return [(x, factor * x.cost + instance.change_cost(height, pair, copy)) for copy, x in numbered]


class LinkVariables:
    """Each link of one height, the second of two included, is a 0/1 variable of its own."""

    def __init__(self, program: Program, instance: TwoLevelInstance, height: int, pairs: list[Pair]) -> None:
        self.program = program
        self.copies: dict[Pair, list[tuple[LinkOption, Any]]] = defaultdict(list)
        touching = defaultdict(list)
        for a, b in pairs:
            for copy, (choice, price) in enumerate(useful_links(instance, height, (a, b))):
                x = program.variable(
                    f"{'xy'[height]}_{a}_{b}_{copy}", int(instance.is_sealed(height, (a, b)))
                )
                program.charge(x, price)
                self.copies[a, b].append((choice, x))
                touching[a].append(x)
                touching[b].append(x)
        for copies in self.copies.values():
            for (_, cheaper), (_, dearer) in pairwise(copies):
                program.require(dearer <= cheaper)
        self.degrees = []
        for site in range(instance.n):
            self.degrees.append(
                program.variable(f"degree_{height}_{site}", 0, len(touching[site]), priority=None)
            )
            program.require(lpSum(touching[site]) == self.degrees[-1])
        rows = [(*pair, program.column(x)) for pair, copies in self.copies.items() for _, x in copies]
        first, second, columns = np.array(rows, np.int64).reshape(-1, 3).T
        degrees = np.array([program.column(degree) for degree in self.degrees])
        self.level = LevelVariables(first, second, columns, degrees)

    def firsts(self) -> dict[Pair, Any]:
        return {pair: copies[0][1] for pair, copies in self.copies.items()}

    def seconds(self) -> dict[Pair, Any]:
        return {pair: copies[1][1] for pair, copies in self.copies.items() if len(copies) > 1}

    def built(self, values: Floats) -> list[LinkOption]:
        every = (copy for copies in self.copies.values() for copy in copies)
        return [choice for choice, x in every if values[self.program.column(x)] > 0.5]


class BackboneProgram(Program):
    """All but the local links, which a subclass adds."""

    def __init__(self, instance: TwoLevelInstance, may_share: Flags, tracker: Tracker) -> None:
        super().__init__("survivable", tracker)
        self.instance, self.constant = instance, instance.removal_cost
        self.homing = homing = Homing(self, instance, may_share)
        self.backbone = LinkVariables(self, instance, 1, instance.pairs())
        is_ring = instance.options.backbone == "ring"
        for degree, hub in zip(self.backbone.degrees, homing.hubs, strict=True):
            self.require(degree == 2 * hub if is_ring else degree >= 2 * hub)  # (12)
        for (a, b), y in self.backbone.firsts().items():
            self.require(y + homing.share(a, b) <= homing.z[b, b])  # (5)
            self.require(y + homing.share(b, a) <= homing.z[a, a])
        if instance.straight and (seconds := self.backbone.seconds()):
            # Two straight lines join the same hubs only if there are no others.
            spare = max(instance.most_groups - 2, 0)
            self.require(homing.count + spare * lpSum(seconds.values()) <= 2 + spare)

    def backbone_cuts(self, values: Floats) -> Iterator[Cut]:
        """(6): two backbone links leave S if site i is homed inside it and site k outside.

        The paper's k is always its root. With no required hub, other sites are tried too.
        """
        homing, level = self.homing, self.backbone.level
        z, y = homing.matrix(values), level.matrix(values)
        i = np.arange(self.instance.n)
        k = np.full_like(i, homing.anchor if homing.rooted else z.diagonal().argmax())
        if not homing.rooted:
            i, k = np.hstack([(i, k), pairs_to_try(y)])
        for row, side in violated_sides(y, 2 * z[k], 2 * z[i], 2.0):
            homed = terms(homing.columns[i[row], side], -2), terms(homing.columns[k[row], side], 2)
            yield cut(0, *level.crossing(side), *homed)
