"""The undo log. A record is saved before a step first changes it, so undoing is as quick as the step."""

from typing import Any

from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.intrinsics import copy_record
from hrnplatform.solvers.rings.search.solution.state import SearchState


@inner
def begin(s: SearchState) -> None:
    scalars = s.scalars[0]
    scalars.stamp += 1
    scalars.nodes = scalars.rings = scalars.queued = 0
    copy_record(s.old_scalars[0], scalars)
    for height in range(s.depth):
        s.levels[height].new_links = 0
        copy_record(s.old_levels[height], s.levels[height])


@inner
def touch_node(s: SearchState, number: int) -> Any:
    """The node's record, to be written to."""
    node, scalars = s.nodes[number], s.scalars[0]
    if node.stamp != scalars.stamp:
        copy_record(s.old_nodes[scalars.nodes], node)
        s.touched_nodes[scalars.nodes] = number
        scalars.nodes += 1
        node.stamp = scalars.stamp
    return node


@inner
def touch_ring(s: SearchState, number: int) -> Any:
    ring, scalars = s.rings[number], s.scalars[0]
    if ring.stamp != scalars.stamp:
        copy_record(s.old_rings[scalars.rings], ring)
        s.touched_rings[scalars.rings] = number
        scalars.rings += 1
        ring.stamp = scalars.stamp
    return ring


@inner
def undo(s: SearchState) -> None:
    scalars = s.scalars[0]
    for k in range(scalars.nodes):
        copy_record(s.nodes[s.touched_nodes[k]], s.old_nodes[k])
    for k in range(scalars.rings):
        copy_record(s.rings[s.touched_rings[k]], s.old_rings[k])
    for height in range(s.depth):
        copy_record(s.levels[height], s.old_levels[height])
    s.old_scalars[0].visit = scalars.visit
    copy_record(s.scalars[0], s.old_scalars[0])
