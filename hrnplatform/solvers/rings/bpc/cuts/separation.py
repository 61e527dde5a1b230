"""Separation: which cuts a node gets, and when they have tailed off."""

import math

from hrnplatform.solvers.rings.bpc.cuts.backbone import crossing_cuts, neighbour_cuts
from hrnplatform.solvers.rings.bpc.cuts.ducts import duct_cuts
from hrnplatform.solvers.rings.bpc.cuts.subset_row import subset_cuts
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.master.rows import SUBSET, Rows, stacked
from hrnplatform.solvers.rings.bpc.master.support import INTEGRAL, Support, fractionality
from hrnplatform.solvers.rings.bpc.tree.node import Node

_MOST_ROUNDS = 1000
_FORGETFUL_ROUNDS = 40
_SUBSETS_A_SITE = 2


class Separator:
    def __init__(self, model: Formulation, node: Node) -> None:
        self._model, self._node = model, node
        self._values: list[float] = []
        self.found_cuts = True

    @property
    def may_forget(self) -> bool:
        """Slack cuts are dropped for a while only, so that the same ones cannot come and go for ever."""
        return len(self._values) < _FORGETFUL_ROUNDS

    def cuts(self, support: Support, rows: Rows, value: float, cutoff: float, subsets: bool) -> Rows | None:
        """A whole solution gets the cuts that it needs in any case."""
        whole = max(fractionality(support.shares).max(), fractionality(support.links).max()) <= INTEGRAL
        self._values.append(value)
        wanted = (whole or self._improving(cutoff)) and len(self._values) < _MOST_ROUNDS
        room = _SUBSETS_A_SITE * self._model.n > (rows.kind == SUBSET).sum()
        found = self._violated(support, subsets and room and not whole) if wanted else []
        self.found_cuts = any(len(cuts.kind) for cuts in found)
        return stacked(found) if self.found_cuts else None

    def _improving(self, cutoff: float) -> bool:
        """The last few rounds must have closed a share of the gap; the root is given more patience."""
        values, (rounds, share) = self._values, (2, 0.1) if self._node.depth else (3, 0.03)
        gap = min(cutoff - values[-1], 0.02 * (values[-1] - self._node.backbone.offset))
        return (values[-1] - values[-1 - rounds] if len(values) > rounds else math.inf) >= share * gap

    def _violated(self, support: Support, subsets: bool) -> list[Rows]:
        model, backbone, hubs = self._model, self._node.backbone, self._model.data.hubs
        found = [subset_cuts(support, max(int(model.n * 0.5), 10))] if subsets else []
        if hubs:
            found.append(crossing_cuts(support, hubs, backbone.copies, model.shortest))
            on_ducts = backbone.on_ducts
            found.append(duct_cuts(model.ducts, support.links) if on_ducts else neighbour_cuts(support, hubs))
        return found
