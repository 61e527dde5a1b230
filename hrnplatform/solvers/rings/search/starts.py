"""Where a search begins: from the map alone, or from an earlier design or its rings."""

import numpy as np

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.rings.plan import Plan, Ring, from_layout
from hrnplatform.solvers.rings.search.shapes import Shape
from hrnplatform.solvers.task import Task


def ring_counts(shape: Shape, n: int) -> list[int]:
    """The fewest rings that each level allows, since the search splits rings more easily than it merges."""
    counts, members = [], n
    for level in shape:
        fewest, most = -(-members // max(level.max_size, 1)), members // max(level.min_size, 1)
        members = min(max(fewest, level.least), level.most, max(most, 1))
        counts.append(members)
    return counts


def cold_plan(shape: Shape, order: Ints) -> Plan:
    """Cut an order of the sites that keeps neighbours together into rings. The search adds the top."""
    plan, members = [], order
    for count in ring_counts(shape, len(order))[:-1]:
        parts = np.array_split(members, count)
        members = np.array([part[len(part) // 2] for part in parts])
        plan.append([Ring(tuple(p.tolist()), (int(hub),)) for p, hub in zip(parts, members, strict=True)])
    return plan


def warm_plan(task: Task) -> Plan:
    """What is left of the earlier design, or else the best stored rings that share no site; or nothing."""
    problem = task.problem
    change = problem.change
    earlier = change.before if change and change.binds and task.tracker.layout is None else task.start
    if earlier is not None and earlier.groups:
        return from_layout(problem, earlier)
    index, taken, rings = problem.network.index, set[int](), []
    for candidate in task.candidates:
        sites = tuple(index[site] for site in candidate.sites if site in index)
        if problem.min_size <= len(sites) <= problem.max_size and taken.isdisjoint(sites):
            rings.append(Ring(sites))
            taken.update(sites)
    return [rings] if rings else []


def changed_sites(task: Task, warm: Plan) -> Ints:
    """The sites that are new, and those whose ring has lost a site or a duct."""
    whole = {frozenset(group.sites) for group in task.start.local} if task.start else set()
    sites, settled = task.problem.network.sites, set[int]()
    for ring in warm[0]:
        if frozenset(sites[x].id for x in ring.sites) in whole and all(ring.routes or ()):
            settled.update(ring.sites)
    return np.array([site for site in range(len(sites)) if site not in settled], np.int64)
