"""Phase one: annealing over the groups and their hubs."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.graph.shortest_paths import all_shortest_paths
from hrnplatform.solvers.mesh.published.groups import Grouping, GroupingEvaluator
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.two_level.instance import TwoLevelInstance

_WINDOW = 200
"""The paper stops after this many steps with no change."""
_HOT = 60.0
"""The first temperature, in percent of the cost, times the number of sites."""
_STEPS_PER_SITE = 30
"""The temperature falls by a factor of e in this many steps for each site."""
_OFFER_SHARE = 0.1


def anneal(task: Task, instance: TwoLevelInstance) -> None:
    """While no links carry the demands, any step that is no further from that is taken."""
    tracker, evaluator = task.tracker, GroupingEvaluator(instance, task.tracker)
    rng = np.random.default_rng(task.run.seed)
    apart = _apart(instance)
    best = current = first_grouping(apart, instance.fewest_groups)
    least = rating = evaluator.evaluate(current)
    temperature = 0.0 if task.run.greedy else _HOT / instance.n
    unchanged, offered, offer_due = 0, None, 0.0
    while True:
        ended = unchanged >= _WINDOW or tracker.done()
        if not least.violation and best is not offered and (ended or tracker.clock.elapsed() >= offer_due):
            began, offered = tracker.clock.elapsed(), best
            tracker.offer(evaluator.layout(best))
            offer_due = began + (tracker.clock.elapsed() - began) / _OFFER_SHARE
        if ended:
            return
        neighbour = _neighbour(apart, current, rng)
        tried = evaluator.evaluate(neighbour)
        allowed = -rating.cost / 100 * temperature * math.log(1 - rng.random())
        unchanged += 1
        if tried.violation <= rating.violation if rating.violation else tried <= (0.0, rating.cost + allowed):
            same_cost = bool(tried.violation) or tried.cost == rating.cost
            unchanged *= tried.violation == rating.violation and same_cost
            current, rating = neighbour, tried
            if rating < least and not tracker.halt[0]:
                best, least = current, rating
        temperature *= 1 - 1 / (_STEPS_PER_SITE * instance.n)


def _apart(instance: TwoLevelInstance) -> Floats:
    apart = instance.link_matrix() if instance.straight else all_shortest_paths(instance.link_matrix())
    np.fill_diagonal(apart, 0.0)
    return apart


def first_grouping(apart: Floats, count: int) -> Grouping:
    """Equal groups around seeds that lie far apart, with hubs that lie close together."""
    n = len(apart)
    seeds = list(dict.fromkeys(divmod(int(apart.argmax()), n)))[:count]
    while len(seeds) < count:
        spread = apart[seeds].mean(axis=0)
        spread[seeds] = -np.inf
        seeds.append(int(spread.argmax()))
    home, rest = np.zeros(n, np.int64), np.setdiff1d(np.arange(n), seeds)
    places = np.repeat(np.arange(count), -(-n // count) - 1)
    home[seeds] = np.arange(count)
    home[rest] = places[linear_sum_assignment(apart[rest][:, np.array(seeds)[places]])[1]]
    between = np.where(home[:, None] == home, np.inf, apart)
    hubs = list(divmod(int(between.argmin()), n))[:count]
    while len(hubs) < count:
        hubs.append(int(between[hubs].mean(axis=0).argmin()))
    return Grouping(home, np.array(sorted(hubs, key=home.__getitem__)))


def _neighbour(apart: Floats, grouping: Grouping, rng: np.random.Generator) -> Grouping:
    """Another hub for one group, or one more of the sites nearest to its hub."""
    home, hubs = grouping.home.copy(), grouping.hubs.copy()
    access = np.setdiff1d(np.arange(len(home)), hubs)
    if not len(access):
        return grouping
    group = rng.integers(len(hubs))
    outside = access[home[access] != group]
    if len(outside) and rng.random() < 0.5:
        nearest = outside[np.argsort(apart[hubs[group], outside], kind="stable")]
        home[rng.choice(nearest[: -(-len(home) // len(hubs))])] = group
    else:
        site = rng.choice(access)
        hubs[home[site]] = site
    return Grouping(home, hubs)
