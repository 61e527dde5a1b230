"""Which cuts a node gets, and when they have stopped paying."""

import math

from hrnplatform.solvers.rings.exact.backbone_cuts import crossing_cuts, neighbour_cuts
from hrnplatform.solvers.rings.exact.duct_cuts import duct_cuts
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.node import Node
from hrnplatform.solvers.rings.exact.rows import SUBSET, Rows, stacked
from hrnplatform.solvers.rings.exact.subset_cuts import subset_cuts
from hrnplatform.solvers.rings.exact.support import WHOLE, Support, doubt

_MOST_ROUNDS = 1000
_FORGETFUL_ROUNDS = 40
_SUBSETS_A_SITE = 2


class Separator:
    def __init__(self, model: Formulation, node: Node) -> None:
        self._model, self._node = model, node
        self._values: list[float] = []
        self.fruitful = True

    @property
    def may_forget(self) -> bool:
        """Slack cuts are dropped for a while only, so that the same ones cannot come and go for ever."""
        return len(self._values) < _FORGETFUL_ROUNDS

    def cuts(self, support: Support, rows: Rows, value: float, cutoff: float, subsets: bool) -> Rows | None:
        """A whole solution gets the cuts that it needs in any case."""
        whole = max(doubt(support.shares).max(), doubt(support.links).max()) <= WHOLE
        self._values.append(value)
        wanted = (whole or self._paying(cutoff)) and len(self._values) < _MOST_ROUNDS
        room = _SUBSETS_A_SITE * self._model.n > (rows.kind == SUBSET).sum()
        found = self._violated(support, subsets and room and not whole) if wanted else []
        self.fruitful = any(len(cuts.kind) for cuts in found)
        return stacked(found) if self.fruitful else None

    def _paying(self, cutoff: float) -> bool:
        """The last few rounds must have closed a share of the gap; the root is given more patience."""
        values, (rounds, share) = self._values, (2, 0.1) if self._node.depth else (3, 0.03)
        gap = min(cutoff - values[-1], 0.02 * (values[-1] - self._node.shape.offset))
        return (values[-1] - values[-1 - rounds] if len(values) > rounds else math.inf) >= share * gap

    def _violated(self, support: Support, subsets: bool) -> list[Rows]:
        model, shape, hubs = self._model, self._node.shape, self._model.space.hubs
        found = [subset_cuts(support, max(int(model.n * 0.5), 10))] if subsets else []
        if hubs:
            found.append(crossing_cuts(support, hubs, shape.strands, model.shortest))
            found.append(
                duct_cuts(model.ducts, support.links) if shape.on_ducts else neighbour_cuts(support, hubs)
            )
        return found
