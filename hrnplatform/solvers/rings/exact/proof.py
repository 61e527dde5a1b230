"""`auto` and `exact`: a first design from the search, then the proof."""

import math
from contextlib import suppress

import numpy as np

from hrnplatform.solvers.rings.bound.plain import prove_plain_bound
from hrnplatform.solvers.rings.exact.effort import Effort, Stopped
from hrnplatform.solvers.rings.exact.formulation import Formulation
from hrnplatform.solvers.rings.exact.joint import Joint
from hrnplatform.solvers.rings.exact.node import Pool
from hrnplatform.solvers.rings.exact.scout import Scout
from hrnplatform.solvers.rings.exact.single import single_ring
from hrnplatform.solvers.rings.exact.tree import Tree
from hrnplatform.solvers.task import Task


def solve_jointly(task: Task) -> bool:
    """True if no design exists."""
    tracker = task.tracker
    tracker.phase = "searching"
    scout, effort = Scout(task, stage_one=False), Effort(tracker, tracker.done)
    scout.begin()
    prove_plain_bound(task.problem, tracker)
    goal = Joint(Formulation(task.problem), effort)
    effort.pause, tracker.phase = scout.pause, "proving"
    with suppress(Stopped):
        bound = _prove(goal, scout, effort)
        if bound >= goal.model.ceiling and tracker.layout is None:
            return True
        if math.isfinite(bound := tracker.cost if bound >= goal.cutoff else bound):
            tracker.prove(bound)
        if not tracker.done():
            scout.finish()
    scout.end()
    return False


def _prove(goal: Joint, scout: Scout, effort: Effort) -> float:
    """A bound on all designs: the one ring through all the sites, then those with hubs."""
    model, tracker, rules = goal.model, goal.tracker, goal.model.rules
    seeds = model.columns(scout.rings())
    roots = model.roots(Pool(seeds, np.arange(len(seeds.key))))
    traffic = rules.traffic_cost * rules.total_demand
    uncabled = traffic + model.arrays.changes.cost * model.arrays.changes.links_before
    reserve = tracker.remaining() / 2 if roots else 0.0
    single = single_ring(
        model,
        goal.maker,
        goal.cutoff + goal.tolerance - uncabled if goal.cost < math.inf else math.inf,
        lambda: max(tracker.remaining() - reserve, 0.0),
        lambda ring: goal.submit([[ring]]),
    )
    # The rings of any design together make a closed walk, and each demand crosses one of them at least.
    lowest_factor = min(1.0, rules.backbone_factor) ** (len(model.arrays.roles.role) - 1)
    for root in roots:
        root.bound = lowest_factor * single.walk + traffic
    return Tree(goal, roots, effort, single.cable + uncabled).solve()
