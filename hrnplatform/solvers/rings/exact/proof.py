"""`auto` and `exact`: a first design from the search, then the proof."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from hrnplatform.solvers.rings.exact.effort import Effort, Stopped
from hrnplatform.solvers.rings.exact.forest import forest_bounds
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.goal import Goal
from hrnplatform.solvers.rings.exact.joint import Joint
from hrnplatform.solvers.rings.exact.node import Node, Pool
from hrnplatform.solvers.rings.exact.scout import Scout
from hrnplatform.solvers.rings.exact.single import single_ring
from hrnplatform.solvers.rings.exact.tiny import solve_if_tiny
from hrnplatform.solvers.rings.exact.tree import Tree
from hrnplatform.solvers.rings.exact.warm_up import warm_up, warm_up_after_tiny
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.task import Task

_LONG_RING = 13
_SECONDS_PER_LABEL = 1e-9
_FEWEST_ROUNDS = 15


def solve_jointly(task: Task) -> bool:
    """True if no design exists."""
    tracker = task.tracker
    tracker.phase = "searching"
    if solve_if_tiny(task.problem, tracker):
        warm_up_after_tiny(task)
        return False
    scout, effort = Scout(task), Effort(tracker, tracker.done)
    goal = Joint(Formulation(task.problem), effort)
    tracker.phase = "proving"
    with suppress(Stopped):
        if prove(goal, scout, effort, lambda ring: goal.submit([[ring]])):
            return True
        if not tracker.done():
            scout.finish()
    scout.leave_candidates()
    return False


def prove(goal: Goal, scout: Scout, effort: Effort, one_ring: Callable[[Ring], bool]) -> bool:
    """Bound the one ring through all the sites, then the designs with more. True if there is neither.

    Raises Stopped.
    """
    model, tracker, rules = goal.model, goal.tracker, goal.model.rules
    warm_up(model)
    effort.pause = lambda spent: scout.pause(spent, goal.gap)
    effort.spend(0.0)
    seeds = model.columns(scout.rings())
    roots = model.roots(Pool(seeds, np.arange(len(seeds.key))))
    traffic, changes = rules.traffic_cost * rules.total_demand, model.arrays.changes
    uncabled = traffic + changes.cost * changes.links_before if model.space.hubs else -2 * traffic
    reserve = tracker.remaining() / 2 if roots else 0.0
    cutoff = goal.cost - uncabled
    single = single_ring(model, goal.maker, cutoff, lambda: max(tracker.remaining() - reserve, 0.0), one_ring)
    if not roots and math.isfinite(single.cable):
        tracker.prove(single.cable + (uncabled if model.space.hubs else traffic))
    bound = single.cable + uncabled
    for root in roots:
        root.bound = _first_bound(goal, root, single.walk)
    if roots and _can_walk(model, roots, tracker.run.time_limit):
        bound = Tree(goal, roots, effort, bound).solve()
    else:
        bound = min([bound, *(root.bound for root in roots)])
    if goal.cost == math.inf and bound >= model.ceiling:
        return True
    goal.prove(goal.cost if bound >= goal.cutoff else bound)
    return False


def _first_bound(goal: Goal, root: Node, walk: float) -> float:
    """What is known of a root before any column is priced. `walk` bounds a closed walk through all sites."""
    model, rules, cable = goal.model, goal.model.rules, 0.0
    if model.space.hubs:
        # The rings of a design together make a closed walk, and each demand crosses one of them at least.
        traffic = rules.traffic_cost * rules.total_demand
        cable = min(1.0, rules.backbone_factor) ** (len(model.arrays.roles.role) - 1) * walk
    else:
        traffic = 2 * rules.traffic_cost * (root.load[0] - rules.total_demand)
    if rules.max_size >= _LONG_RING and cable + traffic < goal.cutoff:
        for bound in forest_bounds(model.arrays.cost_matrix(), root.rings[1], rules.min_size):
            cable = max(cable, bound * (1 - 1e-12))
            if cable + traffic >= goal.cutoff or not goal.tracker.remaining():
                break
    return cable + traffic


def _can_walk(model: Formulation, roots: list[Node], seconds: float) -> bool:
    """False if even the first look at each start and size would leave too few rounds of pricing."""
    sizes = np.flatnonzero(np.any([root.scope(model.rules).sizes for root in roots], 0))
    labels = float(sizes.sum()) * model.n**3 / (1 if model.space.hubs else 3)
    return labels * _SECONDS_PER_LABEL * _FEWEST_ROUNDS <= max(seconds, 5.0)
