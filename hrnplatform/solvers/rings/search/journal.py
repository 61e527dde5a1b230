"""A record is saved before a step first changes it, so undoing takes no longer than the step did."""

from typing import Any

from hrnplatform.solvers.jit import inner
from hrnplatform.solvers.rings.search.native import copy_record
from hrnplatform.solvers.rings.search.state import State


@inner
def begin(s: State) -> None:
    tally = s.tally[0]
    tally.stamp += 1
    tally.nodes = tally.rings = tally.queued = 0
    copy_record(s.old_tally[0], tally)
    for height in range(s.depth):
        s.levels[height].scars = 0
        copy_record(s.old_levels[height], s.levels[height])


@inner
def touch_node(s: State, number: int) -> Any:
    """The node's record, to be written to."""
    node, tally = s.nodes[number], s.tally[0]
    if node.stamp != tally.stamp:
        copy_record(s.old_nodes[tally.nodes], node)
        s.touched_nodes[tally.nodes] = number
        tally.nodes += 1
        node.stamp = tally.stamp
    return node


@inner
def touch_ring(s: State, number: int) -> Any:
    ring, tally = s.rings[number], s.tally[0]
    if ring.stamp != tally.stamp:
        copy_record(s.old_rings[tally.rings], ring)
        s.touched_rings[tally.rings] = number
        tally.rings += 1
        ring.stamp = tally.stamp
    return ring


@inner
def undo(s: State) -> None:
    tally = s.tally[0]
    for k in range(tally.nodes):
        copy_record(s.nodes[s.touched_nodes[k]], s.old_nodes[k])
    for k in range(tally.rings):
        copy_record(s.rings[s.touched_rings[k]], s.old_rings[k])
    for height in range(s.depth):
        copy_record(s.levels[height], s.old_levels[height])
    s.old_tally[0].visit = tally.visit
    copy_record(s.tally[0], s.old_tally[0])
