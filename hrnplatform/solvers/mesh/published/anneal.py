"""Phase one: annealing over the groups and their hubs."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from hrnplatform.model.arrays import Floats
from hrnplatform.model.errors import InputError
from hrnplatform.solvers.grouping.reach import least_link, least_path
from hrnplatform.solvers.grouping.rules import Rules
from hrnplatform.solvers.mesh.published.groups import Builder, Grouping
from hrnplatform.solvers.task import Task

_WINDOW = 200
"""The paper stops after this many steps with no change."""
_HOT = 60.0
"""The first temperature, in percent of the cost, times the number of sites."""
_STEPS_PER_SITE = 30
"""The temperature falls by a factor of e in this many steps for each site."""
_OFFER_SHARE = 0.1


def refuse_unsupported(task: Task) -> None:
    who, problem = "--method anneal on a mesh", task.problem
    task.refuse(who, "hub")
    given = {
        "--min-ring-size": problem.min_size > 1,
        "--max-ring-size": problem.max_size < len(problem.network.sites),
        "--start": task.run.start is not None,
        "--no-precedence": not task.run.precedence,
    }
    refused = [flag for flag in given if given[flag]] + (problem.change.flags if problem.change else [])
    if refused:
        raise InputError(*(f"{who} does not take {flag}; use --method search" for flag in refused))


def anneal(task: Task, rules: Rules) -> None:
    """While no links carry the demands, any step that is no further from that is taken."""
    tracker, builder, random = (
        task.tracker,
        Builder(rules, task.tracker),
        np.random.default_rng(task.run.seed),
    )
    apart = _apart(rules)
    best = current = first_grouping(apart, rules.fewest_groups)
    least = verdict = builder.judge(current)
    temperature = 0.0 if task.run.greedy else _HOT / rules.n
    unchanged, offered, offer_due = 0, None, 0.0
    while True:
        ended = unchanged >= _WINDOW or tracker.done()
        if not least.trouble and best is not offered and (ended or tracker.clock.elapsed() >= offer_due):
            began, offered = tracker.clock.elapsed(), best
            tracker.offer(builder.layout(best))
            offer_due = began + (tracker.clock.elapsed() - began) / _OFFER_SHARE
        if ended:
            return
        neighbour = _neighbour(apart, current, random)
        tried = builder.judge(neighbour)
        allowed = -verdict.cost / 100 * temperature * math.log(1 - random.random())
        unchanged += 1
        if tried.trouble <= verdict.trouble if verdict.trouble else tried <= (0.0, verdict.cost + allowed):
            unchanged *= tried.trouble == verdict.trouble and (
                bool(tried.trouble) or tried.cost == verdict.cost
            )
            current, verdict = neighbour, tried
            if verdict < least and not tracker.halt[0]:
                best, least = current, verdict
        temperature *= 1 - 1 / (_STEPS_PER_SITE * rules.n)


def _apart(rules: Rules) -> Floats:
    apart = least_link(rules) if rules.straight else least_path(least_link(rules))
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


def _neighbour(apart: Floats, grouping: Grouping, random: np.random.Generator) -> Grouping:
    """Another hub for one group, or one more of the sites nearest to its hub."""
    home, hubs = grouping.home.copy(), grouping.hubs.copy()
    access = np.setdiff1d(np.arange(len(home)), hubs)
    if not len(access):
        return grouping
    group = random.integers(len(hubs))
    outside = access[home[access] != group]
    if len(outside) and random.random() < 0.5:
        nearest = outside[np.argsort(apart[hubs[group], outside], kind="stable")]
        home[random.choice(nearest[: -(-len(home) // len(hubs))])] = group
    else:
        site = random.choice(access)
        hubs[home[site]] = site
    return Grouping(home, hubs)
