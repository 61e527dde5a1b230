"""The numbers of levels that a design could have, and how many rings each level then holds."""

from typing import NamedTuple

from hrnplatform.model.problem import Problem
from hrnplatform.model.topology import topology
from hrnplatform.solvers.rings.roles import most_levels


class LevelLimits(NamedTuple):
    least: int
    most: int
    min_size: int
    max_size: int


Shape = tuple[LevelLimits, ...]
"""The levels of a design from the local one up. In stage one the second level is there, but stays empty."""


def shapes_of(problem: Problem, stage_one: bool = False, rings: int | None = None) -> list[Shape]:
    """Every shape that the counts allow. `rings` fixes the number of local rings."""
    if problem.options.links == "routed" and len(topology(problem.network).parts) > 1:
        return []
    depths = range(1, most_levels(problem) + 1)
    shapes = [s for d in depths if _keeps_frozen(problem, d) and (s := _shape(problem, d, rings))]
    layered = [shape[0] for shape in shapes if len(shape) > 1]
    if not stage_one or not layered:
        return shapes
    local = layered[0]._replace(least=min(x.least for x in layered), most=max(x.most for x in layered))
    return [*(shape for shape in shapes if len(shape) == 1), (local, LevelLimits(0, 0, 0, 0))]


def _shape(problem: Problem, depth: int, rings: int | None) -> Shape:
    n, hubs, widest = len(problem.network.sites), problem.hubs_per_group, problem.max_backbone_size
    fewest, most, levels = n, n, []
    for height in range(depth):
        above = depth - 1 - height
        sizes = (2, widest) if height else (max(problem.min_size, hubs if above else 1), problem.max_size)
        fewest, most = -(-fewest // sizes[1]), most // sizes[0]
        if above:
            fewest, most = max(fewest, 2**above // hubs), min(most, widest**above // hubs)
        else:
            most = min(most, 1)
        if height == 0:
            if above:
                fewest = max(fewest, -(-len(problem.options.hub) // hubs))
            for count in filter(None, (rings, problem.options.rings)):
                fewest, most = max(fewest, count), min(most, count)
        if fewest > most or sizes[0] > sizes[1]:
            return ()
        levels.append(LevelLimits(fewest, most, *sizes))
        fewest, most = fewest * hubs, most * hubs
    return tuple(levels)


def _keeps_frozen(problem: Problem, depth: int) -> bool:
    """A frozen place needs its level, and a frozen hub the level above as well."""
    change = problem.change
    if change is None:
        return True
    hubs = {(change.before.height(g), hub) for g in change.before.groups for hub in g.hubs}
    return all(height + ((height, site) in hubs) < depth for height, site in change.frozen)
