"""`auto` and `exact`: a first design from the search, then the proof."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from hrnplatform.solvers.rings.bounds.forest import forest_bounds
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.heuristics import PrimalHeuristics
from hrnplatform.solvers.rings.bpc.lone_ring import bound_lone_ring
from hrnplatform.solvers.rings.bpc.tree.branch_and_bound import BranchAndBound
from hrnplatform.solvers.rings.bpc.tree.incumbent import DesignIncumbent, Incumbent
from hrnplatform.solvers.rings.bpc.tree.node import ColumnPool, Node
from hrnplatform.solvers.rings.bpc.warm_up import warm_up, warm_up_after_tiny
from hrnplatform.solvers.rings.bpc.work import WorkCounter
from hrnplatform.solvers.rings.evaluate import inside_reward, least_link_factor, least_traffic_cost
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.rings.tiny.enumeration import solve_if_tiny
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Stopped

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
    heuristics, counter = PrimalHeuristics(task), WorkCounter(tracker, tracker.done)
    incumbent = DesignIncumbent(Formulation(task.problem), counter)
    tracker.phase = "proving"
    with suppress(Stopped):
        if prove(incumbent, heuristics, counter, lambda ring: incumbent.submit([[ring]])):
            return True
        if not tracker.done():
            heuristics.finish()
    heuristics.leave_candidates()
    return False


def prove(
    incumbent: Incumbent, heuristics: PrimalHeuristics, counter: WorkCounter, one_ring: Callable[[Ring], bool]
) -> bool:
    """Bound the one ring through all the sites, then the designs with more. True if there is neither.

    Raises Stopped.
    """
    model, tracker, rules = incumbent.model, incumbent.tracker, incumbent.model.rules
    warm_up(model)
    counter.pause = lambda spent: heuristics.pause(spent, incumbent.gap)
    counter.spend(0.0)
    seeds = model.columns(heuristics.rings())
    roots = model.roots(ColumnPool(seeds, np.arange(len(seeds.key))))
    traffic, changes = least_traffic_cost(rules), model.instance.changes
    other_costs = traffic + changes.cost * changes.links_before if model.data.hubs else -2 * traffic
    reserve = tracker.remaining() / 2 if roots else 0.0
    cutoff = incumbent.cost - other_costs
    single = bound_lone_ring(
        model, incumbent.builder, cutoff, lambda: max(tracker.remaining() - reserve, 0.0), one_ring
    )
    if not roots and math.isfinite(single.cable):
        tracker.prove(single.cable + (other_costs if model.data.hubs else traffic))
    bound = single.cable + other_costs
    for root in roots:
        root.bound = _first_bound(incumbent, root, single.walk)
    if roots and _can_price(model, roots, tracker.run.time_limit):
        bound = BranchAndBound(incumbent, roots, counter, bound).solve()
    else:
        bound = min([bound, *(root.bound for root in roots)])
    if incumbent.cost == math.inf and bound >= model.ceiling:
        return True
    incumbent.prove(incumbent.cost if bound >= incumbent.cutoff else bound)
    return False


def _first_bound(incumbent: Incumbent, root: Node, walk: float) -> float:
    """What is known of a root before any column is priced. `walk` bounds a closed walk through all sites."""
    model, rules, cable = incumbent.model, incumbent.model.rules, 0.0
    if model.data.hubs:
        # The rings of a design together make a closed walk, and each demand crosses one of them at least.
        traffic = least_traffic_cost(rules)
        cable = least_link_factor(rules) * walk
    else:
        traffic = inside_reward(rules) * (root.load[0] - rules.total_demand)
    if rules.max_size >= _LONG_RING and cable + traffic < incumbent.cutoff:
        for bound in forest_bounds(model.instance.links.cost, root.rings[1], rules.min_size):
            cable = max(cable, bound * (1 - 1e-12))
            if cable + traffic >= incumbent.cutoff or not incumbent.tracker.remaining():
                break
    return cable + traffic


def _can_price(model: Formulation, roots: list[Node], seconds: float) -> bool:
    """False if even the first look at each start and size would leave too few rounds of pricing."""
    sizes = np.flatnonzero(np.any([root.restrictions(model.rules).sizes for root in roots], 0))
    labels = float(sizes.sum()) * model.n**3 / (1 if model.data.hubs else 3)
    return labels * _SECONDS_PER_LABEL * _FEWEST_ROUNDS <= max(seconds, 5.0)
