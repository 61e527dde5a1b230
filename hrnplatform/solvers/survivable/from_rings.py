"""Ring designs as starts. A ring is 2-edge-connected, so whatever the ring search finds is valid here."""

from dataclasses import replace

from hrnplatform.model.layout import Layout
from hrnplatform.solvers.diagnosis.quick import refute
from hrnplatform.solvers.rings.public import RingSearch
from hrnplatform.solvers.survivable.search.driver import SurvivableSearch
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker

_SHARE_IF_COMPLETE = 0.95
"""Where every pair can be linked, the best groups are nearly always rings."""
_SHARE_IF_SPARSE = 0.3


class _ForwardingTracker(Tracker):
    """A tracker that passes each ring design on, under the kinds that were asked for."""

    def __init__(self, outer: Tracker) -> None:
        options = replace(outer.problem.options, local="ring", backbone="ring")
        super().__init__(replace(outer.problem, options=options), outer.run)
        self.outer, self.clock, self.halt = outer, outer.clock, outer.halt

    def offer(self, layout: Layout, *, force: bool = False) -> bool:
        if kept := super().offer(layout, force=force):
            kinds = self.outer.problem.options.local, self.outer.problem.options.backbone
            self.outer.offer(Layout(tuple(replace(g, kind=kinds[layout.height(g)]) for g in layout.groups)))
        return kept

    def done(self) -> bool:
        return self.outer.done()


class RingStarts:
    """A ring search for starts. It is idle in a re-optimisation, and where no ring design can exist."""

    def __init__(self, task: Task, search: SurvivableSearch) -> None:
        self.forwarder, self.search, self.rings = _ForwardingTracker(task.tracker), search, None
        if task.start is None and task.problem.change is None and not refute(self.forwarder.problem):
            self.rings = RingSearch(Task(self.forwarder.problem, task.run, self.forwarder))

    def advance(self, steps: int) -> None:
        if self.rings:
            self.rings.advance(steps)
            self._hand_over()

    def finish(self) -> None:
        """Search as a ring design would, for most of the time that is left."""
        if self.rings:
            share = _SHARE_IF_COMPLETE if self.search.instance.complete else _SHARE_IF_SPARSE
            self.rings.finish(share * self.forwarder.remaining())
            self._hand_over()

    def _hand_over(self) -> None:
        if self.forwarder.layout is not None:
            self.search.adopt(self.forwarder.layout)
