"""The joint model in PuLP: rings with their hubs, the homing that they imply, and the backbone's links."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations, islice, pairwise, product
from typing import NamedTuple

import numpy as np
import pulp

from hrnplatform.model.layout import Layout
from hrnplatform.solvers.backbone.cuts import VIOLATION, cycles, thin_cuts
from hrnplatform.solvers.instance.instance import LinkOption
from hrnplatform.solvers.published.instance import PublishedInstance
from hrnplatform.solvers.published.joint.columns import JointColumn, JointDuals
from hrnplatform.solvers.published.links import LinkedRing
from hrnplatform.solvers.rings.evaluate import length_price

_CUTS_A_ROUND = 30


class JointCut(NamedTuple):
    """A cut: two backbone links leave `inside` if one witness has a hub in it, and the other outside.

    Witness i is the ring of site i, and witness n + j is site j alone.
    """

    inside: frozenset[int]
    within: int
    beyond: int


class JointModel:
    """The model for a number of local rings in `counts`. `least_load` bounds the backbone's load.

    `homed[i, j]` is 1 if j is a hub of i's ring, so `homed[j, j]` marks a hub. The backbone is made
    of single links, or of one pair of links if it has two sites.
    """

    def __init__(
        self,
        instance: PublishedInstance,
        columns: Mapping[int, JointColumn],
        counts: range,
        least_load: float,
        whole: bool,
    ) -> None:
        self._instance, self._counts = instance, counts
        self._kind = "Binary" if whole else "Continuous"
        self.program = program = pulp.LpProblem("joint_design")
        self._used = {c: program.add_variable(c.ring.name(k), 0, cat=self._kind) for k, c in columns.items()}
        program += pulp.LpAffineExpression([(u, column.cost) for column, u in self._used.items()])
        self._add_homing()
        self._add_backbone()
        self._load_row = self._add_backbone_capacity(least_load)

    def add_slacks(self, penalty: float) -> None:
        """Keep a relaxation feasible, whatever rings it has."""
        for k, (row, sign) in enumerate(self._demanding):
            slack = self.program.add_variable(f"slack_{k}", 0)
            row.expr.addterm(slack, sign)
            self.program.objective.addterm(slack, penalty)

    def add_cut(self, cut: JointCut) -> None:
        n, inside, homed = self._instance.n, cut.inside, self._homed
        terms = [(y, len(p.spans)) for p, y in self._pieces.items() if len(inside & set(p.sites)) == 1]
        row = pulp.LpAffineExpression(terms)
        for witness, side in (cut.within, inside), (cut.beyond, set(range(n)) - inside):
            for hub in side:
                if witness < n:
                    row.addterm(homed[witness, hub], -2 / self._instance.rules.hubs_per_ring)
                elif witness == n + hub:
                    row.addterm(homed[hub, hub], -2)
        self.program += row >= -2

    def violated_cuts(self) -> list[JointCut]:
        n = self._instance.n
        homed = np.array([z.varValue for z in self._homed.values()], float).reshape(n, n)
        shares = homed / self._instance.rules.hubs_per_ring
        if self._instance.rules.hubs_per_ring > 1:
            shares = np.vstack([shares, np.diag(homed.diagonal())])
        pairs = combinations(np.flatnonzero(shares.sum(axis=1) > VIOLATION).tolist()[::-1], 2)
        found = islice(thin_cuts(self._links(), shares, pairs), _CUTS_A_ROUND)
        return [JointCut(frozenset(np.flatnonzero(inside).tolist()), a, b) for inside, a, b in found]

    def duals(self) -> JointDuals:
        n, total = self._instance.n, self._instance.rules.total_demand
        homing = np.array([row.pi for row in self._homing_rows]).reshape(n, n)
        return JointDuals(homing, self._load_row.pi / total if self._load_row is not None else 0.0)

    def layout(self) -> Layout:
        """Of a whole solution that breaks no cut."""
        rings = [column.ring for column, u in self._used.items() if u.varValue]
        built = {piece.sites: piece for piece, y in self._pieces.items() if y.varValue}
        if len(built) < 2:
            return self._instance.layout(rings, next(iter(built.values()), None))
        hubs = cycles(self._links())[0].tolist()
        spans = (built[min(a, b), max(a, b)].spans[0] for a, b in pairwise([*hubs, hubs[0]]))
        return self._instance.layout(rings, LinkedRing(tuple(hubs), tuple(spans)))

    def _add_homing(self) -> None:
        instance, program, sites = self._instance, self.program, range(self._instance.n)
        # Free variables leave the duals of their rows no slack, which steadies the pricing.
        self._homed = homed = {
            (i, j): program.add_variable(f"homed_{i}_{j}", cat=self._kind) for i, j in product(sites, sites)
        }
        implying = defaultdict(list)
        for column, u in self._used.items():
            for pair in product(column.ring.sites, column.hubs):
                implying[pair].append((u, 1))
        self._homing_rows = [pulp.LpAffineExpression([*implying[p], (z, -1)]) == 0 for p, z in homed.items()]
        each, counts = instance.rules.hubs_per_ring, self._counts or range(1)
        joined = 1 - pulp.lpSum(u for column, u in self._used.items() if not column.hubs)
        self._hubs = pulp.lpSum(homed[j, j] for j in sites)
        self._demanding = [(pulp.lpSum(homed[i, j] for j in sites) - each * joined == 0, 1) for i in sites]
        self._demanding.append((self._hubs - each * counts[0] * joined >= 0, 1))
        self._demanding.append((self._hubs - each * counts[-1] * joined <= 0, -1))
        for (i, j), row in zip(homed, self._homing_rows, strict=True):
            program += row, f"homing_{i}_{j}"
        for name, (row, _) in zip([*sites, "fewest", "most"], self._demanding, strict=True):
            program += row, f"cover_{name}"

    def _add_backbone(self) -> None:
        instance, program, homed = self._instance, self.program, self._homed
        sizes = {count * instance.rules.hubs_per_ring for count in self._counts}
        singles: list[LinkOption] = instance.links.spans if sizes - {2} else []
        pieces = [LinkedRing((span.a, span.b), (span,)) for span in singles]
        for pair in combinations(range(instance.n), 2) if 2 in sizes else ():
            pieces += instance.links.short_rings(pair)
        self._pieces = {
            piece: program.add_variable(f"backbone{k}_{piece.sites[0]}_{piece.sites[1]}", 0, cat=self._kind)
            for k, piece in enumerate(pieces)
        }
        between = defaultdict(list)
        for piece, y in self._pieces.items():
            program.objective.addterm(y, instance.options.backbone_factor * piece.cost)
            between[piece.sites].append(y)
        for j in range(instance.n):
            touching = [(y, len(piece.spans)) for piece, y in self._pieces.items() if j in piece.sites]
            program += pulp.LpAffineExpression(touching) == 2 * homed[j, j], f"degree_{j}"
        for (a, b), built in between.items():
            for i, j in (a, b), (b, a):
                # With one hub a ring, a site that is homed on j is no hub, and has no link to it.
                member = homed[i, j] if instance.rules.hubs_per_ring == 1 else 0
                program += pulp.lpSum(built) + member <= homed[j, j], f"link_{i}_{j}"
        if 2 in sizes and len(sizes) > 1:
            paired = pulp.lpSum(y for piece, y in self._pieces.items() if len(piece.spans) == 2)
            program += self._hubs <= max(sizes) - (max(sizes) - 2) * paired, "backbone_of_two"

    def _add_backbone_capacity(self, least_load: float) -> pulp.LpConstraint | None:
        """The product of the backbone's load and length, made linear. Loads are shares of all demand."""
        instance, program = self._instance, self.program
        if not (price := length_price(instance.rules, instance.rules.total_demand)):
            return None
        least, load = least_load / instance.rules.total_demand, program.add_variable("backbone_load")
        climbing = [(u, column.climbing / instance.rules.total_demand) for column, u in self._used.items()]
        row = pulp.LpAffineExpression(climbing) - load == 0
        program += row, "backbone_load_is"
        for k, (piece, y) in enumerate(self._pieces.items()):
            more = program.add_variable(f"more_load_{k}", 0)
            program += more >= load - least - (1 - least) * (1 - y), f"carried_{k}"
            program.objective.addterm(y, price * piece.length * least)
            program.objective.addterm(more, price * piece.length)
        return row

    def _links(self) -> np.ndarray:
        links = np.zeros((self._instance.n,) * 2)
        for piece, y in self._pieces.items():
            links[piece.sites] += len(piece.spans) * y.varValue
        return links + links.T
